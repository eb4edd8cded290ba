"""Brokers that restart, die or hang."""

import signal
import time

from harness.job import check_never_backwards, made_up
from harness.web import Site


def test_the_only_broker_is_away_for_a_while(make_cluster, make_job):
    cluster = make_cluster(1)
    job = make_job(cluster.address)
    job.produce(made_up(5000), "--partitions", 4)
    worker, coordinator = job.start("worker"), job.start("coordinator")
    job.check()
    load = job.produce_slowly(made_up(20_000, seed=2), 4000)
    time.sleep(2)
    cluster.stop()
    for process in (worker, coordinator):
        process.await_log(f"cannot reach the brokers, and will keep trying: {job.address}")
    before = worker.resident_kib()
    time.sleep(15)
    assert worker.resident_kib() < before + 20_000
    assert worker.log.count("\n") < 15
    cluster.start()
    load.await_exit(0)
    job.check()
    for process in (worker, coordinator):
        process.await_log("can reach the brokers again")
    check_never_backwards(job.reports())


def test_one_broker_of_three_is_lost(make_cluster, make_job):
    cluster = make_cluster(3)
    job = make_job(cluster.address)
    job.produce(made_up(5000), "--partitions", 6)
    processes = [job.start("worker"), job.start("run")]
    job.check()
    load = job.produce_slowly(made_up(30_000, seed=2), 4000)
    time.sleep(2)
    cluster.stop(job.topics.admin.list_topics(timeout=60).topics[job.state].partitions[0].leader)
    load.await_exit(0)
    job.check()

    # A restore, and a takeover, with the broker still gone.
    assert all(process.alive for process in processes)
    processes[1].kill()
    job.start("coordinator")
    job.produce(made_up(1000, seed=3))
    job.check()
    check_never_backwards(job.reports())


def test_sigterm_ends_a_process_whose_broker_hangs(make_cluster, make_job):
    cluster = make_cluster(1)
    job = make_job(cluster.address)
    job.produce(made_up(1000), "--partitions", 2)
    both = job.start("run", "--publish-interval", "1h", "--shutdown-timeout", "3s", "--http", 0)
    job.await_snapshots()
    job.produce(made_up(1000, seed=2))
    time.sleep(1)
    cluster.processes[0].send_signal(signal.SIGSTOP)
    site = Site(both)
    both.signal(signal.SIGTERM)
    assert "stopping" in site.await_status("/readyz", 503)
    assert "not every last segment was written" in both.await_exit(0)
    cluster.processes[0].send_signal(signal.SIGCONT)
    job.start("run")
    job.check()
