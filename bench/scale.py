"""How a job fares with more partitions and more edges."""

from argparse import Namespace
from collections.abc import Callable
from statistics import median

import offline
import readers
from comparison import UNITS, Comparison, Contestant, Figures, compare, median_of, verdict
from scoring import print_table
from stage import Stage, Stream, stage_for

REPEATS = 3
FEW, MANY = 4, 64
SNAPSHOT_SHARE = 0.1
# Peaks differ from run to run, with the depth of librdkafka's queue.
SAME_MEMORY = 1.1

CONTESTANTS: dict[str, Contestant] = {
    "few": lambda stage: readers.worker(stage, Stream(stage.edges, FEW)),
    "many": lambda stage: readers.worker(stage, Stream(stage.edges, MANY)),
    "tenth": lambda stage: readers.worker(stage, Stream(stage.edges // 10, FEW)),
    "file": lambda stage: offline.analyze(stage, stage.edges, 1),
    "tenth of the file": lambda stage: offline.analyze(stage, stage.edges // 10, 1),
}


def snapshot_cells(runs: list[Figures]) -> list[str]:
    held_up = median(run["held_up_seconds"] / run["seconds"] for run in runs)
    cpu = median(run["snapshot_cpu_seconds"] / run["cpu_seconds"] for run in runs)
    longest = max(run["longest_hold_seconds"] for run in runs)
    return [
        f"{held_up:.1%}", f"{longest * 1000:.0f} ms", f"{cpu:.1%}",
        verdict(f"both at most {SNAPSHOT_SHARE:.0%}", max(held_up, cpu) <= SNAPSHOT_SHARE),
    ]


def partitions(stage: Stage, repeats: int) -> None:
    sides = (f"a worker with {MANY} partitions", "many", f"with {FEW}", "few")
    lines = [Comparison(*sides, at_least=0.7), Comparison(*sides, "bytes")]
    runs = compare(stage, lines, CONTESTANTS, repeats)
    print_table(
        ("partitions", "polling held up by writing", "longest hold", "share of CPU", "target"),
        [[FEW, *snapshot_cells(runs["few"])], [MANY, *snapshot_cells(runs["many"])]],
    )
    few, many = (median_of(runs[name], "bytes") for name in ("few", "many"))
    each = (many - few) / (MANY - FEW)
    print(
        f"A line through the two peaks gives {UNITS['bytes'](each)} for each partition, and"
        f" {UNITS['bytes'](few - FEW * each)} besides.\n"
    )


def growth(stage: Stage, repeats: int) -> None:
    lines = []
    for sides in (
        (f"a worker with {FEW} partitions", "few", "a tenth of the edges", "tenth"),
        ("`analyze`, one thread", "file", "a tenth of the edges", "tenth of the file"),
    ):
        lines.append(Comparison(*sides, "seconds", at_most=11))
        lines.append(Comparison(*sides, "bytes", at_most=SAME_MEMORY))
    compare(stage, lines, CONTESTANTS, repeats)


ROWS: dict[str, Callable[[Stage, int], None]] = {
    "partitions": partitions,
    "growth": growth,
}


def run(options: Namespace) -> None:
    with stage_for(options) as stage:
        for name, row in ROWS.items():
            if name in (options.row or ROWS):
                row(stage, options.repeats or REPEATS)
