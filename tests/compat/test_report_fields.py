"""The fields of earlier releases' reports. Those of jobs are in tests/kafka/test_upgrade.py."""

import json

import avro.schema
import pytest
from avro.compatibility import ReaderWriterCompatibilityChecker

from harness.fields import check_fields_kept, field_types, walk
from harness.job import made_up
from harness.program import RELEASE, ROOT, run
from harness.timed import text_of, timed_rows

ALL = ["--estimators", "all", "--sketch-size", "256KiB"]
EXACT = [*ALL, "--sample-level", 0]
BIPARTITE = b"a x\na y\nb x\nb y\n"  # its L2 norm is 4
# Each case has its input, and the flags for `analyze`.
CASES = {
    "defaults": (lambda: made_up(2000), []),
    "sampled": (lambda: made_up(30_000), ALL),
    "two passes": (lambda: made_up(30_000), [*ALL, "--passes", 2]),
    "deletions": (lambda: made_up(2000, deleted=0.3), [*EXACT, "--delta-field", 3]),
    "bipartite": (lambda: BIPARTITE, [*EXACT, "--canonical", 0.1, "--l2-promise", "4,400"]),
    "windows": (lambda: text_of(timed_rows(200, 20)), [*ALL, "--time-field", 3, "--window", "10s"]),
    "bad rows": (lambda: b"1 2\n3\n", [*ALL, "--skip-bad-rows"]),
    "empty": (lambda: b"", ALL),
}
ONLY_IN_JOBS = {
    "topic", "partition", "next_offset", "generation", "revision", "state_id", "published_at",
    "backlog",
}


@pytest.fixture(scope="module")
def analyze(tmp_path_factory):
    directory = tmp_path_factory.mktemp("inputs")

    def reports(program, case):
        edges, flags = CASES[case]
        if not (directory / case).exists():
            (directory / case).write_bytes(edges())
        done = run("analyze", directory / case, *flags, "--json", program=program)
        return [json.loads(line) for line in done.stdout.splitlines()]

    return reports


def schema_fields(path):
    """The type of each field, by the record's name and the field's."""
    nodes = [node for _, node in walk([json.loads(path.read_text())]) if isinstance(node, dict)]
    return {(n["name"], f["name"]): f["type"] for n in nodes for f in n.get("fields", [])}


@pytest.mark.parametrize("case", CASES)
def test_every_field_keeps_its_name_and_type(release, analyze, case):
    old, new = analyze(release.program, case), analyze(RELEASE, case)
    assert old and len(new) == len(old)
    for old_report, new_report in zip(old, new):
        check_fields_kept(old_report, new_report)
        for field in ("events", "rejected", "skipped", "late", "complete", "fingerprint"):
            assert new_report[field] == old_report[field], field

    fields = schema_fields(release.schemas / "report.avsc").items()
    integers = {name for (_, name), kind in fields if kind in ("int", "long", ["null", "long"])}
    floats = {path for path, value in walk(new) if isinstance(value, float)}
    assert integers and not {path for path in floats if path.split(".")[-1] in integers}


def test_the_cases_reach_every_field_of_the_schema(release, analyze):
    paths = field_types([analyze(release.program, case) for case in CASES])
    names = {name for _, name in schema_fields(release.schemas / "report.avsc")}
    assert names - {path.split(".")[-1] for path in paths} == ONLY_IN_JOBS


def test_the_log_keeps_its_fields(release):
    old, new = (
        json.loads(run("analyze", "/", "--log-format", "json", status=1, program=program).stderr)
        for program in (release.program, RELEASE)
    )
    check_fields_kept(old, new)


@pytest.mark.parametrize("name", ["report.avsc", "edge.avsc", "edge_batch.avsc"])
def test_each_schema_resolves_against_the_release_in_both_directions(release, name):
    paths = (release.schemas / name, ROOT / "schemas" / name)
    # Resolution alone would allow the removal of a field that has a default.
    assert schema_fields(paths[0]).keys() - schema_fields(paths[1]).keys() == set()
    old, new = (avro.schema.parse(path.read_text()) for path in paths)
    for reader, writer in ((old, new), (new, old)):
        result = ReaderWriterCompatibilityChecker().get_compatibility(reader, writer)
        assert not result.incompatibilities, (result.messages, result.locations)


@pytest.mark.parametrize("new, words", [
    ({"hubs": [{}]}, r"hubs\[\].degree is gone"),
    ({"hubs": [{"degree": "1"}]}, "is .'string'."),
    ({"hubs": [{"degree": {"value": 1}}]}, "is .'object'."),
    ({"hubs": [{"degree": None}]}, "is null"),
])
def test_the_comparison_allows_additions_and_no_other_change(new, words):
    old = {"hubs": [{"degree": 1}]}
    check_fields_kept(old, {"hubs": [{"degree": 2, "added": 1}], "added": 1})
    with pytest.raises(AssertionError, match=words):
        check_fields_kept(old, new)
