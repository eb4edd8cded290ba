"""What each Avro reader saves, in a worker and in `analyze`.

The same Edge records are read by three builds of the program: the usual one, which has a reader for
that schema; one in which the flat reader takes them; and one that has only the walker.
"""

import itertools
import json
import resource
import subprocess
from argparse import Namespace
from functools import cache, partial
from pathlib import Path

import readers
from comparison import Comparison, Contestant, Figures, compare
from harness.program import RELEASE, ROOT, environment
from stage import Stage, Stream, stage_for

REPEATS = 5
BLOCK_EDGES = 4000
SYNC_MARKER = bytes(range(16))
# A reader that saves less than 5% of the CPU time is not worth its code.
WORTH_KEEPING = 1.05
PROGRAMS = {
    "built-in reader": RELEASE,
    "flat reader": RELEASE.with_name("bench_avro_flat"),
    "walker": RELEASE.with_name("bench_avro_walker"),
}
ROWS = {"avro-file": "`analyze` on a container file", "avro-topic": "a worker"}


def avro_long(number: int) -> bytes:
    """For a number that is not negative."""
    rest, encoded = 2 * number, bytearray()
    while rest >= 0x80:
        encoded.append(rest & 0x7F | 0x80)
        rest >>= 7
    return bytes(encoded) + bytes([rest])


def avro_bytes(content: bytes) -> bytes:
    return avro_long(len(content)) + content


@cache
def container(stage: Stage) -> Path:
    """Not compressed. Apache Avro's Python library would take many minutes to write it."""
    path = stage.directory / "edges.avro"
    schema = avro_bytes(b"avro.schema") + avro_bytes((ROOT / "schemas/edge.avsc").read_bytes())
    with stage.text().open() as lines, path.open("wb") as out:
        out.write(b"Obj\1" + avro_long(1) + schema + avro_long(0) + SYNC_MARKER)
        while block := [line.split() for line in itertools.islice(lines, BLOCK_EDGES)]:
            records = b"".join(
                b"\0%b\0%b\2\0" % (avro_long(int(src)), avro_long(int(dst))) for src, dst in block
            )
            out.write(avro_long(len(block)) + avro_bytes(records) + SYNC_MARKER)
    return path


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def analyze(program: Path, stage: Stage) -> Figures:
    command = [str(program), "analyze", str(container(stage)), "--json", "--threads", "1"]
    before = children_cpu_seconds()
    report = json.loads(subprocess.check_output(command, env=environment()))
    assert report["events"] == stage.edges
    return {"cpu_rate": stage.edges / (children_cpu_seconds() - before)}


def worker(program: Path, stage: Stage) -> Figures:
    return readers.worker(stage, Stream(stage.edges), program)


CONTESTANTS: dict[str, Contestant] = {
    f"{row} {reader}": partial(measure, program)
    for row, measure in zip(ROWS, (analyze, worker))
    for reader, program in PROGRAMS.items()
}


def run(options: Namespace) -> None:
    lines = [
        Comparison(
            f"{work}, with the {reader}", f"{row} {reader}",
            f"the {slower}", f"{row} {slower}", "cpu_rate", at_least=WORTH_KEEPING,
        )
        for row, work in ROWS.items() if row in (options.row or ROWS)
        for reader, slower in itertools.pairwise(PROGRAMS)
    ]
    with stage_for(options) as stage:
        compare(stage, lines, CONTESTANTS, options.repeats or REPEATS)
