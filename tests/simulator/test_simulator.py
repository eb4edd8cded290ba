"""A few hundred schedules under the sanitizers. `./dev simulate` runs many more."""

from harness.program import ROOT, run

SIMULATOR = ROOT / "build" / "checked" / "simulator"


def test_no_schedule_loses_or_doubles_an_event() -> None:
    done = run("--schedules", 300, "--jobs", 2, program=SIMULATOR)
    assert done.stdout.endswith(b"No violation in 300 schedules.\n")


def test_a_broken_rule_of_removal_is_caught() -> None:
    done = run("--schedules", 2000, "--break-removal", program=SIMULATOR, status=1)
    assert b"the chain is broken" in done.stderr


def test_a_schedule_depends_only_on_its_seed() -> None:
    alone = run("--seed", 3, "--verbose", program=SIMULATOR).stderr
    third = run("--seed", 1, "--schedules", 3, "--verbose", program=SIMULATOR).stderr
    trace = alone[alone.index(b" ms  "):]
    assert b"stored segment/" in trace and third.endswith(trace)
