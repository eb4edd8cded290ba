"""The query model's example, on SQLite files whose exact answers are known."""

import random
import re
import sqlite3
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pytest

from harness.program import CHECKED, run

EXAMPLE = CHECKED.with_name("example_sqlite")
INDEXES = "CREATE INDEX by_src ON edges (src, dst); CREATE INDEX by_dst ON edges (dst, src);"

Edges = Sequence[tuple[object, object]]
Figures = dict[float, tuple[float, ...]]


def database(folder: Path, edges: Edges, then: str = INDEXES) -> Path:
    path = folder / "graph.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE edges (src, dst)")
        connection.executemany("INSERT INTO edges VALUES (?, ?)", edges)
        connection.executescript(then)
    return path


def degrees_in(path: Path) -> list[int]:
    with closing(sqlite3.connect(path)) as connection:
        rows = connection.execute("SELECT src, dst FROM edges").fetchall()
    edges = (row for row in rows if None not in row and row[0] != row[1])
    return list(Counter(end for edge in edges for end in edge).values())


def skewed(count: int) -> list[tuple[int, int]]:
    draw = random.Random(1).random
    return [(int(draw() ** 3 * 5000), int(draw() ** 2 * 5000)) for _ in range(count)]


def estimates(*arguments: object) -> tuple[Figures, Figures, str]:
    done = run(*arguments, program=EXAMPLE)
    found: dict[str, Figures] = {"vertices": {}, "moment": {}}
    for line in done.stdout.decode().splitlines()[1:]:
        what, at, *figure = line.split("\t")
        found[what][float(at)] = tuple(map(float, figure))
    return found["vertices"], found["moment"], done.stderr.decode()


def failure(*arguments: object, status: int = 1) -> str:
    done = run(*arguments, program=EXAMPLE, status=status)
    assert done.stdout == b""
    return done.stderr.decode()


@pytest.mark.parametrize("text_ids", [False, True])
def test_it_meets_its_epsilon_despite_gaps_loops_and_nulls(tmp_path: Path, text_ids: bool) -> None:
    edges: Edges = [(f"v{a}", f"v{b}") if text_ids else (a, b) for a, b in skewed(150_000)]
    odd = [(edges[0][0], edges[0][0]), (edges[0][0], None)] * 5000
    gap = "DELETE FROM edges WHERE rowid BETWEEN 40000 AND 90000;"
    path = database(tmp_path, [*odd[:5000], *edges, *odd[5000:], edges[1]], INDEXES + gap)
    degrees = degrees_in(path)
    curve, moments, log = estimates(path, 0.25)

    def reaching(least: float) -> int:
        return sum(degree >= least for degree in degrees)

    assert max(curve) >= 0.98 * max(degrees)
    for degree, (value, low, high) in curve.items():
        assert low <= reaching(degree) <= high
        assert 0.75 * reaching(1.25 * degree) <= value <= 1.25 * reaching(0.75 * degree)
    assert list(moments) == [0.75, 1, 2, 3]
    for power, (value, low, high) in moments.items():
        truth = sum(degree**power for degree in degrees)
        assert low <= truth <= high and value == pytest.approx(truth, rel=0.25)
    queries = [int(count) for count in re.findall(r": (\d+) queries", log)]
    assert len(queries) == 2 and max(queries) < sum(degrees) / 2


def test_a_small_budget_is_kept_and_its_shortfall_told(tmp_path: Path) -> None:
    path = database(tmp_path, [(2 * i, 2 * i + 1) for i in range(50_000)])
    curve, moments, log = estimates(path, 0.1, 20)
    assert curve[1][1] <= 100_000 <= curve[1][2] and not moments
    assert "moments: 20 queries" in log and "too few draws repeated" in log


@pytest.mark.parametrize(
    "edges, then, words",
    [
        ([(1, 1)], INDEXES, "no edges"),
        ([(1, 2), (2, 3), (3, 4)], "", "degree failed: the table needs an index"),
        ([(1.5, 2)], INDEXES, "random_edge failed: an id is neither"),
        ([("", "a")], INDEXES, "an id of 0 bytes"),
        ([(1, 2)], "DROP TABLE edges", "no such table"),
        ([(1, 2), (2, 3)], "UPDATE edges SET rowid = 1 << 60 WHERE src = 2", "too sparse"),
    ],
)
def test_a_bad_table_is_explained(tmp_path: Path, edges: Edges, then: str, words: str) -> None:
    assert words in failure(database(tmp_path, edges, then))


def test_bad_arguments_are_explained(tmp_path: Path) -> None:
    assert "unable to open" in failure(tmp_path / "absent.db")
    assert "usage" in failure(status=2)
    assert "usage" in failure("graph.db", "tight", status=2)
    assert "epsilon" in failure("graph.db", 2, status=2)
