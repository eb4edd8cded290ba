"""Input that is gone or replaced is said, never hidden."""

import signal

import pytest

from harness.job import check_never_backwards, made_up
from harness.program import eventually
from harness.state import furthest_offset


def count_first_thousand(job):
    job.produce(made_up(1000), "--partitions", 1)
    both = job.start("run")
    job.check()
    return both


def check_stops_then_goes_on(job, *words):
    message = job.start("worker").await_exit(1)
    assert all(word in message for word in [*words, "--on-data-loss continue", "--job"]), message
    second = job.start("run", "--on-data-loss", "continue")
    eventually(lambda: not job.ask("show")["complete"], "a report of the loss")
    assert words[0] in " ".join(job.check(complete=False)["notes"])

    # The loss stays on record, and does not stop the job again.
    second.stop()
    job.produce(made_up(10, seed=9))
    job.start("run")
    assert words[0] in " ".join(job.check(complete=False)["notes"])
    check_never_backwards(job.reports())


def lose_next_500_of_700(job):
    counted, lines = job.sent, made_up(700, seed=2).splitlines(keepends=True)
    job.produce(b"".join(lines))
    job.topics.delete_before(job.input, 0, 1500)
    job.sent = counted + b"".join(lines[500:])


def test_retention_passes_a_stopped_job(job):
    count_first_thousand(job).stop()
    lose_next_500_of_700(job)
    check_stops_then_goes_on(job, "offsets 1000 to 1499 are lost", "retention")


def test_retention_passes_a_worker_that_is_still_in_its_group(job):
    job.produce(made_up(1000), "--partitions", 1)
    worker = job.start("worker", "-X", "session.timeout.ms=200000", "-X", "fetch.wait.max.ms=1")
    job.await_snapshots()
    worker.signal(signal.SIGSTOP)
    lose_next_500_of_700(job)
    worker.signal(signal.SIGCONT)
    assert "offsets 1000 to 1499 are lost" in worker.await_exit(1)


@pytest.mark.parametrize("new_length", [300, 1000, 2500])
@pytest.mark.parametrize("meanwhile", ["stopped", "frozen"])
def test_the_topic_is_deleted_and_made_again(job, meanwhile, new_length):
    job.settings += ["--sample-level", 1]
    both = count_first_thousand(job)
    both.stop()
    if meanwhile == "frozen":
        worker = job.start("worker", "-X", "session.timeout.ms=200000")
        worker.await_log("reading 1 partition")
        worker.signal(signal.SIGSTOP)
    job.topics.delete(job.input)
    job.produce(made_up(new_length, seed=2), "--partitions", 1)
    if meanwhile == "frozen":
        worker.signal(signal.SIGCONT)
        assert "made again" in worker.await_exit(1)
    check_stops_then_goes_on(job, "deleted and made again", "offset 1000")


def test_the_topic_is_replaced_under_a_running_worker(job):
    both = count_first_thousand(job)
    job.topics.delete(job.input)
    job.produce(made_up(2500, seed=2), "--partitions", 1)
    assert "made again" in both.await_exit(1)
    assert furthest_offset(job) == 1000


def test_a_topic_made_again_with_fewer_partitions(job):
    job.settings += ["--sample-level", 1]
    job.produce(made_up(4000), "--partitions", 4)
    first = job.start("run")
    job.check()
    first.stop()
    second = job.start("run", "--on-data-loss", "continue", "--publish-interval", "3s")
    second.await_log("reading 4 partitions")
    second.signal(signal.SIGSTOP)
    job.topics.delete(job.input)
    job.produce(made_up(300, seed=2), "--partitions", 2)
    waiting = job.spawn(["show", "--brokers", job.address, "--job", job.name, "--wait"])
    waiting.await_log("truncated or replaced")
    second.signal(signal.SIGCONT)
    assert "NOT COMPLETE" in waiting.await_exit(0)
    job.check(complete=False)


@pytest.mark.parametrize("regrown", [0, 800])
def test_the_log_is_truncated(make_cluster, make_job, regrown):
    cluster = make_cluster(1)
    job = make_job(cluster.address)
    job.produce(made_up(600), "--partitions", 1)
    segment = next(cluster.data(0).glob(f"{job.input}-0/*.log"))
    length = segment.stat().st_size
    job.produce(made_up(400, seed=2))
    both = job.start("run")
    job.check()
    both.stop()

    cluster.stop()
    with segment.open("r+b") as log:
        log.truncate(length)
    cluster.start()
    if regrown:
        counted, lines = job.sent, made_up(regrown, seed=3).splitlines(keepends=True)
        job.produce(b"".join(lines))
        job.sent = counted + b"".join(lines[400:])
    check_stops_then_goes_on(job, "truncated", "offset 1000", "offset 999" if regrown else "600")


def test_a_new_job_on_a_topic_without_its_beginning_runs_and_says_so(job):
    job.produce(made_up(1000), "--partitions", 1)
    job.topics.delete_before(job.input, 0, 400)
    job.sent = b"".join(job.sent.splitlines(keepends=True)[400:])
    job.start("run").await_log("counting starts at offset 400")
    assert "starts at offset 400" in job.check(complete=False)["notes"][0]


def test_a_compacted_input_draws_a_warning(job):
    job.topics.create(job.input, 1, {"cleanup.policy": "compact"})
    job.topics.create(job.state, 2)
    job.produce(b"1 2\n")
    both = job.start("run")
    both.await_log(f"warning: the input topic {job.input} is compacted")
    both.await_log("set its cleanup.policy to compact")
    assert "is compacted" in job.check()["notes"][0]
