"""Edges with times, as rows of `src dst seconds`, and what their windows ought to report."""

import json
import random
from collections.abc import Iterable

from harness.job import Job
from harness.program import RELEASE, Report, report_of, run

Row = tuple[int, int, int]
START = 1_600_000_000


def timed_rows(count: int, seconds: int, jitter: int = 0, seed: int = 1) -> list[Row]:
    """Spread evenly from START on; each can be up to `jitter` seconds behind."""
    chance = random.Random(seed)
    return [
        (
            int(chance.paretovariate(0.5)) % 5000,
            chance.randrange(5000),
            START + number * seconds // count - chance.randint(0, jitter),
        )
        for number in range(count)
    ]


def rows_in(text: bytes) -> list[Row]:
    cells = (line.split() for line in text.splitlines() if not line.startswith(b"#"))
    return [(int(src), int(dst), int(time)) for src, dst, time in cells]


def text_of(rows: Iterable[Row]) -> bytes:
    return "".join(f"{src} {dst} {time}\n" for src, dst, time in rows).encode()


def reports_of(*arguments: object, stdin: bytes = b"") -> list[Report]:
    return [json.loads(line) for line in run(*arguments, "--json", stdin=stdin).stdout.splitlines()]


def window_starts(rows: list[Row], window: int, hop: int) -> list[int]:
    """Of the windows that hold any row, in milliseconds."""
    hops = {time // hop * hop for _, _, time in rows}
    starts = {last - back for last in hops for back in range(0, window, hop)}
    times = {time for _, _, time in rows}
    even = window % hop == 0
    return sorted(1000 * s for s in starts if even or any(s <= t < s + window for t in times))


def check_range(report: Report, rows: list[Row], start: float, end: float, *flags: object) -> None:
    """The report is that of `analyze` on just the rows of those seconds."""
    text = text_of(row for row in rows if start <= row[2] < end)
    expected = report_of("analyze", "-", *flags, stdin=text, program=RELEASE)
    for field in ("events", "fingerprint", "estimates"):
        assert report[field] == expected[field], (field, start, end)


def check_window(report: Report, rows: list[Row], *flags: object) -> None:
    window = report["window"]
    check_range(report, rows, window["start"] / 1000, window["end"] / 1000, *flags)


def check_final_windows(job: Job, before: int) -> int:
    """Every final report is that of `analyze`, and each window that ends by that second has one.

    Returns the number of those windows.
    """
    flags = (*job.settings, *job.columns, "--json")
    lines = run("analyze", "-", *flags, stdin=job.sent, program=RELEASE).stdout.splitlines()
    expected = {report["window"]["start"]: report for report in map(json.loads, lines)}
    finals = [report for report in job.reports() if report["window"]["final"] and report["events"]]
    for report in finals:
        window = report["window"]
        assert report["complete"] and report["late"] == 0 and "revision" not in window, window
        for field in ("events", "fingerprint", "estimates"):
            assert report[field] == expected[window["start"]][field], (field, window)
    due = {start for start, report in expected.items() if report["window"]["end"] <= 1000 * before}
    assert due <= {report["window"]["start"] for report in finals}
    return len(due)
