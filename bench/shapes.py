"""Max-DICUT and completeness on large graphs of awkward shapes, at the default settings."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import median

import numpy as np
from numpy.typing import NDArray

from graphs import CACHE, Graph
from scoring import print_table

Edges = NDArray[np.int64]
REACH = 149 / 309


def graph_of(edges: Edges) -> Graph:
    CACHE.mkdir(exist_ok=True)
    path = CACHE / "shape.txt"
    path.write_text("%d %d\n" * len(edges) % tuple(edges.ravel().tolist()))
    return Graph(path)


def dicut_shapes() -> Iterator[tuple[str, Edges, float]]:
    """Each with the value of a cut that it is known to have."""
    random = np.random.default_rng(1)
    count = 3_000_000

    def around(hubs: Edges) -> Edges:
        edges: Edges = np.c_[hubs, random.integers(10**6, 2 * 10**6, len(hubs))]
        inward = random.random(len(hubs)) < hubs % 5 / 4
        edges[inward] = edges[inward, ::-1]
        return edges

    yield "five huge stars", around(random.integers(5, size=count)), 0.25
    ring = np.arange(count) // 5
    yield "regular", np.c_[ring, (ring + 1 + np.arange(count) % 5) % (count // 5)], 0.25
    across = np.c_[random.integers(0, 10**6, count), random.integers(10**6, 2 * 10**6, count)]
    yield "one-way bipartite", across, 1
    degrees = np.rint(np.geomspace(1, 100_000, 300)).astype(np.int64)
    yield "degrees 1 to 100,000", around(np.repeat(np.arange(300), degrees)), 0.25
    blurred = np.r_[across[: count * 4 // 5] // 10, across[count * 4 // 5:, ::-1] // 10]
    yield "planted cut of 0.8", blurred, 0.8


def dicut_row(name: str, edges: Edges, known_cut: float, seeds: int) -> list[object]:
    size = int(edges.max()) + 1
    out, into = (np.bincount(ends, minlength=size) for ends in edges.T)
    chance = np.clip(0.5 + (out - into) / np.maximum(out + into, 1) / (2 * REACH), 0, 1)
    truths = {
        "total_bias": np.abs(out - into).sum() / (2 * len(edges)),
        "snapshot": (chance[edges[:, 0]] * (1 - chance[edges[:, 1]])).mean(),
    }
    found = [report["estimates"]["dicut"] for report in graph_of(edges).reports(seeds)]
    errors = [median(abs(one[key]["value"] - truths[key]) for one in found) for key in truths]
    too_low = sum(one["at_most"] < max(known_cut, truths["snapshot"]) - 1e-12 for one in found)
    return [name, *(f"{error:.4f}" for error in errors), too_low]


def full_graphs() -> Iterator[tuple[str, Edges, tuple[bool, bool]]]:
    """Each with whether it is complete, and whether it is complete bipartite."""
    for first, second in ((40, 0), (20, 20), (3000, 0), (1000, 3000)):
        if second:
            edges = np.mgrid[:first, first:first + second].reshape(2, -1).T
        else:
            edges = np.transpose(np.triu_indices(first, 1))
        name, last = f"K{first},{second}".removesuffix(",0"), first + second - 1
        yield name, edges, (not second, bool(second))
        yield f"{name}, both ways", np.r_[edges, edges[:, ::-1]], (not second, bool(second))
        yield f"{name}, one deleted", edges[1:], (False, False)
        yield f"{name}, one moved", np.r_[edges[1:], [[last - 1, last - 2]]], (False, False)


def verdict_row(name: str, edges: Edges, truth: tuple[bool, bool], seeds: int) -> list[object]:
    reports = graph_of(edges).reports(seeds, "--estimators", "completeness")
    verdicts = [
        (report["estimates"]["completeness"][key], true)
        for report in reports
        for key, true in zip(("complete", "complete_bipartite"), truth)
    ]
    wrong = sum(verdict is (not true) for verdict, true in verdicts)
    return [name, wrong, sum(verdict is None for verdict, _ in verdicts)]


def run(options: Namespace) -> None:
    print_table(
        ("graph", "total bias", "snapshot", "`at_most` too low"),
        (dicut_row(*shape, options.seeds or 9) for shape in dicut_shapes()),
    )
    print_table(
        ("graph", "wrong verdicts", "null verdicts"),
        (verdict_row(*shape, options.seeds or 100) for shape in full_graphs()),
    )
