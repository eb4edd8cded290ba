"""How long an event waits for a report, under a steady load on full sketches.

The wait runs from the timestamp that its producer gave it until a consumer on the same machine has
the first report that covers its offset.
"""

import json
import subprocess
import time
from pathlib import Path

import numpy
from numpy.typing import NDArray

from harness.program import PATIENCE_SECONDS
from load import EVENTS_PER_SECOND, Listener, filling, fullness, listen, steady_load
from readers import PROGRAMS, service
from scoring import print_table
from stage import Stage, say

PARTITIONS = 64
FLAGS = ("--publish-interval", "500ms")

# When a report came, in epoch seconds, and its next offset of each partition.
Arrival = tuple[float, list[int]]


def arrivals_until(listener: Listener, events: int) -> list[Arrival]:
    arrivals = []
    while message := next(listener.during(PATIENCE_SECONDS), None):
        came = time.time()
        report = json.loads(message.value())
        offsets = {entry["partition"]: entry["next_offset"] for entry in report["offsets"]}
        arrivals.append((came, [offsets.get(partition, 0) for partition in range(PARTITIONS)]))
        if report["events"] >= events:
            return arrivals
    raise RuntimeError(f"no report covered {events} events")


def waits_in(
    stage: Stage, topic: str, partition: int, start: int, arrivals: list[Arrival]
) -> NDArray[numpy.float64]:
    kcat = ["kcat", "-C", "-e", "-q", "-b", stage.topics.address, "-t", topic, "-f", "%T\n"]
    kcat += ["-p", str(partition), "-o", str(start), "-X", "queued.min.messages=10000000"]
    produced = numpy.array(subprocess.check_output(kcat).split(), dtype=numpy.float64) / 1000
    came = numpy.array([seconds for seconds, _ in arrivals], dtype=numpy.float64)
    covered = [offsets[partition] for _, offsets in arrivals]
    first_report = numpy.searchsorted(covered, start + numpy.arange(len(produced)), side="right")
    waits: NDArray[numpy.float64] = came[first_report] - produced
    return waits


def measure(stage: Stage, program: Path) -> tuple[str, list[object]]:
    stream = filling(stage, PARTITIONS)
    topic = stage.new_topic(stream)
    sketches = fullness(stage, topic)
    starts = stage.topics.ends(topic)
    events = EVENTS_PER_SECOND * stage.load_seconds
    say(f"the wait for a report of {program}")
    with stage.job() as job:
        with service(stage, "coordinator", job, topic, *FLAGS, program=program) as coordinator:
            coordinator.await_line("leading")
            with listen(stage, f"{job}.estimates") as listener:
                with service(stage, "worker", job, topic, *FLAGS, program=program):
                    arrivals_until(listener, stream.edges)
                    with steady_load(stage, topic, stage.load_seconds) as load:
                        arrivals = arrivals_until(listener, stream.edges + events)
                        load.await_success()
    waits = numpy.concatenate(
        [waits_in(stage, topic, number, start, arrivals) for number, start in enumerate(starts)]
    )
    stage.remove_topics(topic)
    assert len(waits) == events and waits.min() > 0, (len(waits), waits.min())
    percentiles = (f"{wait:.2f} s" for wait in numpy.percentile(waits, [50, 99, 100]))
    return sketches, [f"{events:,}", len(arrivals), *percentiles]


def run(stage: Stage, _: int) -> None:
    found = {name: measure(stage, program()) for name, program in PROGRAMS.items()}
    print(
        f"From an event to its first report, with {PARTITIONS} {found['this build'][0]} sketches"
        f" and `{' '.join(FLAGS)}`, at {EVENTS_PER_SECOND:,} events a second.\n"
    )
    print_table(
        ("build", "events", "reports", "median", "99th percentile", "longest"),
        [[name, *row] for name, (_, row) in found.items()],
    )
