"""A wrong address, topic, password or permission is named."""

import os
import re
import shlex

import pytest

from broker.cluster import HOST, PASSWORD, USER, free_port, run_tool
from harness import avro_edges
from harness.job import made_up
from harness.program import failure_of


def login(password=PASSWORD):
    properties = {"security.protocol": "SASL_PLAINTEXT", "sasl.mechanism": "PLAIN",
                  "sasl.username": USER, "sasl.password": password}
    flags = [flag for name, value in properties.items() for flag in ("-X", f"{name}={value}")]
    return ["--brokers", os.environ["TEST_LOGIN_BROKER"], *flags]


def allow(job, operations, *resources):
    named = [flag for operation in operations.split() for flag in ("--operation", operation)]
    principal = ("--allow-principal", f"User:{USER}")
    run_tool(job.address, "AclCommand", "--add", *principal, *named, *resources)


@pytest.mark.parametrize("command", ["run", "show", "status"])
def test_a_wrong_address(job, command):
    address = f"{HOST}:{free_port()}"
    message = failure_of(*job.arguments(command, "--brokers", address, "--connect-timeout", "2s"))
    assert f"no broker answers at {address}" in message and "Connection refused" in message


def test_a_missing_login(job):
    where = ("--brokers", os.environ["TEST_LOGIN_BROKER"])
    assert re.search("login|SASL", failure_of(*job.arguments("worker", *where)))


def test_a_wrong_topic(job):
    assert f"the input topic {job.input} does not exist" in failure_of(*job.arguments("run"))
    assert not job.topics.partition_count(job.input) and not job.topics.partition_count(job.state)


def test_a_wrong_password(job):
    debug = ("--log-level", "debug", "-X", "debug=all")
    message = failure_of(*job.arguments("run", *login("hunter2"), *debug))
    assert "refused the login" in message and "Invalid username or password" in message
    assert "hunter2" not in message


def test_each_missing_permission_is_named_until_the_least_ones_suffice(job):
    def complaint():
        message = job.start("worker", *login()).await_exit(1)
        assert "permission denied" in message and PASSWORD not in message
        return message.split("error: ")[1]

    job.produce(made_up(100), "--partitions", 1)
    assert job.input in complaint()
    allow(job, "Read", "--topic", job.input)
    assert job.state in complaint()
    allow(job, "Read", "--topic", job.state, "--topic", job.output)
    allow(job, "Describe", "--topic", job.rejected)

    commands = complaint().split("like this: ")[1].strip().split(" ; ")
    assert len(commands) == 3
    for command in commands:
        run_tool(job.address, "TopicCommand", *shlex.split(command)[3:])
    assert re.search(f"writing to the topic {job.state}", complaint())
    allow(job, "Write", "--topic", job.state, "--topic", job.output)
    assert f"in the group {job.name}" in complaint()
    allow(job, "Read", "--group", job.name, "--group", f"{job.name}.coordinator")
    both = job.start("run", *login())
    job.check()

    # A rejected record that cannot be written holds back every snapshot that would pass it.
    job.topics.write(job.input, [b"junk", avro_edges.edge(1, 2)])
    job.sent += b"1 2\n"
    assert f"writing to the topic {job.rejected}: permission denied" in both.await_exit(1)
    assert max(m["facts"]["next_offset"] for m in job.manifests().values()) == 100
    allow(job, "Write", "--topic", job.rejected)
    job.start("run", *login())
    assert job.check()["rejected"] == len(job.topics.read(job.rejected)) == 1
