"""The query model on virtual graphs: how often it meets its epsilon, and what it costs."""

import json
from argparse import Namespace
from bisect import bisect_left
from dataclasses import dataclass
from math import inf, log
from statistics import median

from graphs import output_of
from harness.program import RELEASE, Report
from scoring import curve_error, curve_of, print_table, scored

PROGRAM = RELEASE.with_name("bench_queries")
DELTA = 0.05
NO_LIMIT = 2**50
BUDGET = 10_000
SHAPES = ("heavy-tailed", "stars", "dense", "regular", "hidden-hub", "star")
POWERS = ("0.75", "1", "2", "3")
# Sizes and epsilons are as large and as tight as a few minutes allow.
EPSILONS = {"adaptive": 0.1, "non-adaptive": 0.3, **dict.fromkeys(POWERS, 0.1)}
SIZES = {"adaptive": 10**6, "non-adaptive": 10**5, **dict.fromkeys(POWERS, 10**5)}
SIZE_TO_MEET_ALL = 10**4
GROWTH_SEEDS = 3


@dataclass
class Run:
    queries: int
    proved: float  # the epsilon that the result claims
    error: float
    covered: bool  # by all of its intervals


def score(result: Report, truth: Report, estimator: str) -> Run:
    if estimator not in POWERS:
        degrees = [degree for degree, _ in truth["ccdh"]]
        counts = [count for _, count in truth["ccdh"]] + [0]
        error = curve_error(truth["ccdh"], curve_of(result))
        covered = all(
            scored(point["vertices"], counts[bisect_left(degrees, point["degree"])]).covered
            for point in result["ccdh"]
        )
    elif "sum" in result:
        found = scored(result["sum"], truth["sum"])
        error, covered = found.error, found.covered
    else:
        error, covered = inf, True
    return Run(result["queries"], result.get("epsilon", inf), error, covered)


def measure(
    shape: str, size: int, seeds: int, estimator: str, budget: int | None = None
) -> tuple[int, list[Run]]:
    """The graph's edges, and a run for each seed: to the budget if any, else to the epsilon."""
    goal = (0, DELTA, budget) if budget else (EPSILONS[estimator], DELTA, NO_LIMIT)
    lines = output_of(PROGRAM, shape, size, seeds, *goal, estimator).splitlines()
    truth, *results = map(json.loads, lines)
    return truth["edges"], [score(result, truth, estimator) for result in results]


def label(estimator: str) -> str:
    return f"t = {estimator}" if estimator in POWERS else estimator


def meets_all(shape: str, estimator: str) -> bool:
    """Whether one odd vertex could spoil the answer, so that a proof has to meet every vertex."""
    return estimator not in POWERS and shape not in ("heavy-tailed", "stars")


def flagged(text: str, good: bool) -> str:
    return text if good else f"**{text}**"


def accuracy(shape: str, estimator: str, seeds: int) -> str:
    size = SIZE_TO_MEET_ALL if meets_all(shape, estimator) else SIZES[estimator]
    runs = measure(shape, size, seeds, estimator)[1]
    met = sum(run.covered and run.error <= EPSILONS[estimator] for run in runs)
    return flagged(f"{met}, {max(run.error for run in runs):.3f}", met >= (1 - DELTA) * seeds)


def within_budget(shape: str, estimator: str, seeds: int) -> str:
    runs = measure(shape, 10**5, seeds, estimator, BUDGET)[1]
    # The scorer finds a curve's error to within this.
    resolution = 1e-4
    kept = sum(
        run.covered and run.error <= run.proved + resolution and run.queries <= BUDGET
        for run in runs
    )
    proved = median(run.proved for run in runs)
    text = f"{kept}, {proved:.2f}" if proved < inf else f"{kept}, none"
    return flagged(text, kept >= (1 - DELTA) * seeds)


def growth(shape: str, estimator: str) -> list[str]:
    if meets_all(shape, estimator):
        sizes = (10**3, 10**4, 10**5)
    elif estimator == "non-adaptive":
        sizes = (10**5, 10**6, 10**7)
    elif shape == "dense":
        sizes = (10**3, 10**5, 10**7)  # past these, its edges outnumber what an oracle may have
    else:
        sizes = (10**4, 10**6, 10**8)
    costs = []
    for size in sizes:
        edges, runs = measure(shape, size, GROWTH_SEEDS, estimator)
        costs.append((edges, median(run.queries for run in runs)))
    exponent = log(costs[-1][1] / costs[0][1]) / log(costs[-1][0] / costs[0][0])
    cells = (f"{queries:,.0f} / {edges:.1e}" for edges, queries in costs)
    return [label(estimator), shape, *cells, flagged(f"{exponent:.2f}", exponent < 0.9)]


def run(options: Namespace) -> None:
    seeds = options.seeds or 200
    print(f"Seeds of {seeds} within ε and inside every interval, and the worst error:\n")
    print_table(
        ["", "ε", *SHAPES],
        (
            [label(name), epsilon, *(accuracy(shape, name, seeds) for shape in SHAPES)]
            for name, epsilon in EPSILONS.items()
        ),
    )
    print(f"With {BUDGET:,} queries: seeds whose claims all hold, and the median ε proved:\n")
    print_table(
        ["", *SHAPES],
        ([label(name), *(within_budget(s, name, seeds) for s in SHAPES)] for name in EPSILONS),
    )
    print("Queries / edges at three sizes, and the power of the edges that the queries grow by:\n")
    print_table(
        ["", "shape", "small", "middle", "large", "power"],
        (growth(shape, name) for name in EPSILONS for shape in SHAPES),
    )
