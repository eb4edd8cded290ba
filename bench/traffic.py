"""What a job with full sketches writes to the state topic, and its CPU time and memory meanwhile.

Bytes are those of the keys and values, before the producer compresses them, and ten for each
record's frame. The state topic is not compacted during a run, and is read afterwards.
"""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from comparison import UNITS, Figures
from load import filling, steady_load
from readers import CAUGHT_UP, PROGRAMS, service
from scoring import print_table
from stage import Stage, Stream, say
from watched import Watched

FRAME_BYTES = 10
# Release 1 writes the same in every interval, so a shorter run tells as much.
RELEASE_1_SECONDS = 30


@dataclass(frozen=True)
class Case:
    partitions: int
    rate: int
    seconds: int
    uuids: bool = False
    # The rate is so many times higher and the interval as much shorter. Segments are then as in a
    # run that is so many times longer.
    speed_up: int = 1
    release_1_too: bool = False

    def history(self, stage: Stage) -> Stream:
        edges = max(0 if self.uuids else stage.edges, filling(stage, self.partitions).edges)
        return Stream(edges, self.partitions, "uuids" if self.uuids else "packed")


CASES = [
    Case(32, 1000, 100, release_1_too=True),
    Case(256, 1000, 100, release_1_too=True),
    Case(32, 1000, 60, speed_up=50),
    Case(32, 100_000, 60, release_1_too=True),
    Case(256, 100_000, 200),
    Case(32, 1000, 100, uuids=True),
    Case(32, 100_000, 40, uuids=True),
]


def written(stage: Stage, topic: str, starts: list[int], ends: list[int]) -> tuple[int, int]:
    """The bytes between these offsets, and how many chain records, which is one for each fold."""
    size = folds = 0
    for partition, (start, end) in enumerate(zip(starts, ends)):
        kcat = ["kcat", "-C", "-e", "-q", "-b", stage.topics.address, "-t", topic, "-p", partition]
        kcat += ["-o", start, "-c", end - start, "-f", "%k %S\n"]
        lines = subprocess.check_output(list(map(str, kcat))).splitlines() if end > start else []
        assert len(lines) == end - start, "the topic was compacted"
        for key, value_bytes in map(bytes.split, lines):
            size += len(key) + max(0, int(value_bytes)) + FRAME_BYTES
            folds += key.startswith(b"chain/") and int(value_bytes) > 0
    return size, folds


def await_silence(stage: Stage, topic: str, seconds: float) -> list[int]:
    ends: list[int] = []
    while ends != (ends := stage.topics.ends(topic)):
        time.sleep(seconds)
    return ends


def cpu_seconds(*processes: Watched) -> float:
    usages = [process.usage() for process in processes]
    assert all(usages), [process.log[-5:] for process in processes]
    return sum(usage.cpu_seconds for usage in usages if usage)


@contextmanager
def uncompacted_job(stage: Stage) -> Iterator[str]:
    with stage.job() as job:
        settings = {"cleanup.policy": "compact", "min.compaction.lag.ms": "86400000"}
        stage.topics.create(f"{job}.state", 8, settings)
        yield job


def measure(stage: Stage, case: Case, program: Path, seconds: int) -> Figures:
    history = case.history(stage)
    topic = stage.new_topic(history)
    flags = ("--publish-interval", f"{5000 // case.speed_up}ms")
    with uncompacted_job(stage) as job:
        state = f"{job}.state"
        with service(stage, "worker", job, topic, *flags, program=program) as worker:
            worker.await_line(CAUGHT_UP)
            caught_up = await_silence(stage, state, 7)
            with service(stage, "coordinator", job, topic, program=program) as coordinator:
                coordinator.await_line("published a report")
                began, cpu = time.monotonic(), cpu_seconds(worker, coordinator)
                rate = case.rate * case.speed_up
                with steady_load(stage, topic, seconds, rate, case.uuids) as load:
                    load.await_success()
                cpu = (cpu_seconds(worker, coordinator) - cpu) / (time.monotonic() - began)
                ends = stage.topics.ends(state)
                usages = worker.usage(), coordinator.usage()
        size, folds = written(stage, state, caught_up, ends)
        catch_up_size, _ = written(stage, state, [0] * len(ends), caught_up)
    stage.remove_topics(topic)
    assert catch_up_size > history.edges / 10, "the stream has next to no different edges"
    assert usages[0] and usages[1]
    return {
        "bytes": size / (rate * seconds), "folds": folds, "cpu": cpu,
        "catch_up_bytes": catch_up_size / history.edges,
        "worker": usages[0].peak_bytes, "coordinator": usages[1].peak_bytes,
    }


def row_of(case: Case, name: str, seconds: int, found: Figures) -> list[object]:
    stands_for = f", for {seconds * case.speed_up:,} s" if case.speed_up > 1 else ""
    return [
        case.partitions, f"{case.rate:,}", "UUIDs" if case.uuids else "integers", name,
        f"{seconds} s{stands_for}", f"{found['folds']:,.0f}", f"{found['bytes']:,.1f}",
        f"{found['catch_up_bytes']:.1f}", "-" if case.speed_up > 1 else f"{found['cpu']:.1%}",
        UNITS["bytes"](found["worker"]), UNITS["bytes"](found["coordinator"]),
    ]


def run(stage: Stage, _: int) -> None:
    rows = []
    for case in CASES:
        for name, program in PROGRAMS.items():
            if name == "release 1" and not case.release_1_too:
                continue
            seconds = RELEASE_1_SECONDS if name == "release 1" else case.seconds
            say(f"{name}: {case}")
            rows.append(row_of(case, name, seconds, measure(stage, case, program(), seconds)))
    header = ("partitions", "events a second", "ids", "build", "run", "folds", "bytes an event")
    print_table((*header, "in the catch-up", "of a core", "worker", "coordinator"), rows)
