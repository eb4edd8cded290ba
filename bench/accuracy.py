"""The median error of each estimate over 9 seeds, at the default settings."""

from argparse import Namespace
from statistics import median

from graphs import WITH_DISTINCT, Graph
from harness.program import Report
from scoring import curve_error, curve_of, print_by_graph, score_scalars


def median_curve_error(reports: list[Report], branch: str, truth: list[list[float]]) -> str:
    return f"{median(curve_error(truth, curve_of(r['estimates'][branch])) for r in reports):.3f}"


def measure(graph: Graph, seeds: int) -> dict[str, str]:
    reports = graph.reports(seeds)
    column = {"curve": median_curve_error(reports, "degree", graph.truth["ccdh"])}
    scores = [score_scalars(report, graph.truth) for report in reports]
    for name in scores[0]:
        if all(name in score for score in scores):
            error = median(score[name].error for score in scores)
            column[name] = f"{error:.2%}" if error > 1e-6 else "0"
    reports = graph.reports(seeds, *WITH_DISTINCT)
    truth = graph.truth["distinct_ccdh"]
    return column | {"distinct curve": median_curve_error(reports, "distinct_degree", truth)}


def run(options: Namespace) -> None:
    print_by_graph({graph.name: measure(graph, options.seeds or 9) for graph in options.graphs()})
