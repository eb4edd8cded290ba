"""From a topic of edges to a topic of reports, when nothing goes wrong."""

import json
import subprocess
import time
from collections import Counter

import pytest
from confluent_kafka import TopicPartition

from harness import avro_edges
from harness.job import made_up
from harness.program import RELEASE, eventually, report_of, run
from harness.state import chain_of, is_tidy


@pytest.mark.parametrize("graph", ["made up", "web-NotreDame"])
def test_three_workers_give_the_report_of_analyze(make_job, shared, tmp_path, graph):
    path = tmp_path / "edges.txt"
    if graph == "made up":
        path.write_bytes(made_up(700_000, vertices=400_000))
    else:
        path = shared("graphs/web-NotreDame.txt.gz")
    job = make_job(program=RELEASE)
    job.settings = []
    target = ("--brokers", job.address, "--topics", job.input)
    run("produce", path, *target, "--partitions", 8, program=RELEASE)
    workers = [job.start("worker") for _ in range(3)]
    job.start("coordinator")
    job.wait()

    kcat = ["kcat", "-C", "-b", job.address, "-t", job.output, "-o", "-1", "-c", "1"]
    report = json.loads(subprocess.run(kcat, capture_output=True, check=True, timeout=60).stdout)
    expected = report_of("analyze", path, program=RELEASE)
    assert not expected["estimates"]["summary"]["vertices"]["exact"]
    for field in ("fingerprint", "estimates", "events", "complete"):
        assert report[field] == expected[field]
    assert [o["next_offset"] for o in report["offsets"]] == job.topics.ends(job.input)
    assert report["job"] == job.name and set(expected) <= set(report)
    for worker in workers:
        worker.await_log("reading ")


def test_packed_single_and_deleted_edges_over_two_topics(job):
    job.columns = ["--delta-field", 3]
    job.settings += ["--sample-level", 2, "--estimators", "all", "--canonical", 0.5]
    other = f"{job.input}-2"
    job.produce(made_up(30_000, deleted=0.3), "--partitions", 3)
    job.produce(made_up(30_000, seed=2, deleted=0.3), "--topics", other, "--pack", 500)
    job.start("run", "--topics", f"{job.input},{other}")
    report = job.check()
    assert len(report["offsets"]) == 3 + 8
    assert sum(job.topics.ends(other)) < 100


def test_another_avro_library_reads_and_writes_our_edges(job):
    job.columns = ["--delta-field", 3]
    job.produce("7 é 1\né 7 2\n007 -5 1\n7 é -1\n".encode(), "--partitions", 16)
    messages = job.topics.read(job.input)
    by_partition = {}
    for message in messages:
        edge = avro_edges.decode(message.value())
        by_partition.setdefault(message.partition(), []).append(list(edge.values())[:3])
    assert sorted(by_partition.values(), key=len) == [
        [["007", -5, 1]],
        [[7, "é", 1], ["é", 7, 2], [7, "é", -1]],
    ]

    packed = avro_edges.batch(
        avro_edges.record("7", 8), avro_edges.record(2**63 - 1, -(2**63), 3)
    )
    job.topics.write(job.input, [avro_edges.edge("a", "b"), packed, avro_edges.batch()])
    job.sent += f"a b 1\n7 8 1\n{2**63 - 1} {-2**63} 3\n".encode()
    job.start("run")
    job.check()


def test_segments_past_the_message_limit_are_restored(make_job):
    job = make_job(program=RELEASE)
    job.settings = ["--sketch-size", "24MiB"]
    job.produce(made_up(1_500_000, vertices=10**9), "--partitions", 1, "--pack", 1000)
    worker = job.start("worker", "--publish-interval", "1h")
    job.await_snapshots()
    worker.stop()
    assert max(link.size for link in chain_of(job).links) > 3 << 20

    # With the input gone, only the segments can know of it.
    end = job.topics.ends(job.input)[0]
    job.topics.delete_before(job.input, 0, end)
    job.produce(made_up(1000, seed=2))
    job.start("run").await_log(f"restored {job.input}/0 at offset {end}")
    job.check()


def test_an_idle_job_writes_nothing_but_its_claims_at_a_restart(job):
    job.produce(made_up(5000), "--partitions", 3)
    first = job.start("run")
    job.check()
    first.stop()
    before = job.topics.ends(job.state)
    job.start("run").await_log("restored", times=3)
    eventually(lambda: is_tidy(job, 3), "the earlier claims to go")
    written = job.topics.ends(job.state)
    time.sleep(1.5)
    reports = job.topics.ends(job.output)
    time.sleep(3)
    assert job.topics.ends(job.state) == written
    assert job.topics.ends(job.output) <= [reports[0] + 1]
    added = Counter(
        (m.key().split(b"/")[0], m.value() is None)
        for m in job.topics.read(job.state) if m.offset() >= before[m.partition()]
    )
    assert added == {(kind, gone): 3 for kind in (b"owner", b"chain") for gone in (False, True)}


