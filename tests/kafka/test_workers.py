"""Every event counts once, whatever happens to the workers."""

import signal
import time

from harness import avro_edges
from harness.faults import kill_at_next_snapshot, transact, unfinished_snapshots
from harness.job import check_never_backwards, made_up
from harness.program import PATIENCE_SECONDS, RELEASE, eventually


def test_workers_killed_in_mid_snapshot_lose_nothing_and_leave_no_chunks(make_job):
    job = make_job(program=RELEASE)
    job.settings = []
    job.produce(made_up(500_000, vertices=10**9), "--partitions", 1, "--pack", 1000)
    load = job.produce_slowly(made_up(30_000, seed=2), 3000)
    job.start("coordinator").await_log("leading")
    for _ in range(12):
        job.produce(made_up(10, seed=3))
        kill_at_next_snapshot(job, [job.start("worker")], PATIENCE_SECONDS)
        if orphans := unfinished_snapshots(job):
            break
    assert orphans, "no kill came in the middle of a snapshot"

    job.start("worker")
    load.await_exit(0)
    job.produce(made_up(10, seed=4))
    job.check()

    def tidy():
        keys = job.topics.latest(job.state)
        listed = {key.removeprefix("snapshot/") for key in keys if key.startswith("snapshot/")}
        chunked = {key[6:].rsplit("/", 1)[0] for key in keys if key.startswith("chunk/")}
        return len(listed) <= 2 and chunked == listed and not unfinished_snapshots(job)

    eventually(tidy, "old and orphaned chunks to go")


def test_workers_join_and_leave_under_load_and_during_a_restore(job):
    job.produce(made_up(50_000), "--partitions", 24, "--pack", 100)
    first = job.start("worker")
    job.await_snapshots()
    first.stop()
    job.start("coordinator")
    load = job.produce_slowly(made_up(60_000, seed=2), 6000)
    previous = job.start("worker")
    for leave in ("stop", "kill", "stop"):
        previous.await_log("restored")
        joiner = job.start("worker")
        getattr(previous, leave)()
        previous = joiner
    previous.await_log("restored")
    job.start("worker").await_log("reading 12 partitions")
    load.await_exit(0)
    job.check()
    check_never_backwards(job.reports())


def test_a_frozen_worker_wakes_and_writes_stale_snapshots_to_no_effect(job):
    job.produce(made_up(1000), "--partitions", 2)
    job.start("coordinator")
    sleeper = job.start("worker", "--publish-interval", "1h")
    job.check()
    job.produce(made_up(5000, seed=2))
    time.sleep(1)
    sleeper.signal(signal.SIGSTOP)

    job.produce(made_up(5000, seed=3))
    successor = job.start("worker")
    job.check()
    sleeper.signal(signal.SIGCONT)
    sleeper.await_log("reading 1 partition")
    job.produce(made_up(5000, seed=4))
    sleeper.stop()
    job.check()
    assert successor.alive
    check_never_backwards(job.reports())


def test_a_stale_snapshot_that_lands_last_is_not_the_one_restored(job):
    job.produce(made_up(1000), "--partitions", 1)
    worker = job.start("worker")
    job.await_snapshots()
    stale = job.topics.latest(job.state)
    for seed in (2, 3, 4):
        job.produce(made_up(1000, seed=seed))
        job.await_snapshots()
    worker.stop()
    for key, message in sorted(stale.items()):
        job.topics.write(job.state, [message.value()], key=key, partition=message.partition())
    job.start("run").await_log("at offset 4000")
    job.check()


def test_aborted_events_never_count_and_markers_do_not_stall(job):
    job.topics.create(job.input, 2)
    transact(job, [(n, n + 1) for n in range(50)], commit=True)
    transact(job, [(n, n + 2) for n in range(50)], commit=False)
    first = job.start("run")
    job.check()
    transact(job, [(n, n + 3) for n in range(50)], commit=False)
    transact(job, [(n, n + 4) for n in range(50)], commit=True)
    eventually(lambda: sum(job.topics.ends(job.input)) == 208, "the markers")
    report = job.check()
    assert [o["next_offset"] for o in report["offsets"]] == job.topics.ends(job.input)

    # A restore at a trailing marker, with a transaction that is still open behind it.
    first.stop()
    producer = job.topics.producer(transactional_id=job.name)
    producer.init_transactions(PATIENCE_SECONDS)
    producer.begin_transaction()
    producer.produce(job.input, avro_edges.edge(7, 700), partition=0)
    producer.flush(PATIENCE_SECONDS)
    job.start("run").await_log("reading 2 partitions")
    job.check()
    producer.commit_transaction(PATIENCE_SECONDS)
    job.sent += b"7 700\n"
    eventually(lambda: job.wait()["events"] == 101, "the committed edge")
    job.check()


def test_partitions_that_are_added_empty_or_all_rejected(job):
    job.produce(made_up(2000), "--partitions", 2)
    job.start("run")
    job.check()
    job.topics.widen(job.input, 5)
    job.topics.write(job.input, [b"junk"] * 3, partition=2)
    job.topics.write(job.input, [avro_edges.edge(1, 2)], partition=3)
    job.sent += b"1 2\n"
    report = job.check()
    assert [o["next_offset"] for o in report["offsets"]][2:] == [3, 1, 0]
    assert report["rejected"] == 3


def test_sigterm_writes_a_last_snapshot_and_leaves_the_group(job):
    job.produce(made_up(1000), "--partitions", 3)
    # Without a clean leave, the next worker would wait out this session, and the test give up.
    worker = job.start("worker", "--publish-interval", "1h", "-X", "session.timeout.ms=290000")
    job.await_snapshots()
    job.produce(made_up(3000, seed=2))
    job.topics.write(job.input, [b"junk"], partition=0)
    worker.await_log("rejected offset")
    rows = job.ask("status")["partitions"]
    assert sum(row["lag"] for row in rows) > 0
    assert "clean end" not in worker.stop()
    row = job.ask("status")["partitions"][0]
    assert row["lag"] == 0 and row["snapshot_offset"] == job.topics.ends(job.input)[0]
    assert len(job.topics.read(job.rejected)) == 1
    job.start("run")
    assert job.check()["rejected"] == 1
