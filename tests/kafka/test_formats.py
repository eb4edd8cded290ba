"""Topics as people have them, written by clients that are not edgesketch."""

import base64
import datetime
import decimal
import json
import ssl
import uuid

import pytest

from broker.certificates import self_signed
from harness import avro_edges, samples
from harness.program import report_of
from harness.stand_in import StandIn

SENT = samples.rows("{} {}\n").encode()


def write(job, values, **options):
    if not job.topics.partition_count(job.input):
        job.topics.create(job.input, 1)
    job.topics.write(job.input, values, **options)


def start(job, *flags):
    return job.start("run", "--output-format", "json", *flags)


def test_every_format_mixed_in_one_topic_gives_one_graph(job, registry):
    bodies = samples.avro_bodies()
    later = {
        "type": "record",
        "name": "Call",
        "fields": [
            {"name": "größe", "type": "bytes", "default": "\0"},
            *samples.SCHEMA["fields"][::-1],
        ],
    }
    guid = uuid.uuid4()
    registry.answers[f"/schemas/guids/{guid}"] = {"schema": json.dumps(samples.SCHEMA)}
    lines = samples.rows('{{"caller": {}, "callee": {}}}\n').encode()
    write(job, [registry.add(1, samples.SCHEMA) + body for body in bodies])
    write(job, bodies, headers=[("__value_schema_id", b"\0\0\0\0\1")])
    write(job, bodies, headers=[("__value_schema_id", b"\1" + guid.bytes)])
    reverse = {**later, "fields": later["fields"][1:]}
    write(
        job,
        [
            registry.add(2, later)
            + b"\0"
            + samples.avro_body(reverse, {"tags": {}, "caller": src, "callee": str(dst)})
            for src, dst in samples.EDGES
        ],
    )
    write(job, [registry.add(3, "{}", schemaType="JSON") + line for line in lines.splitlines()])
    write(job, [*lines.splitlines(), lines, b"[" + b",".join(lines.splitlines()) + b"]"])
    write(job, [*samples.rows("{},{}\n").encode().splitlines(), SENT])
    write(job, [avro_edges.edge(*edge) for edge in samples.EDGES])
    job.sent = SENT * 11
    start(job, "--schema-registry", registry.url)
    assert job.check()["rejected"] == 0
    assert len(registry.requests) == 4


def test_bare_bodies_and_the_single_object_of_apache_avro(job, make_job, tmp_path, shared):
    (tmp_path / "call.avsc").write_text(json.dumps(samples.SCHEMA))
    write(job, samples.avro_bodies())
    job.sent = SENT
    start(job, "--schema-file", tmp_path / "call.avsc")
    job.check()

    other = make_job()
    write(other, [shared("files/avro/test_message.bin").read_bytes()])
    other.sent = b"42 Bill\n"
    schema = shared("files/avro/test_schema.avsc")
    start(other, "--schema-file", schema, "--src-field", "id", "--dst-field", "name")
    other.check()


def test_ids_of_every_type_in_nested_fields_and_in_keys(job, registry):
    number = uuid.uuid4()
    kinds = [
        ("int", -7, "-7"),
        ("long", 2**62, 2**62),
        ("bytes", b"raw", "raw"),
        ({"type": "fixed", "name": "F", "size": 3}, b"fix", "fix"),
        ({"type": "string", "logicalType": "uuid"}, str(number), number),
        ({"type": "fixed", "name": "U", "size": 16, "logicalType": "uuid"}, number.bytes, number),
        ({"type": "enum", "name": "E", "symbols": ["a", "b"]}, "b", "b"),
        (
            {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 0},
            decimal.Decimal(-300),
            -300,
        ),
    ]
    key_schema = {"type": "record", "name": "K", "fields": [{"name": "to", "type": "long"}]}
    key = registry.add(100, key_schema) + samples.avro_body(key_schema, {"to": 5})
    for index, (kind, value, shown) in enumerate(kinds):
        user = {
            "type": "record",
            "name": "User",
            "fields": [{"name": "id", "type": [kind, "null"]}],
        }
        schema = {
            "type": "record",
            "name": "V",
            "fields": [
                {"name": "user", "type": ["null", user]},
                {"name": "at", "type": {"type": "long", "logicalType": "timestamp-micros"}},
            ],
        }
        datum = {"user": {"id": value}, "at": datetime.datetime.now(datetime.timezone.utc)}
        write(job, [registry.add(index + 1, schema) + samples.avro_body(schema, datum)], key=key)
        job.sent += f"{shown} 5\n".encode()
    write(job, [b'{"user": {"id": "j"}, "at": 0}'], key=b'{"to": 6}')
    job.sent += b"j 6\n"
    fields = ("--src-field", "user.id", "--dst-field", "key.to", "--time-field", "at")
    start(job, "--schema-registry", registry.url, *fields)
    assert job.check()["rejected"] == 0


