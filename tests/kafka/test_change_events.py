"""Change events, tombstones and operations give the right graph, or a report that says why not."""

import json

import pytest

from harness import samples
from harness.program import report_of
from harness.state import write_golden_state


def write(job, records, partitions=3, **options):
    if not job.topics.partition_count(job.input):
        job.topics.create(job.input, partitions)
    producer = job.topics.producer()
    for key, value in records:
        producer.produce(job.input, value, key=key, **options)
    assert producer.flush(60) == 0


def run_on(job, records, *flags, partitions=3):
    write(job, records, partitions)
    job.start("run", *flags)
    return job.wait()


def replay(job, *flags):
    return report_of("replay", "--brokers", job.address, "--topics", job.input, *flags)


def check_table(report, name):
    expected = report_of("analyze", samples.DEBEZIUM / f"{name}.csv")
    assert report["fingerprint"] == expected["fingerprint"]
    assert report["complete"] and report["rejected"] == 0, report["notes"]


def edges_of(report):
    return report["estimates"]["summary"]["edges"]


def notes_of(report):
    return " ".join(report["notes"])


def replay_changes(job, registry, name, *flags):
    for number, schema in samples.change_schemas().items():
        registry.add(number, schema)
    write(job, samples.change_events(name))
    job.start("run", "--output-format", "json", "--schema-registry", registry.url, *flags)
    return job.wait()


@pytest.mark.parametrize(
    "name, table, flags",
    [
        ("full-json", "final", []),
        (
            "full-json-schema",
            "final",
            ["--src-field", "payload.after.follower", "--dst-field", "payload.after.followee"],
        ),
        (
            "full-avro",
            "final",
            ["--src-field", "follower", "--dst-field", "followee", "--time-field", "ts_ms"],
        ),
        ("keyed-json", "keyed-final", []),
    ],
)
def test_debezium_changes_give_the_final_table(job, registry, name, table, flags):
    report = replay_changes(job, registry, name, *flags)
    check_table(report, table)
    assert report["skipped"] == (11 if table == "final" else 5 + 2)


@pytest.mark.parametrize("name", ["unwrapped-json", "unwrapped-avro"])
def test_unwrapped_changes_add_and_delete_and_their_updates_are_not_guessed(job, registry, name):
    report = replay_changes(job, registry, name)
    assert report["estimates"]["summary"]["edges"] == 15 + 26 - 11
    assert report["rejected"] == 13 and not report["complete"]
    assert all("without the unwrap transform" in reason for reason in job.rejection_reasons())


def test_changes_without_old_rows_and_a_truncate_are_never_guessed(job, registry):
    report = replay_changes(job, registry, "default-identity-json")
    summary = report["estimates"]["summary"]
    assert (summary["edges"], summary["self_loops"]) == (5, 0)
    assert not report["complete"] and "5 change events" in report["notes"][0]
    remedies = ["REPLICA IDENTITY FULL" in reason for reason in job.rejection_reasons()]
    assert sorted(remedies) == [False] + [True] * 4


@pytest.mark.parametrize("name", ["redelivered", "mysql-redelivered"])
def test_changes_that_are_sent_again_count_once_though_the_worker_is_killed(job, name):
    records = samples.change_events(name)
    job.topics.create(job.input, 2)
    # Each worker dies with a different part of the repeats behind it.
    for first, end in ((0, 50), (50, 60), (60, 95)):
        write(job, records[first:end])
        worker = job.start("worker", "-X", "group.instance.id=one")
        job.await_snapshots()
        worker.kill()
    report = run_on(job, records[95:], "-X", "group.instance.id=one")
    check_table(report, f"{name}-final")
    repeats = sum(value is not None for _, value in records[50:84] + records[90:115])
    assert f"has sent {repeats} changes again" in notes_of(report)
    check_table(replay(job), f"{name}-final")
    assert edges_of(replay(job, "--repeated-changes", "count")) > edges_of(report)


def test_the_golden_state_knows_its_flags_and_which_changes_it_has_counted(job):
    job.input = "golden2-changes"
    job.settings += ["--group-id", job.input]
    job.topics.create(job.input, 1, {"retention.ms": "-1"})
    write(job, samples.change_events("redelivered"), timestamp=1_700_000_000_000)
    job.topics.delete_before(job.input, 0, 95)
    write_golden_state(job, "format2-changes", 8)
    assert "--src-field is 'follower' in the job" in job.start("worker").await_exit(1)
    check_table(run_on(job, [], "--src-field", "follower"), "redelivered-final")


