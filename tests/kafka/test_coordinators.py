"""One coordinator publishes at a time, and reports never go backwards."""

import json
import signal
import time

from harness.faults import corrupt_payload
from harness.job import check_never_backwards, made_up
from harness.program import eventually, run
from harness.state import chain_of


def role(coordinator):
    lines = [line for line in coordinator.log.splitlines() if "publishes" in line]
    return lines[-1].split(": ")[1] if lines else None


def settle(coordinators):
    """Returns the leader."""
    expected = ["leading"] + ["standing by"] * (len(coordinators) - 1)
    eventually(lambda: sorted(map(str, map(role, coordinators))) == expected, "one leader")
    return next(one for one in coordinators if role(one) == "leading")


def test_one_publishes_and_another_takes_over(job):
    job.produce(made_up(1000), "--partitions", 4)
    job.start("worker")
    # The number of hubs tells which of them wrote a report.
    coordinators = [job.start("coordinator", "--hubs", hubs) for hubs in (1, 2, 3)]
    alive = list(coordinators)
    for seed, fault in enumerate([signal.SIGKILL, signal.SIGSTOP, None]):
        leader = settle(alive)
        job.wait()
        known = len(job.reports())
        job.produce_slowly(made_up(3000, seed=seed), 2000).await_exit(0)
        job.wait()
        authors = {len(r["estimates"]["degree"]["hubs"]) for r in job.reports()[known:]}
        assert authors == {coordinators.index(leader) + 1}
        if fault:
            leader.signal(fault)
            alive.remove(leader)

    for coordinator in coordinators:
        coordinator.signal(signal.SIGCONT)
    job.produce_slowly(made_up(3000, seed=9), 2000).await_exit(0)
    assert job.wait()["fingerprint"] == job.expected()["fingerprint"]
    check_never_backwards(job.reports())


def test_reports_are_not_complete_until_every_partition_is_covered(job):
    job.produce(made_up(4000), "--partitions", 4)
    job.start("coordinator").await_log("leading")
    first = eventually(job.reports, "a report")[0]
    assert not first["complete"] and "no worker has written a snapshot" in first["notes"][0]
    job.start("worker")
    job.check()
    assert all(report["complete"] == (len(report["offsets"]) == 4) for report in job.reports())


def test_a_restarted_coordinator_waits_rather_than_go_back(job):
    job.produce(made_up(1000), "--partitions", 1)
    both = job.start("run")
    job.check()
    job.produce(made_up(1000, seed=2))
    job.check()
    both.stop()
    corrupt_payload(job, chain_of(job).links[-1])
    published = len(job.reports())
    job.start("coordinator").await_log("behind the last report")
    time.sleep(1)
    assert len(job.reports()) == published

    job.start("worker")
    job.produce(made_up(10, seed=3))
    job.check()
    check_never_backwards(job.reports())


def test_a_stale_report_is_passed_over_and_followed_by_a_fresh_one(job):
    job.produce(made_up(1000), "--partitions", 1)
    job.start("run")
    stale = job.check()
    job.produce(made_up(1000, seed=2))
    job.check()
    job.topics.write(job.output, [json.dumps(stale).encode(), b"junk"], key=job.name)
    assert job.ask("show")["events"] == 2000
    eventually(lambda: b'"events":2000,' in job.topics.read(job.output)[-1].value(), "the repair")


def test_jobs_can_share_an_output_topic(job, make_job):
    other = make_job()
    for edges, one in ((b"1 2\n", job), (b"3 4\n5 6\n", other)):
        one.produce(edges, "--partitions", 1)
        one.start("run", "--output-topic", job.output)
        assert one.ask("show", "--wait", "--output-topic", job.output)["job"] == one.name
    assert job.ask("show")["events"] == 1


def test_status_shows_end_snapshot_lag_and_age(job):
    where = ("--brokers", job.address, "--job", job.name)
    assert b"there is no job" in run("status", *where, status=1).stderr
    job.produce(made_up(1000), "--partitions", 1)
    worker = job.start("worker")
    job.await_snapshots()
    worker.stop()
    job.produce(made_up(234, seed=2))
    job.topics.widen(job.input, 2)
    rows = job.ask("status")["partitions"]
    assert [(r["end_offset"], r["snapshot_offset"], r["lag"]) for r in rows] == [
        (1234, 1000, 234), (0, None, 0)
    ]
    assert [row["segments"] for row in rows] == [len(chain_of(job).links), 0]
    assert rows[0]["snapshot_bytes"] == chain_of(job).size > 0
    assert rows[0]["age_ms"] > 0 and rows[1]["age_ms"] is None
    line = run("status", *where).stdout.decode().splitlines()[1]
    assert line.split()[:5] == [job.input, "0", "1,234", "1,000", "234"]
