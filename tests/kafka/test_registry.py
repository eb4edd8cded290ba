"""Against a real registry: Apicurio, through its Confluent-compatible interface."""

import io
import json
import os
import urllib.request

import avro.io
import avro.schema
import pytest

from broker import registry as apicurio
from harness import samples
from harness.job import made_up
from harness.program import ROOT, run


@pytest.fixture
def url(tmp_path):
    if not apicurio.fetch():
        assert not os.environ.get("CI"), "the registry could not be fetched"
        pytest.skip("THE REAL REGISTRY COULD NOT BE FETCHED")
    registry = apicurio.Registry(tmp_path)
    registry.start()
    yield registry.url
    registry.stop()


def call(url, body=None):
    data = json.dumps(body).encode() if body else None
    headers = {"Content-Type": "application/vnd.schemaregistry.v1+json"}
    with urllib.request.urlopen(urllib.request.Request(url, data, headers), timeout=60) as reply:
        return json.load(reply)


def read_with_apache_avro(schema, body):
    reader = avro.io.DatumReader(avro.schema.parse(schema))
    return reader.read(avro.io.BinaryDecoder(io.BytesIO(body)))


def without_nulls(tree):
    if isinstance(tree, dict):
        return {key: without_nulls(value) for key, value in tree.items() if value is not None}
    return list(map(without_nulls, tree)) if isinstance(tree, list) else tree


def test_edges_references_and_reports_go_through_the_registry(url, job):
    job.settings += ["--estimators", "all", "--canonical", 0.5]
    job.produce(made_up(20_000), "--schema-registry", url, "--pack", 100, "--partitions", 2)
    job.produce(b"a b\n", "--schema-registry", url)

    user = {"type": "record", "name": "net.User", "fields": [{"name": "id", "type": "long"}]}
    call(f"{url}/subjects/net%2Fuser/versions", {"schema": json.dumps(user)})
    fields = [{"name": "a", "type": "net.User"}, {"name": "b", "type": "net.User"}]
    registered = call(f"{url}/subjects/{job.name}/versions", {
        "schema": json.dumps({"type": "record", "name": "Follow", "fields": fields}),
        "references": [{"name": "net.User", "subject": "net/user", "version": 1}],
    })
    body = samples.avro_body(user, {"id": 5}) + samples.avro_body(user, {"id": 6})
    job.topics.write(job.input, [b"\0" + registered["id"].to_bytes(4, "big") + body, b"\0\0\0\7\7"])
    job.sent += b"5 6\n"
    job.start("run", "--schema-registry", url, "--src-field", "a.id", "--dst-field", "b.id")
    report = job.check()
    assert report["rejected"] == 1

    message = job.topics.read(job.output)[-1].value()
    schema = call(f"{url}/schemas/ids/{int.from_bytes(message[1:5], 'big')}")["schema"]
    assert message[0] == 0 and call(f"{url}/subjects/{job.output}-value/versions") == [1]
    assert without_nulls(read_with_apache_avro(schema, message[5:])) == without_nulls(report)


def test_avro_reports_without_a_registry_are_single_objects_and_times_are_kept(job):
    job.columns = ["--time-field", 3]
    job.produce(b"1,2,2024-01-31T12:00:00.25Z\n", "--partitions", 1)
    edge = job.topics.read(job.input)[0].value()
    schema = (ROOT / "schemas/edge.avsc").read_text()
    assert read_with_apache_avro(schema, edge[10:])["time"] == 1706702400250
    job.start("run", "--output-format", "avro")
    report = job.check()
    message = job.topics.read(job.output)[-1].value()
    decoded = read_with_apache_avro((ROOT / "schemas/report.avsc").read_text(), message[10:])
    assert message[:2] == b"\xc3\x01" and without_nulls(decoded) == without_nulls(report)
    assert b"Hubs" in run("show", "--brokers", job.address, "--job", job.name).stdout
