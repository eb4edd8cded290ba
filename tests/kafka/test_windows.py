"""Jobs that report on windows of event time."""

import gzip
import json
import random
import time

import pytest

from harness.job import made_up
from harness.program import CHECKED, RELEASE, ROOT, eventually
from harness.state import Chain, chain_of, is_tidy, records_of, write_golden_state
from harness.timed import (
    START, check_final_windows, check_window, reports_of, rows_in, text_of, timed_rows,
    window_starts,
)
from harness.web import Site

SMALL = ["--sketch-size", "32KiB"]
DAY = 86400


@pytest.fixture
def windowed(job):
    job.settings = [*SMALL, "--window", "10s", "--grace", "2s", "--idle-timeout", "1h"]
    job.topics.create(job.input, 2, {"retention.ms": "-1"})
    return job


def write(job, partition, *seconds):
    """Each event is its own edge, and is dated by its record."""
    producer = job.topics.producer()
    for second in seconds:
        stamp = 1000 * (START + second)
        producer.produce(job.input, f"{second} -1", partition=partition, timestamp=stamp)
    assert producer.flush(60) == 0


def history(job):
    """For each window, by its second, the events and finality of its reports, without repeats."""
    found = {}
    for report in job.reports() if job.topics.partition_count(job.output) else []:
        if report["events"]:
            editions = found.setdefault(report["window"]["start"] // 1000 - START, [])
            edition = (report["events"], report["window"]["final"])
            editions += [edition] if editions[-1:] != [edition] else []
    return found


def latest(job):
    job.wait()
    return {second: editions[-1] for second, editions in history(job).items()}


def stored_panes(job, partition):
    """The starts of the panes in the partition's chain and its spare, in seconds."""
    index = records_of(job, [0])
    records = records_of(job) | index
    used = Chain(index, partition).used
    assert used
    if not all(key in records for segment in used for key in segment.chunk_keys):
        return stored_panes(job, partition)  # it has just been folded
    return {start // 1000 - START for segment in used for start in segment.pane_events(records)}


@pytest.mark.parametrize("graph", ["made up", "CollegeMsg"])
def test_final_windows_are_those_of_analyze_though_processes_are_killed(make_job, shared, graph):
    if graph == "made up":
        job, rows, sizes = make_job(), timed_rows(30_000, 40 * DAY, jitter=50), SMALL
    else:
        rows = rows_in(gzip.decompress(shared("graphs/CollegeMsg.txt.gz").read_bytes()))
        job, sizes = make_job(program=RELEASE), []
    job.settings = [*sizes, "--window", "7d", "--hop", "1d"]
    job.columns = ["--time-field", 3]
    job.produce(text_of(rows[:100]), "--partitions", 4)
    processes = [(name, job.start(name)) for name in ("coordinator", "worker", "worker")]
    job.wait()
    load = job.produce_slowly(text_of(rows[100:]), len(rows) // 24)
    for victim in (1, 2, 0, 1):
        time.sleep(4 + 2 * random.Random(victim).random())
        name, process = processes[victim]
        process.kill()
        processes[victim] = (name, job.start(name))
    load.await_exit(0)
    job.wait()

    finals = [report for report in job.reports() if report["window"]["final"]]
    slowest = 1000 * (rows[-1][2] - 8 * DAY)
    wanted = {start for start in window_starts(rows, 7 * DAY, DAY) if start < slowest}
    assert len(wanted) > 30 and wanted <= {report["window"]["start"] for report in finals}
    for report in finals:
        assert report["complete"] and report["late"] == 0 and "revision" not in report["window"]
        check_window(report, rows, *sizes)


def test_a_window_is_final_once_every_partition_has_closed_it(windowed):
    job = windowed
    write(job, 0, 0, 1, 9, 11, 8, 12, 7, 25)
    write(job, 1, 2, 3)
    worker = job.start("run")
    assert latest(job) == {0: (6, False), 10: (2, False), 20: (1, False)}
    worker.kill()
    write(job, 1, 4, 13)
    write(job, 0, 19)
    job.start("run")
    assert latest(job) == {0: (7, True), 10: (3, False), 20: (1, False)}

    report = job.wait()
    assert report["window"]["start"] == 1000 * (START + 20)
    assert (report["late"], report["rejected"]) == (2, 0)
    rejected = {m.value(): dict(m.headers()) for m in job.topics.read(job.rejected)}
    assert set(rejected) == {b"7 -1", b"19 -1"}
    assert rejected[b"7 -1"]["edgesketch.reason"].startswith(
        b"late: its time is 2020-09-13T12:26:47"
    )
    keys = {message.key().decode() for message in job.topics.read(job.output)}
    assert f"{job.name}/{1000 * START}" in keys


def test_an_event_from_the_far_future_closes_nothing(windowed):
    job = windowed
    for partition in (0, 1):
        seconds = [10**9, 1, 2, 10**9, 3, 14]
        rows = [json.dumps({"src": 1, "dst": 2, "at": START + s}).encode() for s in seconds]
        job.topics.write(job.input, rows, partition=partition)
    job.start("run", "--time-field", "at")
    assert latest(job) == {0: (6, True), 10: (2, False)} and job.wait()["late"] == 0


@pytest.mark.parametrize("age", [0, DAY], ids=["live", "in a catch-up"])
def test_a_fast_clock_costs_no_other_producer_its_events(job, age):
    job.settings = [*SMALL, "--window", "10m", "--hop", "1m"]
    job.topics.create(job.input, 1, {"message.timestamp.after.max.ms": str(10**10)})
    now = int(time.time()) - age - START
    write(job, 0, *[now - 1] * 10, now + 2400, *[now] * 100)
    job.start("run")
    report = job.wait()
    assert (report["late"], report["rejected"]) == (0, 0)
    if not age:
        write(job, 0, *range(now + 2400, now + 2410), now)
        assert job.wait()["late"] == 0
    for report in job.reports():
        assert not report["window"]["final"] or report["window"]["end"] <= 1000 * time.time()


def test_when_traffic_stops_the_current_window_is_empty_and_reports_grow_rare(job):
    job.settings = [*SMALL, "--window", "1s", "--grace", "0s", "--idle-timeout", "1s"]
    job.topics.create(job.input, 1)
    site = Site(job.start("run", "--http", 0))
    job.wait()
    job.topics.write(job.input, [b"1 2"] * 5)
    eventually(lambda: any(report["events"] for report in job.reports()), "the busy window")
    eventually(lambda: job.reports()[-1]["events"] == 0, "an empty window")
    busy = [report for report in job.reports() if report["events"]][-1]
    assert job.reports()[-1]["window"]["start"] > busy["window"]["start"]
    site.await_metric("report_events", 0)

    def empty_starts():
        starts = {report["window"]["start"] for report in job.reports()}
        return [start for start in starts if start > busy["window"]["start"]]

    eventually(lambda: max(empty_starts()) >= busy["window"]["start"] + 8000, "eight seconds")
    # After 1, 2 and 4 s, and once more when the busy window becomes final; not after each second.
    assert sum(start < busy["window"]["start"] + 8000 for start in empty_starts()) <= 4


def test_only_the_windows_that_retention_has_cut_are_not_complete(job):
    job.settings = [*SMALL, "--window", "10s", "--grace", "2s"]
    job.topics.create(job.input, 1, {"retention.ms": "-1"})
    write(job, 0, *range(60))
    job.topics.delete_before(job.input, 0, 15)
    job.start("run")
    job.wait()
    where = ("--brokers", job.address, "--topics", job.input)
    for reports in (job.reports(), reports_of("replay", *where, *job.settings)):
        complete = {r["window"]["start"] // 1000 - START: r["complete"] for r in reports}
        assert [complete[second] for second in (10, 20, 30, 40, 50)] == [False] + [True] * 4


def test_an_idle_partition_is_passed_over_and_revises_when_it_wakes(windowed):
    job = windowed
    job.settings += ["--idle-timeout", "1s", "--revise-for", "40s"]
    write(job, 0, *range(0, 100, 5))
    job.start("run")
    eventually(lambda: (2, True) in history(job).get(80, []), "the final window")
    eventually(lambda: (2, True) in history(job).get(90, []), "the end of the last window")
    write(job, 1, 1, 2, 71, 72)
    eventually(lambda: history(job)[70][-1] == (4, True), "the revision")
    revised = [r["window"] for r in job.reports() if r["window"].get("revision")]
    assert {(w["start"] // 1000 - START, w["revision"]) for w in revised} <= {(70, 1), (70, 2)}
    assert revised and history(job)[0][-1] == (2, True)
    report = job.wait()
    assert report["late"] == 2 and any("had expired" in note for note in report["notes"])


def test_a_partition_with_only_tombstones_is_idle(windowed):
    job = windowed
    job.settings += ["--idle-timeout", "1s"]
    write(job, 0, 0, 1, 15)
    job.start("run")

    def is_final():
        job.topics.write(job.input, [None], partition=1)
        return (2, True) in history(job).get(0, [])

    eventually(is_final, "the final window")


def test_a_partition_far_behind_loses_nothing_and_expired_panes_go(make_job):
    job = make_job(program=RELEASE)
    job.settings = [*SMALL, "--window", "10s", "--grace", "0", "--idle-timeout", "1h"]
    job.topics.create(job.input, 2, {"retention.ms": "-1"})
    write(job, 0, *range(0, 6000, 5))
    job.start("run")
    job.await_snapshots()
    assert stored_panes(job, 0) == set(range(0, 6000, 10))
    assert not any(final for editions in history(job).values() for _, final in editions)
    for first in range(0, 6000, 1500):
        write(job, 1, *range(first, first + 1500, 10))
    assert latest(job) == {second: (3, second < 5990) for second in range(0, 6000, 10)}
    for partition in (0, 1):
        write(job, partition, 6020, 6050)
    job.wait()
    for partition in (0, 1):
        eventually(lambda: min(stored_panes(job, partition)) >= 5950, "the expired panes to go")
    eventually(lambda: is_tidy(job, 2), "their chunks to go")


def store_closed_panes(job):
    write(job, 0, 0, 1, 15, 31)
    write(job, 1, 2, 3, 25, 32)
    worker = job.start("worker")
    job.await_snapshots()
    worker.stop()


def test_the_panes_of_a_lost_segment_are_made_again(windowed):
    job = windowed
    store_closed_panes(job)
    job.topics.write(job.state, [None], key=chain_of(job).links[0].key, partition=0)
    job.start("run")
    assert latest(job) == {0: (4, True), 10: (1, True), 20: (1, False), 30: (2, False)}
    assert all(report["complete"] for report in job.reports() if report["window"]["final"])


@pytest.mark.parametrize("converted", [False, True], ids=["as it is", "converted by a worker"])
def test_a_lost_archive_of_format_1_makes_its_windows_not_complete(release, windowed, converted):
    job = windowed
    job.program = release.program
    store_closed_panes(job)
    for key, value in records_of(job, [0]).items():
        if key.startswith(f"snapshot/{job.input}/0/") and "panes" in json.loads(value)["facts"]:
            job.topics.write(job.state, [None], key=key, partition=0)
    job.program = CHECKED
    if converted:
        job.start("worker").await_log("restored", times=2)
        old = f"snapshot/{job.input}/"
        eventually(lambda: not any(k.startswith(old) for k in records_of(job, [0])), "the removal")
    job.start("coordinator")
    job.wait()
    complete = {r["window"]["start"] // 1000 - START: r["complete"] for r in job.reports()}
    assert complete == {0: False, 20: True, 30: True}


def test_sliding_windows_whose_panes_are_evicted_and_read_again(make_job):
    job = make_job(program=RELEASE)
    job.settings = ["--sketch-size", "256KiB", "--estimators", "degree"]
    job.settings += ["--window", "3s", "--hop", "1s", "--grace", "0", "--idle-timeout", "1h"]
    job.settings += ["--time-field", "time"]
    job.columns = ["--time-field", 3]
    job.topics.create(job.input, 2, {"retention.ms": "-1"})
    seconds, rate = 200, 8000
    edges = made_up(seconds * rate, vertices=10**9).splitlines()
    rows = (b"%s %d\n" % (edge, START + number // rate) for number, edge in enumerate(edges))
    job.produce(b"".join(rows), "--pack", 1000)
    job.start("worker")
    job.await_snapshots()
    coordinator = job.start("coordinator", "--log-level", "debug")
    job.wait()
    assert check_final_windows(job, START + seconds - 1) == seconds - 1
    assert "evicted panes again" in coordinator.log


@pytest.mark.parametrize(
    "flags, words", [(["--window", "20s"], "window differs"), (["--grace", "3s"], "grace differs")]
)
def test_a_job_keeps_its_windows(windowed, flags, words):
    windowed.start("worker").await_log("reading 2 partitions")
    assert words in windowed.start("worker", *flags).await_exit(1)
    windowed.settings = SMALL
    assert "has a --window" in windowed.start("coordinator").await_exit(1)


def load_golden_job(job, topic, name, state_partitions):
    job.input = topic
    job.settings = [*SMALL, "--window", "20s", "--hop", "10s", "--grace", "0"]
    if job.topics.partition_count(job.input):
        job.topics.delete(job.input)
    job.topics.create(job.input, 1, {"retention.ms": "-1"})
    write_golden_state(job, name, state_partitions)


def test_the_golden_state_of_windows_is_restored(job):
    load_golden_job(job, "golden-windows", "windows1", 1)
    write(job, 0, 0, 1, 12, 25, 26, 34)
    job.topics.delete_before(job.input, 0, 6)
    write(job, 0, 29, 35, 41)
    job.start("run")
    assert latest(job)[20] == (4, True) and 0 not in history(job) and job.wait()["late"] == 1


def test_the_golden_segments_of_windows_are_restored(job):
    load_golden_job(job, "golden2-windows", "format2-windows", 8)
    job.topics.write(job.input, [b""] * 21)
    job.topics.delete_before(job.input, 0, 21)
    lines = (ROOT / "tests/golden/edges.txt").read_text().splitlines()
    rows = [(*line.split()[:2], START + number // 13) for number, line in enumerate(lines)]
    write(job, 0, 99, 101)  # the first is late only if the watermark was restored
    job.start("run", "--idle-timeout", "1h")
    # The first two windows had been published.
    assert set(latest(job)) == set(range(10, 100, 10)) and job.wait()["late"] == 1
    for report in {report["window"]["start"]: report for report in job.reports()}.values():
        check_window(report, [*rows, (101, -1, START + 101)], *SMALL)
