"""The state topic: compacted, damaged, or of other settings."""

import re
from collections import Counter

import pytest

from harness.faults import EAGER_COMPACTION, corrupt_payload, corrupt_record
from harness.job import check_never_backwards, made_up
from harness.program import RELEASE, ROOT, eventually, report_of, run
from harness.state import Chain, chain_of, golden_records, is_tidy, records_of, write_golden_state

# So many edges take more than a segment's own record holds.
CHUNKED_EDGES = 10_000
GOLDEN_SETTINGS = ["--seed", 7, "--sketch-size", "16KiB", "--estimators", "degree"]
# The input topic of each, the number of its records, and the job's settings.
GOLDEN_JOBS = {
    "format1": ("golden-edges", 1302, GOLDEN_SETTINGS),
    "format2": ("golden2-edges", 21, [*GOLDEN_SETTINGS, "--sample-level", 2]),
}


def count_in_steps(job, steps, edges=1000):
    """Leaves one partition with a segment written for each step, and no process running."""
    job.topics.create(job.input, 1)
    worker = job.start("worker", "--publish-interval", "10ms")
    for seed in range(steps):
        job.produce(made_up(edges, seed=seed), "--pack", edges)
        job.await_snapshots()
    worker.stop()


def count_until_folded(job):
    """Leaves one partition with a spare, and no process running. Every segment has chunks."""
    job.topics.create(job.input, 1)
    worker = job.start("worker", "--publish-interval", "10ms")
    for seed in range(20):
        job.produce(made_up(CHUNKED_EDGES, seed=seed), "--pack", CHUNKED_EDGES)
        job.await_snapshots()
        if chain_of(job).spare:
            break
    worker.stop()
    chain = chain_of(job)
    assert chain.spare and all(segment.chunks for segment in chain.used)
    return chain


def stored_bytes(job, partitions=None):
    return sum(len(message.value() or b"") for message in job.topics.read(job.state, partitions))


def fetched_bytes(job, process):
    """From each partition of the state topic, by a process with `-X debug=fetch`."""
    pattern = rf"Enqueue \d+ message\(s\) \((\d+) bytes.* on {job.state} \[(\d+)\]"
    fetched = Counter()
    for size, partition in re.findall(pattern, process.log):
        fetched[int(partition)] += int(size)
    return fetched


def test_the_topic_stays_bounded_and_restores_hold_while_it_is_compacted(job):
    job.settings = ["--sketch-size", "64KiB"]
    job.topics.create(job.state, 3, EAGER_COMPACTION)
    job.produce(made_up(1000), "--partitions", 4)
    job.start("coordinator")
    job.start("worker", "--publish-interval", "50ms")
    # A chunk takes one record to write and one to remove.
    while sum(job.topics.ends(job.state)[1:]) // 2 <= 100:
        edges = made_up(8 * CHUNKED_EDGES, seed=len(job.processes), vertices=10**9)
        load = job.produce_slowly(edges, 8 * CHUNKED_EDGES, "--pack", 5000)
        visitor = job.start("worker", "--publish-interval", "50ms")
        visitor.await_log("reading 2 partitions")
        visitor.stop()
        load.await_exit(0)
        assert len(job.processes) < 200, "the segments have no chunks"
    job.check()
    assert not any("corrupt" in process.log for process in job.processes)
    eventually(lambda: is_tidy(job, 4), "the removal of what the chains do not use")

    def compacted():
        for partition in (1, 2):  # only a write closes a log segment
            job.topics.write(job.state, [None], key="chunk/none", partition=partition)
        return stored_bytes(job, [1, 2]) <= 4 * most

    most = 3 * (64 << 10)
    eventually(compacted, "three sketches' worth a partition: a first link, a tail and a spare")


