"""A job keeps out of other groups, and never mixes two readings of its input."""

import pytest
from confluent_kafka import TopicPartition

from harness.job import made_up
from harness.program import CHECKED, eventually

ROWS = [b'{"src": %d, "dst": %d, "via": 0}' % (n, n + 1) for n in range(100)]


@pytest.fixture
def filled(job):
    job.topics.create(job.input, 2)
    job.topics.write(job.input, ROWS, partition=0)
    job.sent = b"".join(b"%d %d\n" % (n, n + 1) for n in range(100))
    return job


def refusal(job, command, *flags):
    return job.start(command, *flags).await_exit(1)


def committed(job, group, topic):
    consumer = job.topics.consumer(group)
    try:
        return consumer.committed([TopicPartition(topic, 0)], 60)[0].offset
    finally:
        consumer.close()


@pytest.mark.parametrize("same_topic", [True, False])
def test_the_group_of_a_live_application_is_not_joined(filled, make_job, same_topic):
    job, neighbour = filled, filled if same_topic else make_job()
    if not same_topic:
        job.topics.create(neighbour.input, 2)
    assignments = []
    consumer = job.topics.consumer(job.name)
    consumer.subscribe([neighbour.input], on_assign=lambda _, given: assignments.append(given))
    try:
        eventually(lambda: consumer.poll(0.1) and assignments, "the application's partitions")
        message = refusal(job, "run")
        assert f"the consumer group {job.name} belongs to another" in message
        assert "--group-id" in message and not job.topics.partition_count(job.state)
        job.start("run", "--group-id", f"{job.name}-sketch")
        job.check()
        consumer.poll(0.1)
        assert [len(given) for given in assignments] == [2]
    finally:
        consumer.close()


def test_the_offsets_of_a_stopped_application_are_not_moved(filled):
    job = filled
    consumer = job.topics.consumer(job.name)
    consumer.commit(offsets=[TopicPartition(job.input, 0, 10)], asynchronous=False)
    consumer.close()
    assert "offsets that this job did not write" in refusal(job, "worker")
    own = job.start("run", "--group-id", f"{job.name}-sketch")
    job.check()
    own.stop()
    assert committed(job, job.name, job.input) == 10
    assert committed(job, f"{job.name}-sketch", job.input) == 100
    assert "belongs to another" in refusal(job, "worker", "--accept-change", "group-id")


def test_a_changed_field_is_refused_by_name_until_it_is_accepted(filled):
    job = filled
    first = job.start("run")
    job.check()
    for flag, value in (("dst-field", "via"), ("tombstones", "delete"), ("op-field", "via")):
        message = refusal(job, "worker", f"--{flag}", value)
        assert f"--{flag} is not set in the job, and '{value}' here" in message
        assert f"--accept-change {flag}" in message

    # The worker that still reads the old field stops, so that no two readings go on side by side.
    job.start("run", "--dst-field", "via", "--accept-change", "dst-field")
    assert "--dst-field is 'via' in the job" in first.await_exit(1)
    job.topics.write(job.input, [b'{"src": 7, "via": 8}'])
    job.sent += b"7 8\n"
    assert any("--dst-field was not set until" in note for note in job.check()["notes"])


def test_another_team_with_the_same_job_name_is_refused_and_a_topic_can_be_added(filled, make_job):
    job, other = filled, make_job()
    first = job.start("run")
    job.check()
    first.stop()
    other.produce(made_up(50), "--partitions", 1)
    for command in ("worker", "coordinator"):
        message = refusal(job, command, "--topics", other.input)
        assert f"--topics is '{job.input}' in the job, and '{other.input}' here" in message
    job.sent += other.sent
    job.start("run", "--topics", f"{other.input},{job.input}", "--accept-change", "topics")
    eventually(lambda: job.wait()["events"] == 150, "the added topic")
    job.check()


def test_a_job_of_the_release_keeps_its_group_and_takes_on_its_first_flags(filled, release):
    job = filled
    job.program = release.program
    job.start("run", "--dst-field", "dst")
    job.check()
    job.stop_all()
    job.program = CHECKED
    assert "--group-id is" in refusal(job, "worker", "--group-id", f"{job.name}-new")
    job.start("run", "--dst-field", "dst")
    job.topics.write(job.input, [ROWS[0]], partition=0)
    job.sent += b"0 1\n"
    job.check()
    assert "--dst-field is 'dst' in the job" in refusal(job, "worker", "--dst-field", "via")
    job.stop_all()
    assert committed(job, job.name, job.input) == 101


def test_show_waits_for_the_new_job_after_the_state_topic_was_deleted(filled):
    job = filled
    first = job.start("run")
    old = job.check()
    first.stop()
    job.topics.delete(job.state)
    show = job.spawn(["show", "--brokers", job.address, "--job", job.name, "--wait", "--json"])
    show.await_log("waiting for a new one")
    job.start("run", "--dst-field", "via")
    assert old["fingerprint"] not in show.await_exit(0)
    job.sent = b"".join(b"%d 0\n" % n for n in range(100))
    assert job.check()["fingerprint"] in show.log
