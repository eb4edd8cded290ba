"""Ranges, windows and second passes over files."""

import os
import random

import pytest

from harness.job import made_up
from harness.program import failure_of, report_of, run
from harness.timed import START, check_range, check_window, reports_of, text_of, timed_rows
from harness.timed import window_starts

SMALL = ("--sketch-size", "32KiB")
TIMED = ("analyze", "-", "--time-field", 3, *SMALL)


@pytest.mark.parametrize("hop, shuffled", [(100, False), (40, False), (25, True)])
def test_each_window_is_the_report_of_its_rows(hop, shuffled):
    rows = timed_rows(80_000, 400, jitter=30) + [(1, 2, START + 10**6)]
    if shuffled:
        random.Random(1).shuffle(rows)
    reports = reports_of(*TIMED, "--window", "100s", "--hop", f"{hop}s", stdin=text_of(rows))
    assert [r["window"]["start"] for r in reports] == window_starts(rows, 100, hop)
    for report in reports:
        assert report["window"]["final"] and report["complete"] and report["late"] == 0
        check_window(report, rows, *SMALL)


def test_with_a_grace_an_event_behind_it_is_late():
    times = [0, 1, 14, 9, 15, 9, 10**8, 11, 19]
    text = text_of((1, 2, START + time) for time in times)
    reports = reports_of(*TIMED, "--window", "10s", "--grace", "5s", stdin=text)
    assert [(r["events"], r["late"]) for r in reports] == [(3, 1), (4, 1), (1, 1)]


@pytest.mark.parametrize("first", [START + 50, f"{START + 50}000", "2020-09-13T12:27:30Z"])
def test_a_range_holds_its_start_and_not_its_end(first):
    rows = timed_rows(3000, 200, jitter=20)
    report = report_of(*TIMED, "--from", first, "--to", START + 90, stdin=text_of(rows))
    check_range(report, rows, START + 50, START + 90, *SMALL)


def test_a_window_that_the_range_cuts_is_not_complete():
    text = text_of(timed_rows(300, 30))
    reports = reports_of(*TIMED, "--window", "10s", "--from", START + 5, stdin=text)
    assert [report["complete"] for report in reports] == [False, True, True]


def test_the_page_names_the_window():
    page = run(*TIMED, "--window", "1h", stdin=b"1 2 2024-01-31T12:30:00Z").stdout.decode()
    assert "Window 2024-01-31T12:00:00Z to 2024-01-31T13:00:00Z, final" in page


def test_two_passes_give_the_exact_hubs(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_bytes(made_up(100_000, deleted=0.2))
    flags = ("analyze", path, "--delta-field", 3, "--estimators", "degree")
    exact = report_of(*flags, "--sample-level", 0)
    once, twice = (report_of(*flags, *SMALL, "--passes", passes) for passes in (1, 2))
    hubs = [report["estimates"]["degree"]["hubs"] for report in (once, twice, exact)]
    assert hubs[0] != hubs[1] == hubs[2] and twice["events"] == exact["events"]


def test_two_passes_refuse_what_cannot_be_read_twice(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in ("-", tmp_path / "pipe"):
        assert "read twice" in failure_of("analyze", path, "--passes", 2, status=2)


@pytest.mark.parametrize("flags, words", [
    (["--window", "1h"], "--time-field"),
    (["--from", "7d"], "--time-field"),
    (["--hop", "1h"], "need --window"),
    (["--window", "1h", "--hop", "2h"], "longer than --window"),
    (["--window", "1h", "--hop", "1001ms"], "panes"),
    (["--window", "1h", "--passes", "2"], "one graph"),
    (["--time-field", "3", "--from", "offset:5"], "no offsets"),
    (["--time-field", "3", "--from", "1d", "--to", "2d ago"], "before --to"),
    (["--from", "Tuesday"], "an age such as 7d"),
])
def test_what_makes_no_sense_is_a_usage_error(flags, words):
    assert words in failure_of("analyze", "-", *flags, status=2)


def test_a_row_without_a_time_has_no_window():
    message = failure_of(*TIMED, "--window", "1h", stdin=b"src,dst,at\n1,2,5\n2,3,\n")
    assert "line 3" in message and "time is empty" in message