@pytest.mark.parametrize(
    "key, flags", [(b"-9", []), ((-9).to_bytes(8, "big", signed=True), ["--integer-keys"])]
)
def test_a_whole_key_is_an_end(job, key, flags):
    write(job, [b'{"friend": "x"}'], key=key)
    job.sent = b"-9 x\n"
    start(job, "--src-field", "key", "--dst-field", "friend", *flags)
    job.check()


def test_delimited_text_with_names_and_an_operation(job):
    write(job, [b'add,"Lee, A",bo\nadd,"cy",di', b"add,ed,flo", b"Delete,ed,flo\r\n", b"add,x\n"])
    start(job, "--input-format", "csv", "--op-field", 1, "--src-field", 2, "--dst-field", 3)
    report = job.wait()
    assert (report["events"], report["rejected"]) == (4, 1)
    expected = report_of("analyze", "-", "--delimiter", "blank", stdin=b'"Lee, A" bo\ncy di\n')
    assert report["fingerprint"] == expected["fingerprint"]


def test_the_sides_are_kept_apart_and_times_and_missing_values_read_as_in_files(job):
    flags = ("--bipartite", "--time-field", 3, "--time-format", "%Y%m%d", "--window", "1d")
    write(job, [b"1,1,20250302\n1,2,20250302", b"2,NULL,20250302", b"2,1,20250302"])
    report = report_of("replay", "--brokers", job.address, "--topics", job.input,
                       "--input-format", "csv", *flags)
    assert (report["window"]["start"], report["rejected"]) == (1_740_873_600_000, 1)
    expected = report_of("analyze", "-", stdin=b"L:1 R:1\nL:1 R:2\nL:2 R:1\n")
    assert report["fingerprint"] == expected["fingerprint"]


def test_settings_that_do_not_fit_stop_the_worker_before_it_copies_the_topic(job):
    write(job, [b'{"user": {"id": %d}, "pal": 0}' % n for n in range(1, 500)])
    message = job.start("worker", "--src-field", "user", "--dst-field", "friend").await_exit(1)
    assert "499 of the first 499" in message and "no field friend" in message
    assert "user.id, pal" in message and not job.topics.read(job.rejected)
    job.sent = b"".join(b"%d 0\n" % n for n in range(1, 500))
    start(job, "--src-field", "user.id", "--dst-field", "pal")
    assert job.check()["rejected"] == 0


def test_a_partition_of_junk_in_a_good_topic_stops_nothing(job):
    job.topics.create(job.input, 2)
    write(job, [b"junk"] * 2000, partition=0)
    write(job, [b"1 2"], partition=1)
    job.sent = b"1 2\n"
    start(job)
    assert job.check()["rejected"] == 2000


def test_while_the_registry_is_away_the_worker_waits_and_rejects_nothing(job, registry):
    frame = registry.add(1, samples.SCHEMA)
    registry.away = True
    write(job, [b"7 8", *(frame + body for body in samples.avro_bodies())])
    first = start(job, "--schema-registry", registry.url)
    first.await_log("HTTP 503")
    first.stop()
    second = start(job, "--schema-registry", f"http://127.0.0.1:1,{registry.url}")
    second.await_log("will keep trying")
    registry.away = False
    write(job, [b"\0\0\0\0\x63 of an unknown id"] * 50)
    job.sent = b"7 8\n" + SENT
    assert job.check()["rejected"] == 50
    assert registry.requests.count("/schemas/ids/99") <= 3
    assert (
        b"has no schemas/ids/99"
        in dict(job.topics.read(job.rejected)[0].headers())["edgesketch.reason"]
    )


def test_more_schemas_than_the_cache_holds(job, registry):
    body = samples.avro_bodies()[0]
    write(job, [registry.add(number, samples.SCHEMA) + body for number in range(1, 301)] * 2)
    job.sent = b"1 2\n" * 600
    start(job, "--schema-registry", registry.url)
    job.check()
    assert len(registry.requests) > 300


