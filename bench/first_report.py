"""How long a new coordinator takes from its election to its first report, on 256 full sketches.

Each build's own worker has stored them. It has read a history, and then followed a load, so that
the chains have the short links of a running job.
"""

import json
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from comparison import UNITS, Figures, median_of, take_turns
from harness.program import RELEASE, report_of
from load import EVENTS_PER_SECOND, filling, steady_load
from readers import CAUGHT_UP, PROGRAMS, service
from scoring import print_table
from stage import Stage
from traffic import await_silence

PARTITIONS = 256
# A partition with fewer edges is stored as a list, which is quicker to read than a full sketch.
TIMES_FILLED = 3


def measure(program: Path, job: str, topic: str, events: int, stage: Stage) -> Figures:
    output = stage.new_name()
    flags = ("--output-topic", output)
    with service(stage, "coordinator", job, topic, *flags, program=program) as leader:
        _, elected = leader.await_line("leading")
        _, published = leader.await_line("published a report")
        leader.stop()
    report = json.loads(stage.topics.read(output)[0].value())
    assert report["events"] == events and report["complete"], report["events"]
    return {"seconds": published.at_seconds - elected.at_seconds, "bytes": published.peak_bytes}


def stored(stage: Stage, job: str, topic: str) -> list[str]:
    rows = report_of("status", *stage.place(topic), "--job", job, program=RELEASE)["partitions"]
    size, segments = (sum(row[name] for row in rows) for name in ("snapshot_bytes", "segments"))
    return [f"{segments:,}", UNITS["bytes"](size)]


def run(stage: Stage, repeats: int) -> None:
    history = filling(stage, PARTITIONS)
    history = replace(history, edges=TIMES_FILLED * history.edges)
    topic = stage.new_topic(history)
    events = history.edges + EVENTS_PER_SECOND * stage.load_seconds
    with ExitStack() as stack:
        jobs = {name: stack.enter_context(stage.job()) for name in PROGRAMS}
        with service(stage, "worker", jobs["this build"], topic) as worker:
            worker.await_line(CAUGHT_UP)
            with steady_load(stage, topic, stage.load_seconds) as load:
                load.await_success()
            await_silence(stage, f"{jobs['this build']}.state", 7)
        # Release 1 stores the same however the events came, and does so as it stops.
        flags = ("--publish-interval", "1h", "--shutdown-timeout", "5m")
        old = PROGRAMS["release 1"]()
        with service(stage, "worker", jobs["release 1"], topic, *flags, program=old) as worker:
            worker.await_line(CAUGHT_UP)
            worker.stop()
        contestants = {
            name: partial(measure, PROGRAMS[name](), job, topic, events)
            for name, job in jobs.items()
        }
        rows = [
            [
                name, *stored(stage, jobs[name], topic),
                *(UNITS[figure](median_of(runs, figure)) for figure in ("seconds", "bytes")),
            ]
            for name, runs in take_turns(stage, contestants, repeats).items()
        ]
    stage.remove_topics(topic)
    print(f"A new coordinator's first report on {PARTITIONS} partitions; medians of {repeats}.\n")
    print_table(("build", "segments", "stored", "from its election", "peak memory"), rows)
