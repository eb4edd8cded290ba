"""One reading of a filled topic, by a worker or by a peer.

All are measured alike. The rate is from the first record to the end of the topic, by the reader's
own clock. CPU time is the whole process's, from when it says that it is reading until it says that
it has caught up, so neither start-up nor joining the group counts. Memory is the resident peak.
A worker says so once it has its partitions and a peer at its first record, so only the worker pays
for the first fetch.
"""

import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

from comparison import Figures
from harness.program import RELEASE
from harness.releases import build_release
from stage import Stage, Stream, say
from watched import Watched, watch

CAUGHT_UP = r"caught up: (?P<events>\d+) events in (?P<seconds>[\d.]+) s"
WITH_SNAPSHOTS = CAUGHT_UP + (
    r"; \w+ held up polling for (?P<held_up_seconds>[\d.]+) s,"
    r" at most (?P<longest_hold_seconds>[\d.]+) s at a time,"
    r" and took (?P<snapshot_cpu_seconds>[\d.]+) s of CPU"
)
JAVA_PROJECT = Path(__file__).parent / "peers" / "java" / "pom.xml"
JAVA_BUILD = RELEASE.with_name("peers")
# The serial collector takes the least CPU, and the heap starts small to grow only as it must.
JAVA_TUNING = (
    "-XX:+UseSerialGC", "-XX:+UseTransparentHugePages", "-Xms160m", "-Xmn128m", "-Xmx4g",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
)
WARM_UP_EDGES = 500_000
FIRST_FETCH_SECONDS = 0.3
# Release 1 is built only when it is first asked for.
PROGRAMS: dict[str, Callable[[], Path]] = {
    "this build": lambda: RELEASE,
    "release 1": lambda: build_release(1).program,
}


def figures_in(line: re.Match[str]) -> Figures:
    return {name: float(number) for name, number in line.groupdict().items()}


def measure(reader: Watched, edges: int, last_line: str = CAUGHT_UP) -> Figures:
    _, before = reader.await_line(r"^(edgesketch: )?reading ")
    line, after = reader.await_line(last_line)
    figures = figures_in(line)
    assert figures["events"] == edges, f"of {edges} edges: {line[0]}"
    cpu_seconds = after.cpu_seconds - before.cpu_seconds
    assert figures["seconds"] and cpu_seconds, "--edges is too small to be timed"
    seen_seconds = after.at_seconds - before.at_seconds
    if abs(seen_seconds - figures["seconds"]) > FIRST_FETCH_SECONDS:
        say(f"doubt this run: {line[0]!r}, but from outside it took {seen_seconds:.3f} s")
    return figures | {
        "rate": edges / figures["seconds"],
        "cpu_seconds": cpu_seconds,
        "cpu_rate": edges / cpu_seconds,
        "bytes": after.peak_bytes,
    }


def service(
    stage: Stage, command: str, job: str, topics: str, *flags: object, program: Path = RELEASE
) -> AbstractContextManager[Watched]:
    """A worker or a coordinator."""
    place = stage.place(topics)
    return watch(program, command, *place, "--job", job, "--log-level", "debug", *flags)


def worker(stage: Stage, stream: Stream, *flags: object, program: Path = RELEASE) -> Figures:
    topic = stage.topic(stream)
    with stage.job() as job:
        with service(stage, "worker", job, topic, *flags, program=program) as reader:
            return measure(reader, stream.edges, WITH_SNAPSHOTS)


def peer(edges: int, *command: object) -> Figures:
    with watch(*command) as reader:
        figures = measure(reader, edges)
        reader.await_success()
    return figures


def discarder(stage: Stage, stream: Stream) -> Figures:
    place = (stage.topics.address, stage.new_name(), stage.topic(stream))
    return peer(stream.edges, RELEASE.with_name("bench_discard"), *place)


@cache
def java_class_path() -> str:
    goals = ["compile", "dependency:copy-dependencies"]
    subprocess.run(["mvn", "-q", "-B", "-f", JAVA_PROJECT, *goals], stdout=sys.stderr, check=True)
    return f"{JAVA_BUILD}/classes:{JAVA_BUILD}/dependency/*"


def java(stage: Stage, main: str, stream: Stream) -> Figures:
    """It first reads a short topic, so that little of its CPU time is the compiler's."""
    warm_up = Stream(min(WARM_UP_EDGES, stream.edges))
    trials = [word for each in (warm_up, stream) for word in (stage.topic(each), each.edges)]
    jvm = ("java", *JAVA_TUNING, f"-Djava.io.tmpdir={stage.directory}", "-cp", java_class_path())
    with stage.job() as group:
        return peer(stream.edges, *jvm, main, stage.topics.address, group, *trials)
