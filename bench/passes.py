"""One pass against two, at the default size: median errors, and how often the hubs are exact.

The last column is the share of the second pass's intervals that hold the truth."""

from argparse import Namespace
from statistics import fmean, median

from graphs import Graph
from harness.program import Report
from scoring import curve_error, curve_of, print_table, score_scalars

SHARPENED = ("vertices", "h-index", "max", "t=0.5", "t=1.5", "t=2", "t=3", "total bias", "snapshot")


def has_exact_hubs(report: Report, truth: Report) -> bool:
    """Vertices of equal degree may come in any order."""
    true_hubs = truth["hubs"][:10]
    hubs = [[h["vertex"], h["degree"]["value"]] for h in report["estimates"]["degree"]["hubs"]]
    named = {str(vertex): degree for vertex, degree in truth["hubs"]}
    return [degree for _, degree in hubs] == [degree for _, degree in true_hubs] and all(
        named.get(vertex, true_hubs[-1][1]) == degree for vertex, degree in hubs
    )


def measure(graph: Graph, seeds: int) -> list[str]:
    truth = graph.truth
    columns = []
    for passes in (1, 2):
        reports = graph.reports(seeds, "--passes", passes)
        scores = [score_scalars(report, truth) for report in reports]
        curves = [curve_error(truth["ccdh"], curve_of(r["estimates"]["degree"])) for r in reports]
        columns.append(
            [
                f"{median(curves):.3f}",
                f"{median(score['t=2'].error for score in scores):.2%}",
                f"{median(score['snapshot'].error for score in scores):.4f}",
                f"{sum(has_exact_hubs(report, truth) for report in reports)}/{seeds}",
            ]
        )
    held = fmean(score[name].covered for score in scores for name in SHARPENED)
    return [graph.name, *(f"{one} → {two}" for one, two in zip(*columns)), f"{held:.0%}"]


def run(options: Namespace) -> None:
    rows = [measure(graph, options.seeds or 9) for graph in options.graphs()]
    print_table(("graph", "ccdh", "t=2", "snapshot", "top ten exact", "held"), rows)