@pytest.mark.parametrize("windows", [[], ["--window", "1s"]], ids=["whole graph", "windows"])
def test_the_topic_stays_bounded_while_no_coordinator_runs(job, windows):
    job.settings = ["--sketch-size", "32KiB", *windows]
    job.topics.create(job.input, 1)
    job.start("worker", "--publish-interval", "10ms").await_log("reading 1 partition")
    while len({m.key() for m in job.topics.read(job.state, [0])}) < 200:
        edges = made_up(20_000, seed=len(job.processes), vertices=10**9)
        job.produce_slowly(edges, 10_000).await_exit(0)
    job.await_snapshots()

    eventually(lambda: is_tidy(job, 1) and len(chain_of(job).links) < 50, "a short chain")
    job.stop_all()
    records = records_of(job)
    chain = Chain(records, 0)
    panes = sum((Counter(link.pane_events(records)) for link in chain.links), Counter())
    assert panes.total() == job.sent.count(b"\n")
    assert sum(map(len, records.values())) < (len(panes) + 3) * (32 << 10)


def test_a_takeover_reads_no_chunk_and_a_coordinator_not_the_history(make_job):
    job = make_job(program=RELEASE)
    job.topics.create(job.input, 1)
    worker = job.start("worker", "--publish-interval", "10ms")
    while not job.sent or stored_bytes(job) <= 12 * chain_of(job).size:
        edges = made_up(400_000, seed=len(job.processes), vertices=10**9)
        job.produce_slowly(edges, 400_000, "--pack", 5000).await_exit(0)
        job.await_snapshots()
        assert len(job.processes) < 30, "the chain grows with its history"
    worker.stop()
    size = chain_of(job).size
    assert stored_bytes(job) > 10 * size

    coordinator = job.start("coordinator", "-X", "debug=fetch")
    job.check()
    fetched = fetched_bytes(job, coordinator)
    assert size <= fetched.total() and fetched.total() - fetched[0] < 1.5 * size

    # With the input gone, only the segments can know of it.
    job.topics.delete_before(job.input, 0, -1)
    successor = job.start("worker", "-X", "debug=fetch")
    successor.await_log("reading 1 partition")
    assert set(fetched_bytes(job, successor)) == {0}
    job.produce(b"1 2\n")
    job.check()


@pytest.mark.parametrize("corrupt", [corrupt_payload, corrupt_record])
def test_a_corrupt_segment_ends_the_chain_before_it(job, corrupt):
    count_in_steps(job, 4)
    # A worker that finds the topic still empty begins the chain with an empty segment.
    *_, sound, damaged, _ = chain_of(job).links
    offset = sound.counts.next_offset
    corrupt(job, damaged)
    job.topics.write(job.state, [b"{"], key="segment/junk", partition=0)
    coordinator = job.start("coordinator")
    coordinator.await_log("is corrupt", times=2)
    assert "its key is malformed" in coordinator.log
    eventually(lambda: chain_of(job).next_offset == offset, "the segment to be discarded")
    job.start("worker").await_log(f"restored {job.input}/0 at offset {offset}")
    job.check()
    eventually(lambda: chain_of(job).next_offset == 4 and not chain_of(job).unused, "the repair")


def test_a_corrupt_first_link_gives_way_to_the_spare(job):
    chain = count_until_folded(job)
    offset = chain.spare.counts.next_offset
    job.topics.delete_before(job.input, 0, offset)
    corrupt_payload(job, chain.links[0])
    job.start("coordinator").await_log("is discarded: its checksum does not match")
    eventually(lambda: not chain_of(job).links, "the segment to be discarded")
    job.start("worker").await_log(f"restored {job.input}/0 at offset {offset}")
    job.check()


def test_torn_segments_give_way_to_the_input(job):
    job.topics.create(job.state, 4, {"cleanup.policy": "compact,delete"})
    count_until_folded(job)
    job.topics.delete_records(job.state, dict.fromkeys((1, 2, 3), -1))
    job.start("coordinator").await_log("chunk 1 of 1 is missing", times=2)
    job.start("worker")
    job.check()


