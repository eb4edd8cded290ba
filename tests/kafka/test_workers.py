"""Every event counts once, whatever happens to the workers."""

import signal
import time

import pytest

from harness import avro_edges
from harness.faults import signal_at_segment, transact
from harness.job import check_never_backwards, made_up
from harness.program import PATIENCE_SECONDS, RELEASE, eventually
from harness.state import Chain, chain_of, is_tidy, records_of


@pytest.mark.parametrize("folded", [False, True], ids=["appending", "folding"])
def test_workers_killed_in_mid_segment_lose_nothing_and_leave_no_chunks(make_job, folded):
    job = make_job(program=RELEASE)
    job.settings = []
    job.produce(made_up(500_000, vertices=10**9), "--partitions", 1, "--pack", 1000)
    job.start("coordinator", "--publish-interval", "2s").await_log("leading")
    for seed in range(2, 14):
        more = made_up(300_000, seed=seed, vertices=10**9)
        load = job.produce_slowly(more, 150_000, "--pack", 1000)
        victim = job.start("worker", "--publish-interval", "100ms")
        signal_at_segment(
            job, [victim], signal.SIGKILL, lambda new: not new.whole and new.folded == folded, 15
        )
        load.await_exit(0)
        segments = chain_of(job).segments.values()
        if torn := [one for one in segments if not one.whole and one.folded == folded]:
            break
    assert torn, "no kill came in the middle of a segment"

    job.start("worker")
    job.produce(made_up(10, seed=4))
    job.check()
    eventually(lambda: is_tidy(job, 1), "old and orphaned chunks to go")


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


def test_a_frozen_worker_wakes_and_writes_stale_segments_to_no_effect(job):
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


def test_a_stale_branch_that_lands_last_is_not_the_one_restored(job):
    job.topics.create(job.input, 1)
    worker = job.start("worker")
    for seed in (1, 2):
        job.produce(made_up(1000, seed=seed))
        job.await_snapshots()
    worker.stop()
    # The worker's last segment is held up until its successor has passed it.
    stale = records_of(job)
    job.topics.write(job.state, [None], key=chain_of(job).links[-1].key, partition=0)
    job.produce(made_up(2000, seed=3))
    worker = job.start("worker")
    job.await_snapshots()
    eventually(lambda: is_tidy(job, 1), "the first worker's claim to go")
    worker.stop()
    for key, value in stale.items():
        job.topics.write(job.state, [value], key=key, partition=0)
    assert chain_of(job).unused
    job.start("run").await_log("at offset 4000")
    job.check()
    eventually(lambda: is_tidy(job, 1), "the stale branch to go")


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


def test_sigterm_writes_a_last_segment_and_leaves_the_group(job):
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


def test_a_worker_with_little_memory_and_many_partitions_writes_early(job):
    job.produce(made_up(1000), "--partitions", 48)
    worker = job.start("worker", "--memory", "1MiB", "--publish-interval", "1h")
    job.await_snapshots()
    job.produce(made_up(400_000, seed=2, vertices=10**9), "--pack", 100)

    def unwritten():
        index = records_of(job, [0])
        ends = (link for partition in range(48) for link in Chain(index, partition).links[-1:])
        return 401_000 - sum(link.counts.events for link in ends)

    # Only the lack of memory makes it write again within the hour. An edge takes at least 8 bytes.
    eventually(lambda: unwritten() <= (1 << 20) // 8, "all that does not fit to be written")
    worker.stop()
    job.start("run", "--memory", "1MiB")
    job.check()