@pytest.mark.parametrize("partitions", [1, 3])
@pytest.mark.parametrize("name, table", [
    ("resnapshot", "resnapshot"), ("interrupted-snapshot", "interrupted-snapshot"),
    ("incremental", "incremental"), ("cloudevents", "redelivered"),
    ("cloudevents-schema", "redelivered"),
])
def test_later_snapshots_and_cloud_events_give_the_final_table(job, name, table, partitions):
    write(job, samples.change_events(name), partitions)
    check_table(replay(job), f"{table}-final")


def test_a_second_snapshot_is_checked_against_the_graph_across_a_restart(make_job):
    records = samples.change_events("resnapshot")
    job = make_job()
    write(job, records[:20], partitions=1)
    first = job.start("run")
    assert not job.wait()["complete"], "the snapshot is still running"
    first.stop()
    check_table(run_on(job, records[20:]), "resnapshot-final")

    # The changes between the two snapshots never came, as after a lost replication slot.
    report = run_on(make_job(), records[:10] + records[16:])
    assert not report["complete"] and "a new topic for a new job" in notes_of(report)


def change(position, operation, before=None, after=None):
    source = {"connector": "postgresql", "name": "db", "lsn": position, "txId": position}
    value = {"before": before, "after": after, "op": operation, "source": source}
    return b'{"id": %d}' % (after or before)["id"], json.dumps(value).encode()


@pytest.mark.parametrize("rows", [6, 40_000])
def test_deletes_that_carry_a_default_are_seen_in_the_sample(job, rows):
    def row(number, followee):
        return {"id": number, "follower": 100 + number, "followee": followee}

    records = [change(1 + n, "c", after=row(n, 5 + n % 50)) for n in range(rows)]
    assert run_on(job, records)["complete"]
    write(job, [change(1 + rows + n, "d", before=row(n, 1)) for n in range(rows // 3)])
    for report in (job.wait(), replay(job, *job.settings)):
        assert not report["complete"] and "REPLICA IDENTITY FULL" in notes_of(report)


@pytest.mark.parametrize("name, edges", [
    ("weighted", None), ("numids", None), ("defaulted", None), ("uuiddef", None), ("incr", 10),
])
def test_the_shared_captures_are_right_or_name_the_remedy(job, shared, name, edges):
    lines = shared(f"debezium/{name}.kv").read_bytes().splitlines()
    write(job, [(key, value or None) for key, value in (line.split(b"|", 1) for line in lines)])
    report = replay(job, *(["--delta-field", "weight"] if name == "weighted" else []))
    if edges:
        assert report["complete"] and edges_of(report) == edges
    else:
        assert not report["complete"] and "REPLICA IDENTITY FULL" in notes_of(report)


def keyed(numbers, deleted=False):
    keys = (b'{"src": %d, "dst": %d}' % (number, number + 1000) for number in numbers)
    return [(key, None if deleted else key) for key in keys]


def test_tombstones_delete_on_request_and_keys_that_come_twice_are_counted(make_job):
    job = make_job()
    report = run_on(job, keyed(range(50)) + keyed(range(20), deleted=True))
    assert edges_of(report) == 50 and "20 tombstones follow no delete" in notes_of(report)

    deleting = make_job()
    deleting.input = job.input
    report = run_on(deleting, [], "--tombstones", "delete")
    assert edges_of(report) == 30 and report["complete"] and not report["notes"]
    write(deleting, keyed(range(40, 47)) + keyed(range(3), deleted=True))
    report = deleting.wait()
    assert not report["complete"]
    assert "7 writes of a key that was already there, and 3 tombstones" in notes_of(report)


def test_the_tombstone_after_a_delete_draws_no_note_and_deletes_no_second_time(job):
    write(job, samples.change_events("keyed-json"))
    for flags in ([], ["--tombstones", "delete"]):
        report = replay(job, *flags)
        check_table(report, "keyed-final")
        assert "tombstones" not in notes_of(report)


@pytest.mark.parametrize("field, word, flags, note", [
    ("op", "delete", [], "2 records have 'delete' in the field op, and each has added an edge"),
    ("type", "unfollow", ["--op-field", "type"],
     "'follow' has added 5, 'unfollow' has added 2. If 'unfollow' is meant to delete"),
    ("type", "unfollow", ["--op-field", "type", "--delete-values", "unfollow"],
     "'follow' has added 5, 'unfollow' has deleted 2."),
])
def test_what_each_operation_did_is_told(job, field, word, flags, note):
    rows = [{"src": n % 5, "dst": 9, field: "follow" if n < 5 else word} for n in range(7)]
    report = run_on(job, [(None, json.dumps(row).encode()) for row in rows], *flags, partitions=1)
    assert note in notes_of(report)
