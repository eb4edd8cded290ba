"""Our degree curve against Algorithm 1 of Bishnu, Chanda and Mishra, in the same bytes.

The baseline is given every advantage: the true n, m and h-index, ideal randomness, and 32-bit ids,
so that a sampled vertex or edge takes 8 bytes. As in the paper, both are sampled at one rate."""

from argparse import Namespace
from statistics import median

import numpy as np
from numpy.typing import NDArray

from graphs import synthetic
from scoring import Curve, curve_error, curve_of, print_table

Integers = NDArray[np.int64]
ENTRY_BYTES = 8
SIZES = {"8MiB": 8 << 20, "2MiB": 2 << 20, "512KiB": 512 << 10}


def algorithm_1(edges: Integers, degrees: Integers, h_index: int, size: int, seed: int) -> Curve:
    random = np.random.default_rng(seed)
    rate = size / ENTRY_BYTES / (len(degrees) + len(edges))
    sampled = np.sort(random.choice(degrees, round(rate * len(degrees))))
    ends = edges[random.integers(len(edges), size=round(rate * len(edges)))].ravel()
    scaled = np.sort(np.bincount(ends) / rate)
    curve = []
    for degree in range(1, max(int(scaled[-1]), h_index) + 1):
        if degree <= h_index:
            count = (len(sampled) - int(np.searchsorted(sampled, degree))) / rate
        else:
            count = len(scaled) - int(np.searchsorted(scaled, degree))
        curve.append((degree, count))
    return curve


def run(options: Namespace) -> None:
    graph, seeds = synthetic(), options.seeds or 9
    edges = np.loadtxt(graph.path, dtype=np.int64, usecols=(0, 1))
    edges = edges[edges[:, 0] != edges[:, 1]]
    degrees = np.bincount(edges.ravel())
    degrees = degrees[degrees > 0]
    truth = graph.truth
    rows = []
    for name, size in SIZES.items():
        reports = graph.reports(seeds, "--estimators", "degree", "--sketch-size", name)
        ours = median(
            curve_error(truth["ccdh"], curve_of(r["estimates"]["degree"])) for r in reports
        )
        theirs = median(
            curve_error(truth["ccdh"], algorithm_1(edges, degrees, truth["h_index"], size, seed))
            for seed in range(seeds)
        )
        rows.append((name, f"{theirs:.3f}", f"{ours:.3f}", f"{ours / theirs:.2f}"))
    print_table(("size", "Algorithm 1", "edgesketch", "ratio"), rows)