@pytest.mark.parametrize("style", ["flags", "address", "bearer", "files", "bearer file"])
def test_a_login_is_used_and_a_wrong_one_is_named_but_never_shown(job, registry, style, tmp_path):
    def flags(secret):
        if style == "address":
            return ["--schema-registry", registry.url.replace("//", f"//me:{secret}@")]
        path = tmp_path / "secret"
        path.write_text(f"{secret}\n")
        login = {
            "files": ["--schema-registry-user", "me", "--schema-registry-password-file", path],
            "bearer file": ["--schema-registry-token-file", path],
            "flags": ["--schema-registry-user", "me", "--schema-registry-password", secret],
            "bearer": ["--schema-registry-token", secret],
        }
        return ["--schema-registry", registry.url, *login[style]]

    secret = "p@ss:w,rd"
    basic = "Basic " + base64.b64encode(f"me:{secret}".encode()).decode()
    registry.authorization = f"Bearer {secret}" if "bearer" in style else basic
    write(job, [registry.add(1, samples.SCHEMA) + body for body in samples.avro_bodies()])
    message = job.start("worker", *flags("hunter2"), "--log-level", "debug").await_exit(1)
    assert "refused the login" in message and "hunter2" not in message
    job.sent = SENT
    start(job, *flags(secret))
    assert job.check()["rejected"] == 0


def test_mutual_tls_and_a_wrong_address(job, tmp_path):
    server, client = self_signed(tmp_path, "server"), self_signed(tmp_path, "client")
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=client[0])
    tls.load_cert_chain(*server)
    tls.verify_mode = ssl.CERT_REQUIRED
    registry = StandIn(tls)
    write(job, [registry.add(1, samples.SCHEMA) + body for body in samples.avro_bodies()])
    assert "certificate" in job.start("worker", "--schema-registry", registry.url).await_exit(1)
    trust = (
        "--schema-registry-ca",
        server[0],
        "--schema-registry-cert",
        client[0],
        "--schema-registry-key",
        client[1],
    )
    astray = job.start("worker", "--schema-registry", f"{registry.url}/elsewhere", *trust)
    assert "check the address" in astray.await_exit(1)
    job.sent = SENT
    start(job, "--schema-registry", registry.url, *trust)
    assert job.check()["rejected"] == 0
    registry.stop()


def test_an_id_is_looked_for_in_the_context_of_its_subject_with_the_given_headers(job, registry):
    user = {"type": "record", "name": "User", "fields": [{"name": "id", "type": "long"}]}
    follow = {"type": "record", "name": "Follow",
              "fields": [{"name": "a", "type": "User"}, {"name": "b", "type": "User"}]}
    frame = registry.add(1, follow, subject=f":.eu:{job.input}-value",
                         references=[{"name": "User", "subject": "user", "version": 1}])
    registry.answers["/subjects/%3A.eu%3Auser/versions/1"] = {"schema": json.dumps(user)}
    registry.needs_subject = f"{job.input}-value"
    registry.headers = {"target-sr-cluster": "lsrc-1", "X-Pool": "a=b, c"}
    write(job, [frame + samples.avro_body(user, {"id": 5}) + samples.avro_body(user, {"id": 6})])
    flags = ("--schema-registry", registry.url, "--src-field", "a.id", "--dst-field", "b.id",
             "--schema-registry-header", "target-sr-cluster=lsrc-1")
    wrong = ("--schema-registry-header", "X-Pool=hunter2", "--log-level", "debug")
    message = job.start("worker", *flags, *wrong).await_exit(1)
    assert "refused the login" in message and "hunter2" not in message
    job.sent = b"5 6\n"
    start(job, *flags, "--schema-registry-header", "X-Pool: a=b, c")
    assert job.check()["rejected"] == 0


def test_frames_and_change_events_that_are_not_read_are_named(job):
    body = samples.avro_bodies()[0]
    mongo = {"before": None, "after": '{"_id": 1, "src": 1, "dst": 2}', "op": "c",
             "source": {"connector": "mongodb", "rs": "rs0", "collection": "follows"}}
    write(job, [b"1 2"] * 20)
    write(job, [b"\3\0" + uuid.uuid4().bytes + body, bytes(8) + b"\7" + body])
    write(job, [body], headers=[("apicurio.value.globalId", bytes(7) + b"\7")])
    write(job, [json.dumps(mongo).encode()])
    start(job)
    assert job.wait()["rejected"] == 4
    names = ["AWS Glue", "Apicurio's frame", "a header of Apicurio's", "MongoDB"]
    for name, reason in zip(names, job.rejection_reasons(), strict=True):
        assert name in reason
