"""Metrics, health and the live page of running jobs."""

import json
import signal
import socket

from harness import samples
from harness.browser import dom_of
from harness.job import made_up
from harness.program import PATIENCE_SECONDS, eventually, run
from harness.stand_in import StandIn
from harness.web import Site

AWKWARD = ["<script>alert(1)</script>", 'a"b\\', "two\nlines", "\x1b[2Jred\x9b\u202e"]
SECRET = "7310598264017"


def of(job, name, partition):
    return f'{name}{{topic="{job.input}",partition="{partition}"}}'


def test_metrics_tell_what_a_job_has_done(job):
    job.produce(made_up(30000), "--partitions", 2)
    job.topics.write(job.input, [b"junk", b"1 " + b"x" * 5000], partition=0)
    first = job.start("worker", "--http", 0)
    worker = Site(first)
    coordinators = [Site(job.start("coordinator", "--http", 0)) for _ in range(2)]
    job.check()
    assert worker.host == "127.0.0.1"

    worker.await_metric(of(job, "partition_lag_messages", 0), 0)
    stored = job.ask("status")["partitions"]
    worker.await_metric(of(job, "snapshot_size_bytes", 1), stored[1]["snapshot_bytes"])
    seen = worker.metrics()
    assert (seen["events_total"], seen["messages_total"]) == (30000, 30002)
    assert sum(v for name, v in seen.items() if name.startswith("rejected_messages_total")) == 2
    assert (seen["assigned_partitions"], seen["rebalances_total"]) == (2, 1)
    assert seen["snapshot_duration_seconds_count"] >= 2 and seen["restores_total"] == 0
    assert 0 <= seen[of(job, "snapshot_age_seconds", 1)] < PATIENCE_SECONDS
    assert worker.ask("/report.json")[0] == 404

    for site in coordinators:
        site.await_status("/readyz", 200)
        site.await_metric(of(job, "report_lag_messages", 0), 0)
        site.await_metric("report_events", 30000)
        report = json.loads(site.ask("/report.json")[1])
        assert report["estimates"] == job.expected()["estimates"]
        vertices = report["estimates"]["summary"]["vertices"]
        for bound in ("value", "low", "high"):
            assert site.metrics()[f'graph_vertices{{bound="{bound}"}}'] == vertices[bound]
    eventually(
        lambda: sorted(site.metrics()["coordinator_leader"] for site in coordinators) == [0, 1],
        "one leader",
    )

    first.stop()
    successor = Site(job.start("worker", "--http", 0))
    successor.await_metric("restores_total", 2)
    assert successor.metrics()["events_total"] == 0


def test_a_worker_is_unhealthy_while_it_has_lag_and_is_stuck_and_not_while_it_is_idle(job):
    registry = StandIn()
    frame = registry.add(1, samples.SCHEMA)
    job.produce(made_up(1000), "--partitions", 2)
    flags = ("--http", 0, "--stall-timeout", "3s", "--schema-registry", registry.url)
    site = Site(job.start("worker", *flags))
    eventually(lambda: site.metrics().get(of(job, "snapshot_age_seconds", 0), 0) > 5, "idleness")
    assert site.ask("/healthz") == (200, "ok\n")

    registry.away = True
    job.topics.write(job.input, [frame + samples.avro_bodies()[0]] * 3, partition=1)
    assert f"{job.input}/1 has a lag of 3" in site.await_status("/healthz", 503)
    seen = site.metrics()
    assert [seen[of(job, "partition_stalled", number)] for number in (0, 1)] == [0, 1]
    assert seen["healthy"] == 0 and site.ask("/livez")[0] == 200
    registry.away = False
    site.await_status("/healthz", 200)
    registry.stop()


def test_records_behind_an_open_transaction_are_shown_and_called_a_stall(job):
    job.produce(made_up(100), "--partitions", 1)
    process = job.start("run", "--http", 0, "--stall-timeout", "2s")
    site = Site(process)
    job.check()
    producer = job.topics.producer(transactional_id=job.name)
    producer.init_transactions(60)
    producer.begin_transaction()
    for number in range(500):
        producer.produce(job.input, b"%d 0" % number)
        job.sent += b"%d 0\n" % number
    assert producer.flush(60) == 0

    assert job.ask("status")["partitions"][0]["uncommitted"] == 500
    assert "500 records wait behind it" in site.await_status("/healthz", 503)
    process.await_log("has had an open transaction at offset 100")
    seen = site.metrics()
    assert seen[of(job, "partition_uncommitted_messages", 0)] == 500
    assert seen[of(job, "report_uncommitted_messages", 0)] == 500
    producer.commit_transaction(60)
    site.await_status("/healthz", 200)
    eventually(lambda: job.wait()["events"] == 600, "the committed records")