def test_undecodable_messages_are_set_aside_intact(job):
    good = avro_edges.edge(1, 2)
    half_good = avro_edges.batch(avro_edges.record(5, 6), avro_edges.record("", 6))
    bad = {
        b"\xff\x00 not Avro": "single-object",
        b"two words": "--input-format",
        b"": "single-object",
        b"\xc3\x01unknown!\x00": "fingerprint",
        good[:-2]: "cut short",
        good + b"\x00": "follow",
        half_good: "empty",
        avro_edges.edge(1, 2, 10**13): "limit",
        avro_edges.edge("x" * 5000, 2): "limit",
        avro_edges.BATCH_HEADER + b"\xfe\xff\xff\xff\xff\xff\xff\xff\x7f": "cut short",
    }
    job.topics.create(job.input, 1)
    job.topics.write(job.input, [good, *bad, None, good], key=b"k", headers=[("trace", b"\x00t")])
    job.sent = b"1 2\n1 2\n"
    job.start("run")
    report = job.check()
    assert (report["rejected"], report["skipped"]) == (len(bad), 1)

    rejected = job.topics.read(job.rejected)
    assert [message.value() for message in rejected] == list(bad)
    for offset, message in enumerate(rejected, 1):
        headers = dict(message.headers())
        assert message.key() == b"k" and headers["trace"] == b"\x00t"
        origin = [
            headers[f"edgesketch.{name}"].decode() for name in ("topic", "partition", "offset")
        ]
        assert origin == [job.input, "0", str(offset)]
        assert bad[message.value()] in headers["edgesketch.reason"].decode()


def test_a_message_too_large_for_the_rejected_topic_does_not_stop_its_partition(job):
    job.topics.create(job.input, 1)
    job.topics.create(job.rejected, 1, {"max.message.bytes": "2000"})
    job.topics.write(job.input, [b"x" + made_up(3000), b"small", avro_edges.edge(1, 2)])
    job.sent = b"1 2\n"
    job.start("run").await_log("max.message.bytes")
    assert job.check()["rejected"] == 2
    headers = {m.value(): dict(m.headers()) for m in job.topics.read(job.rejected)}
    assert "edgesketch.omitted" in headers[b""] and "edgesketch.omitted" not in headers[b"small"]


def test_the_state_topic_is_compacted_and_offsets_are_committed(job):
    job.produce(made_up(1000), "--partitions", 2)
    job.start("run")
    job.check()
    assert job.topics.config(job.state)["cleanup.policy"] == "compact"
    consumer = job.topics.consumer(job.name)
    partitions = [TopicPartition(job.input, partition) for partition in range(2)]
    ends = job.topics.ends(job.input)
    eventually(lambda: [p.offset for p in consumer.committed(partitions)] == ends, "the commits")
    consumer.close()


def test_a_state_topic_of_one_partition_serves(job):
    job.topics.create(job.state, 1, {"cleanup.policy": "compact"})
    job.produce(made_up(50_000), "--partitions", 2, "--pack", 100)
    first = job.start("run", "--publish-interval", "1s")
    job.check()
    first.stop()
    assert any(link.chunks for link in chain_of(job).links)
    job.produce(made_up(5000, seed=2))
    job.start("run").await_log("restored", times=2)
    job.check()


def test_show_follows_and_prints_a_page(job):
    where = ["--brokers", job.address, "--job", job.name]
    assert b"no report" in run("show", *where, status=1).stderr
    follower = job.spawn(["show", *where, "--follow", "--json"])
    job.produce(b"1 2\n", "--partitions", 1)
    job.start("run")
    follower.await_log('"events":1,')
    job.produce(b"2 3\n")
    follower.await_log('"events":2,')
    follower.kill()
    page = run("show", *where).stdout.decode()
    assert f"Job {job.name}: 1 partition, complete" in page and "Hubs" in page


def test_generate_sends_what_it_would_print(job):
    shape = ("--edges", 4000, "--vertices", 20000, "--seed", 1)
    run("generate", *shape, "--brokers", job.address, "--topics", job.input)
    job.sent = made_up(4000)
    job.start("run")
    job.check()


def test_produce_says_what_it_sent_before_a_bad_row(job):
    target = ("--brokers", job.address, "--topics", job.input)
    message = run("produce", "-", *target, stdin=b"1 2\n3 4\n5\n6 7\n", status=1).stderr.decode()
    assert "line 3" in message and "The 2 events before that were sent" in message
    assert sum(job.topics.ends(job.input)) == 2
