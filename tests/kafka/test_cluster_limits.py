"""A job fits itself to the cluster's limit on messages and to its policy for new topics."""

import pytest

from broker.cluster import USER
from harness import acls
from harness.job import made_up
from harness.program import RELEASE, eventually
from harness.state import chain_of, is_tidy

STATE_TUNING = {"segment.ms", "segment.bytes", "min.cleanable.dirty.ratio", "delete.retention.ms"}


def forbid_describing_settings(job):
    """Returns the flags of a user who may do all else that a worker does."""
    for topic in (job.output, job.rejected):
        job.topics.create(topic, 1)
    topics = (job.input, job.state, job.output, job.rejected)
    grants = [acls.Grant(USER, how, "topic", name) for how in ("Read", "Write") for name in topics]
    acls.allow(job.topics, [*grants, acls.Grant(USER, "Read", "group", job.name)])
    return acls.login()


@pytest.mark.parametrize("limit", [256 << 10, 33_000])
@pytest.mark.parametrize("how", ["described", "hidden", "lowered"])
def test_chunks_fit_the_limit_of_the_state_topic(make_job, limit, how):
    job = make_job(program=RELEASE)
    job.settings = []
    limited = {"max.message.bytes": str(limit)}
    job.topics.create(job.input, 1)
    job.topics.create(job.state, 3, {"cleanup.policy": "compact"})
    if how != "lowered":
        job.topics.configure(job.state, limited)
    worker = job.start("worker", *(forbid_describing_settings(job) if how == "hidden" else []))
    job.produce(made_up(1000))
    job.await_snapshots()
    if how == "lowered":
        job.topics.configure(job.state, limited)

    job.produce(made_up(400_000, seed=2, vertices=10**9), "--pack", 1000)
    job.await_snapshots()
    eventually(lambda: any(link.size > 2 * limit for link in chain_of(job).links), "a large link")
    assert ("refuses large records" in worker.log) == (how != "described")
    job.start("coordinator")
    job.check()
    eventually(lambda: is_tidy(job, 1), "the chunks of refused segments to go")


@pytest.mark.parametrize(
    "setting, cost", [("segment.ms", "obsolete state stays"), ("segment.bytes", "1 GiB")]
)
def test_only_the_setting_that_a_policy_refuses_is_dropped(make_job, setting, cost):
    job = make_job(prefix=f"refuse-{setting}")
    job.produce(made_up(1000), "--partitions", 1)
    worker = job.start("worker")
    job.await_snapshots()
    assert set(job.topics.config(job.state)) == (
        STATE_TUNING - {setting} | {"cleanup.policy"}
    )
    assert "min.compaction.lag.ms" in job.topics.config(job.output)
    [warning] = [line for line in worker.log.splitlines() if "the cluster refuses" in line]
    for words in ("warning", f"{setting}=", job.state, "not allowed here", cost):
        assert words in warning
    job.start("coordinator")
    job.check()
