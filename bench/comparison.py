"""Running contestants in turn, and setting their medians side by side."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from statistics import median

from scoring import print_table
from stage import Stage, say

MIB = 1 << 20

Figures = dict[str, float]
Contestant = Callable[[Stage], Figures]

UNITS: dict[str, Callable[[float], str]] = {
    "rate": lambda rate: f"{rate / 1e6:.2f} M edges/s",
    "cpu_rate": lambda rate: f"{rate / 1e6:.3f} M edges/CPU-s",
    "seconds": lambda seconds: f"{seconds:.2f} s",
    "bytes": lambda size: f"{size / MIB:,.1f} MiB",
}


def take_turns(
    stage: Stage, contestants: Mapping[str, Contestant], repeats: int
) -> dict[str, list[Figures]]:
    """Every other round runs backwards, so that a drift of the machine favours no one."""
    runs: dict[str, list[Figures]] = {name: [] for name in contestants}
    for repeat in range(repeats):
        for name in list(contestants)[:: -1 if repeat % 2 else 1]:
            say(f"round {repeat + 1} of {repeats}: {name}")
            runs[name].append(contestants[name](stage))
    return runs


def median_of(runs: list[Figures], figure: str) -> float:
    return median(run[figure] for run in runs)


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


@dataclass
class Comparison:
    """One line of a table. A side is a contestant, and after a colon the prefix of its figure."""

    work: str
    ours: str
    peer: str
    theirs: str
    figure: str = "rate"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def contestants(self) -> list[str]:
        return [side.partition(":")[0] for side in (self.ours, self.theirs)]

    def values(self, side: str, runs: Mapping[str, list[Figures]]) -> list[float]:
        name, _, prefix = side.partition(":")
        return [run[prefix + self.figure] for run in runs[name]]

    def judge(self, ratio: float) -> str:
        if self.at_least is not None:
            return verdict(f"at least {self.at_least:g}", ratio >= self.at_least)
        if self.at_most is not None:
            return verdict(f"at most {self.at_most:g}", ratio <= self.at_most)
        return "none"

    def cells(self, runs: Mapping[str, list[Figures]]) -> list[str]:
        ours, theirs = self.values(self.ours, runs), self.values(self.theirs, runs)
        ratio = median(ours) / median(theirs)
        by_round = [one / other for one, other in zip(ours, theirs)]
        unit = UNITS[self.figure]
        return [
            self.work, unit(median(ours)), self.peer, unit(median(theirs)), f"{ratio:.2f}",
            f"{min(by_round):.2f} to {max(by_round):.2f}", self.judge(ratio),
        ]


def compare(
    stage: Stage, lines: Iterable[Comparison], contestants: Mapping[str, Contestant], repeats: int,
    edges: int | None = None,
) -> dict[str, list[Figures]]:
    """Runs those whom the lines need, and prints the table."""
    lines = list(lines)
    needed = {name: contestants[name] for line in lines for name in line.contestants}
    runs = take_turns(stage, needed, repeats)
    print(f"{edges or stage.edges:,} edges; medians of {repeats}.\n")
    header = ("work", "measured", "beside", "measured", "ratio", "ratio by round", "target")
    print_table(header, (line.cells(runs) for line in lines))
    return runs
