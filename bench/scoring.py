"""How far a report is from the truth."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harness.program import Report

Curve = Sequence[Sequence[float]]


def curve_error(truth: Curve, guess: Curve) -> float:
    """The least e with (1-e) C((1+e)d) <= guess(d) <= (1+e) C((1-e)d) at every whole degree d.

    The guess is constant on each of its steps, so only a step's two ends can be the worst."""
    degrees = [degree for degree, _ in truth]

    def true_count(degree: float) -> float:
        index = bisect_left(degrees, degree - 1e-9)
        return truth[index][1] if index < len(truth) else 0

    starts = [1.0] + [degree + 1 for degree, _ in guess]
    steps = [(start, end, count) for start, (end, count) in zip(starts, guess)]
    steps.append((starts[-1], starts[-1], 0))

    def tolerates(error: float) -> bool:
        return all(
            (1 - error) * true_count((1 + error) * start) - 1e-9
            <= count
            <= (1 + error) * true_count((1 - error) * end) + 1e-9
            for start, end, count in steps
        )

    too_small, enough = 0.0, 1.0
    while enough - too_small > 1e-4:
        middle = (too_small + enough) / 2
        too_small, enough = (too_small, middle) if tolerates(middle) else (middle, enough)
    return enough


def curve_of(branch: Report) -> Curve:
    return [(point["degree"], point["vertices"]["value"]) for point in branch["ccdh"]]


@dataclass
class Scored:
    error: float
    half_width: float
    covered: bool


def scored(figure: Report, truth: float, relative: bool = True) -> Scored:
    scale = (abs(truth) or 1) if relative else 1
    slack = 1e-6 * scale
    return Scored(
        abs(figure["value"] - truth) / scale,
        (figure["high"] - figure["low"]) / 2 / scale,
        figure["low"] - slack <= truth <= figure["high"] + slack,
    )


def score_scalars(report: Report, truth: Report) -> dict[str, Scored]:
    estimates = report["estimates"]
    moments = estimates["moments"]
    mean = 2 * truth["edges"] / truth["vertices"]
    density = 2 * truth["distinct_pairs"] / truth["vertices"] / (truth["vertices"] - 1)
    scores = {
        "vertices": scored(estimates["summary"]["vertices"], truth["vertices"]),
        "pairs": scored(estimates["summary"]["distinct_pairs"], truth["distinct_pairs"]),
        "h-index": scored(estimates["degree"]["h_index"], truth["h_index"]),
        "max": scored(estimates["degree"]["max"], truth["hubs"][0][1]),
        **{f"t={s['t']}": scored(s["sum"], truth["moments"][str(s["t"])]) for s in moments["sums"]},
        "L2": scored(moments["l2_norm"], truth["moments"]["2"] ** 0.5),
        "mean": scored(moments["mean"], mean),
        "variance": scored(
            moments["variance"], truth["moments"]["2"] / truth["vertices"] - mean**2
        ),
        "triangles": scored(estimates["triangles"]["count"], truth["triangles"]),
        **{
            name.replace("_", " "): scored(estimates["dicut"][name], value, relative=False)
            for name, value in truth["dicut"].items()
        },
        "density": scored(estimates["completeness"]["density"], density),
    }
    if eigenvalues := [e for e in estimates["spectrum"]["eigenvalues"] if e["value"] > 0]:
        scores["λ₁"] = scored(eigenvalues[0], max(map(float, truth["eigenvalues"])))
    if distinct := estimates.get("distinct_degree"):
        curve = truth["distinct_ccdh"]
        scores["distinct max"] = scored(distinct["max"], curve[-1][0])
        scores["distinct h-index"] = scored(distinct["h_index"], max(min(p) for p in curve))
    return scores


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, to be pasted into the manual."""
    print("| " + " | ".join(header) + " |\n|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def print_by_graph(columns: dict[str, dict[str, str]]) -> None:
    names = {name: None for column in columns.values() for name in column}
    rows = ([name, *(column.get(name, "-") for column in columns.values())] for name in names)
    print_table(["", *columns], rows)
