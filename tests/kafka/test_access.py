"""A wrong address, topic, password or permission is named."""

import os
import re
import shlex

import pytest

from broker.cluster import HOST, PASSWORD, USER, free_port, run_tool
from harness import acls, avro_edges
from harness.acls import login
from harness.job import made_up
from harness.program import ROOT, failure_of, report_of, run
from harness.state import furthest_offset


def allow(job, operation, *names, kind="topic"):
    acls.allow(job.topics, [acls.Grant(USER, operation, kind, name) for name in names])


def documented_grants(job):
    """The manual's table of permissions, for users who are named after their commands."""
    page = (ROOT / "docs/security.md").read_text()
    table = re.search(r"^\| command \|.*?\n\n", page, re.MULTILINE | re.DOTALL)[0].strip()
    head, _, *rows = [line.strip("|").split("|") for line in table.splitlines()]
    for command, *cells in rows:
        user = command.split("`")[1]
        for title, cell in zip(head[1:], cells):
            kind = "group" if "group" in title else "topic"
            name = title.split("`")[1].replace("JOB", job.name) if "`" in title else job.input
            for operation in re.findall(r"\w+", cell):
                yield acls.Grant(user, operation, kind, name)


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
    allow(job, "Read", job.input)
    assert job.state in complaint()
    allow(job, "Read", job.state, job.output)
    allow(job, "Describe", job.rejected)

    commands = complaint().split("like this: ")[1].strip().split(" ; ")
    assert len(commands) == 3
    for command in commands:
        run_tool(job.address, "TopicCommand", *shlex.split(command)[3:])
    assert re.search(f"writing to the topic {job.state}", complaint())
    allow(job, "Write", job.state, job.output)
    assert f"in the group {job.name}" in complaint()
    allow(job, "Read", job.name, f"{job.name}.coordinator", kind="group")
    both = job.start("run", *login())
    job.check()

    # A rejected record that cannot be written holds back every segment that would pass it.
    job.topics.write(job.input, [b"junk", avro_edges.edge(1, 2)])
    job.sent += b"1 2\n"
    assert f"writing to the topic {job.rejected}: permission denied" in both.await_exit(1)
    assert furthest_offset(job) == 100
    allow(job, "Write", job.rejected)
    job.start("run", *login())
    assert job.check()["rejected"] == len(job.topics.read(job.rejected)) == 1


@pytest.mark.parametrize("windows", [[], ["--window", "1h"]], ids=["whole graph", "windows"])
def test_each_command_works_with_the_permissions_that_the_manual_lists(job, windows):
    creation = [acls.Grant("produce", "Create", "topic", job.input)]
    creation += [acls.Grant("worker", "Create", "topic", topic)
                 for topic in (job.state, job.output, job.rejected)]
    acls.allow(job.topics, [*documented_grants(job), *creation])
    target = ("--topics", job.input, "--partitions", 2, *login(user="produce"))
    run("produce", "-", *target, stdin=b"1 2\n2 3\n")
    run("generate", "--edges", 98, *target)
    assert report_of("replay", "--topics", job.input, *login(user="replay"))["events"] == 100
    job.topics.write(job.input, [b"junk"])

    # A second worker restores what the first has stored.
    first = job.start("worker", *windows, *login(user="worker"))
    job.await_snapshots()
    first.stop()
    job.start("worker", *windows, *login(user="worker"))
    job.start("coordinator", *windows, *login(user="coordinator"))
    run("produce", "-", *target, stdin=b"3 4\n")
    report = job.ask("show", "--wait", *login(user="show"))
    assert report["complete"] and len(job.topics.read(job.rejected)) == 1
    rows = job.ask("status", *login(user="status"))["partitions"]
    assert sum(row["snapshot_offset"] for row in rows) == 102
    job.stop_all()
    assert not any(re.search("denied|uthoriz", process.log) for process in job.processes)
