"""Sketches that an earlier release saved open in this build, and merge with new ones."""

import re

import pytest

from harness.job import made_up
from harness.program import RELEASE, report_of, run

FLAGS = {
    "defaults": [],
    "sampled": ["--sketch-size", "64KiB", "--seed", 7],
    "all estimators": ["--sketch-size", "128KiB", "--estimators", "all"],
    "pinned level": ["--sketch-size", "128KiB", "--estimators", "all", "--sample-level", 2],
    "options": [
        "--sketch-size", "64KiB", "--estimators", "degree,isolated,spectrum",
        "--vertex-range", "1..5000", "--projection-size", 32,
    ],
}


def two_parts(flags):
    """Rows with a delta, of integer and text ids. At a pinned level the second part deletes
    edges of the first; at other levels a deletion can cost accuracy that the whole would keep."""
    def rows(seed, delta):
        edges = re.sub(rb"\b(\d*7)\b", rb"user-\1", made_up(8000, seed, vertices=5000))
        return [b"%s %d\n" % (line, delta) for line in edges.splitlines()]

    deletions = rows(1, -1)[::3] if "--sample-level" in flags else []
    return b"".join(rows(1, 1)), b"".join(rows(2, 1) + deletions)


@pytest.mark.parametrize("name", FLAGS)
def test_a_saved_sketch_opens_and_merges_with_a_new_one(release, name, tmp_path):
    flags = ["--delta-field", 3, *FLAGS[name]]
    first, second = two_parts(flags)
    old, new, merged = tmp_path / "old", tmp_path / "new", tmp_path / "merged"
    saved = report_of("analyze", "-", *flags, "--save", old, stdin=first, program=release.program)
    run("analyze", "-", *flags, "--save", new, stdin=second, program=RELEASE)

    def check(sketch, edges):
        """A later release may add estimators, of which an old sketch can say nothing."""
        report = report_of("estimate", sketch, program=RELEASE)
        expected = report_of("analyze", "-", *flags, stdin=edges, program=RELEASE)
        assert report["fingerprint"] == expected["fingerprint"]
        for estimator in saved["estimates"]:
            assert report["estimates"][estimator] == expected["estimates"][estimator], estimator
        return report

    assert check(old, first)["fingerprint"] == saved["fingerprint"]
    for order in ((old, new), (new, old)):
        run("merge", *order, "--save", merged)
        check(merged, first + second)
