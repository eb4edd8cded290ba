"""Over 200 seeds: how often an interval holds the truth, and its half-width over the error.

Both of the latter are medians. A cell is bold where coverage is below 90% or the ratio above 5."""

from argparse import Namespace
from statistics import fmean, median

from graphs import WITH_DISTINCT, Graph
from scoring import Scored, print_by_graph, score_scalars

LEAST_COVERAGE = 0.9
MOST_RATIO = 5


def describe(scores: list[Scored]) -> str:
    coverage = fmean(score.covered for score in scores)
    error = median(score.error for score in scores)
    width = median(score.half_width for score in scores)
    if width == 0 and coverage == 1:
        return "exact"
    ratio = width / error if error else float("inf") if width else 0
    text = f"{coverage:.0%} {ratio:.1f}" if ratio < 100 else f"{coverage:.0%} ±{width:.2%}"
    return text if coverage >= LEAST_COVERAGE and ratio <= MOST_RATIO else f"**{text}**"


def measure(graph: Graph, seeds: int, size: str) -> dict[str, str]:
    found: dict[str, list[Scored]] = {}
    for distinct in (False, True):
        flags = ("--sketch-size", size, *(WITH_DISTINCT if distinct else ()))
        for report in graph.reports(seeds, *flags):
            for name, score in score_scalars(report, graph.truth).items():
                if name.startswith("distinct") == distinct:
                    found.setdefault(name, []).append(score)
    # What is seldom resolved has too few seeds to be judged by.
    return {name: describe(scores) for name, scores in found.items() if 2 * len(scores) > seeds}


def run(options: Namespace) -> None:
    graphs = options.graphs()
    for size in options.size or ("8MiB", "256KiB"):
        print(f"At {size}:\n")
        print_by_graph({graph.name: measure(graph, options.seeds or 200, size) for graph in graphs})