@pytest.mark.parametrize("corrupt", [corrupt_payload, corrupt_record], ids=["payload", "record"])
def test_an_idle_worker_replaces_a_segment_that_was_found_corrupt(job, corrupt):
    job.produce(made_up(1000), "--partitions", 1)
    job.start("worker")
    job.await_snapshots()
    damaged = chain_of(job).links[-1]
    corrupt(job, damaged)
    job.start("coordinator").await_log("is corrupt")
    job.check()
    check_never_backwards(job.reports())

    def replaced():
        chain = chain_of(job)
        return chain.next_offset == 1000 and chain.links[-1].key != damaged.key

    eventually(replaced, "a new segment")


@pytest.mark.parametrize("command", ["worker", "coordinator"])
def test_other_settings_are_refused_with_the_state_untouched(job, command):
    count_in_steps(job, 1)
    ends = job.topics.ends(job.state), job.topics.ends(job.output)
    others = {"seed": 1, "sketch-size": "1MiB", "estimators": "summary", "sample-level": 0}
    for setting, value in others.items():
        message = run(*job.arguments(command, f"--{setting}", value), status=1).stderr.decode()
        assert f"setting {setting} differs" in message
    assert (job.topics.ends(job.state), job.topics.ends(job.output)) == ends


def test_of_two_settings_that_start_together_one_holds(job):
    job.produce(made_up(1000), "--partitions", 2)
    rivals = {seed: job.start("run", "--seed", seed) for seed in (1, 2)}
    eventually(lambda: not all(rival.alive for rival in rivals.values()), "one to be refused")
    job.settings += ["--seed", next(seed for seed, rival in rivals.items() if rival.alive)]
    job.check()
    assert sum(key.startswith("job/") for key in job.topics.latest(job.state, [0])) == 1


@pytest.mark.parametrize("made_again", [False, True])
def test_a_state_topic_that_is_deleted_stops_the_job_which_then_rebuilds(job, made_again):
    job.produce(made_up(1000), "--partitions", 1)
    worker = job.start("worker")
    job.await_snapshots()
    job.topics.delete(job.state)
    if made_again:
        job.topics.create(job.state, 8, {"cleanup.policy": "compact"})
    assert "lost the job's state" in worker.await_exit(1)
    job.start("run")
    job.check()


@pytest.mark.parametrize("name", GOLDEN_JOBS)
def test_a_released_state_topic_is_restored(job, name):
    job.input, records, job.settings = GOLDEN_JOBS[name]
    write_golden_state(job, name, 8)
    # The input has the length that it had, and retention has taken all of it.
    if not job.topics.partition_count(job.input):
        job.topics.create(job.input, 1)
        job.topics.write(job.input, [b""] * records)
        job.topics.delete_before(job.input, 0, records)
    job.sent = (ROOT / "tests/golden/edges.txt").read_bytes()
    job.columns = ["--delta-field", 3]
    job.start("run").await_log(f"restored {job.input}/0 at offset {records}")
    job.check()


@pytest.mark.parametrize("name", ["format2", "format2-windows"])
def test_the_golden_state_reads_and_writes_the_same_without_the_program(name):
    latest = {key: value for _, key, value in golden_records(name)}
    records = {key: value for key, value in latest.items() if value is not None}
    chain = Chain(records, 0)
    assert chain.spare and chain.links[0].folded and not chain.links[-1].folded
    assert chain.links[0].chunks and not chain.links[-1].chunks
    assert all(segment.encode() == records[segment.key] for segment in chain.used)
    events = sum(sum(link.pane_events(records).values()) for link in chain.links)
    assert events == chain.links[-1].counts.events == 1302


def test_a_released_avro_report_is_read(job):
    golden = ROOT / "tests/golden"
    job.topics.create(job.output, 1)
    job.topics.write(job.output, [(golden / "report1.avro").read_bytes()], key="golden")
    report = job.ask("show", "--job", "golden", "--output-topic", job.output)
    flags = ("--delta-field", 3, "--estimators", "all")
    expected = report_of("analyze", golden / "edges.txt", *flags)
    assert (report["events"], report["fingerprint"]) == (1302, expected["fingerprint"])
    assert set(report["estimates"]) <= set(expected["estimates"]) and len(report["estimates"]) == 9
    assert report["estimates"]["summary"]["edges"] == expected["estimates"]["summary"]["edges"]
