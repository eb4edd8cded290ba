"""The median error of each estimate over several seeds, at the default settings."""

from argparse import Namespace
from statistics import median

from graphs import Graph
from scoring import curve_error, curve_of, print_table, score_scalars


def measure(graph: Graph, seeds: int) -> dict[str, str]:
    reports = graph.reports(seeds)
    curves = [curve_of(report["estimates"]["degree"]) for report in reports]
    row = {"graph": graph.name}
    row["curve"] = f"{median(curve_error(graph.truth['ccdh'], curve) for curve in curves):.3f}"
    scores = [score_scalars(report, graph.truth) for report in reports]
    for name in scores[0]:
        error = median(score[name].error for score in scores)
        row[name] = f"{error:.2%}" if error > 1e-6 else "0"
    return row


def run(options: Namespace) -> None:
    rows = [measure(graph, options.seeds or 9) for graph in options.graphs()]
    header = list({name: None for row in rows for name in row})
    print_table(header, [[row.get(name, "-") for name in header] for row in rows])
