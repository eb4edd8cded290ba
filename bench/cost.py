"""What a running job costs, and how fresh its reports are, beside release 1."""

import json
import subprocess
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import first_report
import freshness
import offline
import readers
import traffic
from comparison import Comparison, Contestant, Figures, compare
from stage import Stage, Stream, generation, stage_for

REPEATS = 3
WINDOWED_EDGES, WINDOWED_MINUTES = 3_000_000, 500
WINDOWS = {"": (), " in windows": ("--window", "1m")}
FILE_WINDOWS = {
    "whole": (),
    "`--window 1m`": ("--window", "1m"),
    "`--window 1h --hop 5m`": ("--window", "1h", "--hop", "5m"),
}


def read_topic(program: Path, flags: tuple[str, ...], stage: Stage) -> Figures:
    return readers.worker(stage, Stream(stage.edges), *flags, program=program)


def top_rate(stage: Stage, repeats: int) -> None:
    contestants: dict[str, Contestant] = {
        name + how: partial(read_topic, program(), flags)
        for name, program in readers.PROGRAMS.items() for how, flags in WINDOWS.items()
    }
    worker = ("a worker, 4 partitions", "this build", "release 1", "release 1")
    windowed = ("the same with `--window 1m`", "this build in windows")
    lines = [
        Comparison(*worker, at_least=1),
        Comparison(*worker, "cpu_rate"),
        Comparison(*worker, "bytes"),
        Comparison(*windowed, "release 1 without windows", "release 1", at_least=0.8),
    ]
    compare(stage, lines, contestants, repeats)


def timed_file(stage: Stage) -> Path:
    path = stage.directory / "timed.txt"
    if not path.exists():
        step = WINDOWED_MINUTES * 60 / WINDOWED_EDGES
        add_time = f'{{ printf "%s %s %d\\n", $1, $2, 1700000040 + int((NR - 1) * {step}) }}'
        edges = subprocess.check_output(generation(WINDOWED_EDGES, vertices=500_000))
        path.write_bytes(subprocess.check_output(["mawk", add_time], input=edges))
    return path


def read_file(program: Path, flags: tuple[str, ...], stage: Stage) -> Figures:
    """Both builds must report the same graphs."""
    arguments = ("analyze", timed_file(stage), "--json", "--time-field", 3, *flags)
    figures, output = offline.time_command(WINDOWED_EDGES, program, *arguments)
    graphs = str([json.loads(line)["fingerprint"] for line in output.splitlines()])
    first = stage.directory / f"graphs{'-'.join(flags)}"
    if not first.exists():
        first.write_text(graphs)
    assert graphs == first.read_text(), f"the windows differ with {program}"
    return figures


def windows(stage: Stage, repeats: int) -> None:
    contestants: dict[str, Contestant] = {
        f"{name} {how}": partial(read_file, program(), flags)
        for name, program in readers.PROGRAMS.items() for how, flags in FILE_WINDOWS.items()
    }
    lines = [
        Comparison(f"`analyze`, {how}", f"this build {how}", "release 1", f"release 1 {how}",
                   "seconds", at_most=0.2 if flags else None)
        for how, flags in FILE_WINDOWS.items()
    ]
    compare(stage, lines, contestants, repeats, WINDOWED_EDGES)


ROWS: dict[str, Callable[[Stage, int], None]] = {
    "state": traffic.run,
    "freshness": freshness.run,
    "coordinator": first_report.run,
    "rate": top_rate,
    "file": windows,
}


def run(options: Namespace) -> None:
    with stage_for(options) as stage:
        for name, row in ROWS.items():
            if name in (options.row or ROWS):
                row(stage, options.repeats or REPEATS)