def test_a_coordinator_names_the_one_partition_that_is_stalled(job):
    job.produce(made_up(1000), "--partitions", 2)
    workers = [job.start("worker", "-X", "session.timeout.ms=290000") for _ in range(2)]
    for worker in workers:
        worker.await_log("reading 1 partition")
    site = Site(job.start("coordinator", "--http", 0, "--stall-timeout", "3s"))
    job.check()
    workers[0].signal(signal.SIGSTOP)
    job.produce(made_up(1000, seed=2))

    def one_is_stalled():
        rows = json.loads(site.ask("/view.json")[1])["partitions"]
        return sorted((row["lag"] > 0, row["stalled"]) for row in rows) == [(0, 0), (1, 1)]

    eventually(one_is_stalled, "one partition to stall")
    status, reasons = site.ask("/healthz")
    assert status == 503 and reasons.count("has a lag of") == 1
    workers[0].signal(signal.SIGCONT)
    site.await_status("/healthz", 200)


def test_awkward_ids_stay_text_on_the_page_in_metrics_and_in_logs(job):
    job.topics.create(job.input, 1)
    edges = [json.dumps({"src": name, "dst": n}).encode() for name in AWKWARD for n in range(9)]
    bad = json.dumps({"src": 1, "dst": 2, "delta": "".join(AWKWARD[1:])}).encode()
    job.topics.write(job.input, [*edges, bad])
    job.settings += ["--seed", SECRET, "-X", f"sasl.password={SECRET}"]
    processes = [
        job.start("run", "--http", 0, "--log-format", "json", "--log-level", "debug"),
        job.start("worker", "--job", f"{job.name}-text"),
    ]
    site = Site(processes[0])
    site.await_metric("report_events", len(edges))
    hubs = json.loads(site.ask("/report.json")[1])["estimates"]["degree"]["hubs"]
    assert {hub["vertex"] for hub in hubs[:4]} == set(AWKWARD)

    page = dom_of(site.url)
    assert "&lt;script&gt;alert(1)&lt;/script&gt;" in page and AWKWARD[0] not in page
    assert "alert" not in site.ask("/metrics")[1]
    assert not any(SECRET in site.ask(path)[1] for path in ("/", "/view.json", "/metrics"))
    processes[1].await_log("rejected offset")
    structured, plain = (process.stop() for process in processes)
    assert all(line.startswith("edgesketch: ") for line in plain.splitlines())
    records = [json.loads(line) for line in structured.splitlines()]
    assert all({"time", "level", "message"} <= set(record) for record in records)
    assert any(r["level"] == "warning" and AWKWARD[2] in r["message"] for r in records)
    terminal = run("show", "--brokers", job.address, "--job", job.name).stdout.decode()
    assert AWKWARD[0] in terminal
    assert not set("\x1b\x9b\u202e") & set(structured + plain + terminal)


def test_the_server_is_read_only_and_idle_clients_cannot_keep_a_probe_out(job):
    job.produce(made_up(100), "--partitions", 1)
    site = Site(job.start("coordinator", "--http", "127.0.0.1:0"))
    assert [site.ask("/metrics", method)[0] for method in ("POST", "PUT", "DELETE")] == [405] * 3
    assert site.ask("/metrics", "HEAD") == (200, "")
    assert site.ask("/no/such/page")[0] == 404
    idle = [socket.create_connection((site.host, site.port), PATIENCE_SECONDS) for _ in range(80)]
    for client in idle:
        client.send(b"GET /livez HTTP/1.1\r\n")
    assert site.ask("/livez") == (200, "ok\n")
    for client in idle:
        with client:
            assert client.recv(100) == b""

    second = job.start("worker", "--http", site.port)
    assert f"cannot listen on port {site.port} of 127.0.0.1" in second.await_exit(1)
