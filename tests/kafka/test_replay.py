"""Reading a range of a topic's history."""

import gzip
import json
import time

import pytest

from harness.job import made_up
from harness.program import RELEASE, failure_of, report_of, run
from harness.timed import START, check_range, check_window, reports_of, rows_in, text_of
from harness.timed import timed_rows, window_starts

FOR_EVER = {"retention.ms": "-1"}


def command(job, *flags):
    return ["replay", "--brokers", job.address, "--topics", job.input, *job.settings, *flags]


def replay(job, *flags):
    return report_of(*command(job, *flags), program=job.program)


def write_in_transactions(job, rows):
    """Each committed transaction is followed by an aborted one, so the logs end in markers."""
    job.topics.create(job.input, 3, FOR_EVER)
    producer = job.topics.producer(transactional_id=job.name, queue_buffering_max_messages=10**6)
    producer.init_transactions(60)
    for first in range(0, len(rows), len(rows) // 4):
        batch = rows[first:][: len(rows) // 4]
        for part, end in ((batch, "commit"), (batch[:50], "abort")):
            producer.begin_transaction()
            for src, dst, seconds in part:
                producer.produce(
                    job.input, f"{src} {dst}", partition=src % 3, timestamp=1000 * seconds
                )
            producer.flush(60)
            getattr(producer, f"{end}_transaction")(60)


@pytest.mark.parametrize("transactions", [False, True])
@pytest.mark.parametrize("graph", ["made up", "sx-mathoverflow"])
def test_a_range_of_time_gives_the_report_of_its_rows(make_job, shared, graph, transactions):
    job = make_job() if graph == "made up" else make_job(program=RELEASE)
    if graph == "made up":
        rows, start, end = timed_rows(20_000, 1000, jitter=100), START + 300, START + 700
    else:
        rows = rows_in(gzip.decompress(shared("graphs/sx-mathoverflow.txt.gz").read_bytes()))
        start, end, job.settings = 1_300_000_000, 1_400_000_000, []
    if transactions:
        write_in_transactions(job, rows)
    else:
        job.produce(text_of(rows), "--time-field", 3, "--partitions", 3)
    report = replay(job, "--from", start, "--to", 1000 * end)
    check_range(report, rows, start, end, *job.settings)
    assert report["complete"] and report["events"] > 1000
    check_range(replay(job), rows, 0, 2**40, *job.settings)


def test_times_in_a_field_choose_ranges_and_windows(job):
    rows = timed_rows(6000, 300, jitter=50)
    job.produce(text_of(rows), "--time-field", 3, "--record-time", "now", "--pack", 50)
    assert replay(job, "--to", "1d")["events"] == 0
    assert replay(job, "--from", "1h ago")["events"] == len(rows)
    report = replay(job, "--time-field", "time", "--to", START + 99)
    check_range(report, rows, 0, START + 99, *job.settings)
    reports = reports_of(*command(job, "--time-field", "time", "--window", "100s", "--hop", "50s"))
    assert [r["window"]["start"] for r in reports] == window_starts(rows, 100, 50)
    for report in reports:
        check_window(report, rows, *job.settings)


def test_offsets_and_what_retention_has_cut(job):
    rows = timed_rows(1000, 1000)
    job.produce(text_of(rows), "--time-field", 3, "--partitions", 1)
    report = replay(job, "--from", 100, "--to", "offset:250")
    check_range(report, rows, START + 100, START + 250, *job.settings)
    assert report["offsets"] == [{"topic": job.input, "partition": 0, "next_offset": 250}]
    assert not reports_of(*command(job, "--from", 100, "--window", "1d"))[0]["complete"]

    job.topics.delete_before(job.input, 0, 200)
    for flags in ([], ["--from", 100], ["--from", START + 100]):
        report = replay(job, *flags)
        assert not report["complete"] and report["events"] == 800
        assert "nothing before offset 200" in report["notes"][0]
    assert replay(job, "--from", 200)["complete"] and replay(job, "--from", START + 201)["complete"]
    assert replay(job, "--from", 5000)["events"] == 0


def test_machines_share_a_replay_and_it_leaves_no_trace(job, tmp_path):
    job.produce(made_up(30_000), "--partitions", 5)
    for name, partitions in (("a", "0,3-4"), ("b", "1-2")):
        assert not replay(job, "--only-partitions", partitions, "--save", tmp_path / name)[
            "complete"
        ]
    merged = run("merge", tmp_path / "a", tmp_path / "b", "--save", "-").stdout
    assert merged == run("analyze", "-", *job.settings, "--save", "-", stdin=job.sent).stdout
    assert "none of the 5" in failure_of(*command(job, "--only-partitions", 5), status=2)
    topics = job.topics.admin.list_topics(timeout=60).topics
    assert [name for name in topics if name.startswith(job.name)] == [job.input]


def test_threads_share_one_partition_through_two_passes(make_job, tmp_path):
    job = make_job(program=RELEASE)
    job.produce(made_up(330_000, vertices=100_000), "--partitions", 1)
    (tmp_path / "edges").write_bytes(job.sent)
    expected = report_of("analyze", tmp_path / "edges", *job.settings, "--passes", 2)
    report = replay(job, "--passes", 2, "--threads", 3)
    assert report["estimates"] == expected["estimates"] and report["events"] == 330_000


def test_it_ends_while_the_topic_grows_and_counts_bad_messages(job):
    job.produce(made_up(5000), "--partitions", 2)
    job.topics.write(job.input, [b"\xff\xfe", None], partition=0)
    load = job.produce_slowly(made_up(200_000, seed=2), 2000)
    time.sleep(1)
    report = replay(job, "--passes", 2)
    assert load.alive and (report["rejected"], report["skipped"]) == (1, 1)
    load.kill()
    assert report["events"] + 2 == sum(offset["next_offset"] for offset in report["offsets"])


def test_a_missing_topic_and_fields_that_do_not_fit_are_named(job):
    assert "does not exist" in failure_of(*command(job))
    job.topics.create(job.input, 1)
    assert replay(job)["events"] == 0
    job.topics.write(
        job.input, [json.dumps({"payer_id": n, "shop": 1}).encode() for n in range(50)]
    )
    assert "payer_id" in failure_of(*command(job))


def test_old_times_for_a_topic_that_would_delete_them_draw_a_warning(job):
    job.topics.create(job.input, 1)
    target = ("--brokers", job.address, "--topics", job.input, "--time-field", 3)
    said = run("produce", "-", *target, stdin=b"1 2 1000000000\n2 3 4000000000\n").stderr.decode()
    assert "retention.ms" in said and "get the present" in said
