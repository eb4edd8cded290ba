"""Jobs of an earlier release go on under this build, and their consumers keep working.

These tests look at reports, metrics and routes, and never at the records of the state topic.
"""

import io
import json
import re
import time

import avro.io
import avro.schema
import pytest

from harness.fields import check_fields_kept, without_additions, without_nulls
from harness.job import check_never_backwards, made_up
from harness.program import CHECKED, RELEASE, ROOT, eventually, report_of
from harness.timed import START, check_window, text_of, timed_rows, window_starts
from harness.web import Site

SMALL = ["--sketch-size", "32KiB"]
# With these, and on a small graph, a report has every figure.
EVERY_FIGURE = ["--sketch-size", "128KiB", "--estimators", "all", "--sample-level", 0]
SINGLE_OBJECT_HEADER_BYTES = 10
CONFLUENT_HEADER = bytes([0, 0, 0, 0, 1])
# The values of these labels differ from one job or release to the next.
VARYING_LABELS = {"version", "job_name"}
# How much later than the release this build may fill a metric.
METRICS_SECONDS = 30


def upgrade(job):
    """Deletes all input, so that only the state topic can tell what the release had counted."""
    job.stop_all()
    job.topics.delete_records(job.input, dict(enumerate(job.topics.ends(job.input))))
    assert job.topics.read(job.input) == []
    job.program = CHECKED


def reports_with_events(job):
    """A coordinator that starts before the first snapshot publishes an empty window."""
    return [report for report in job.reports() if report["events"]]


@pytest.fixture
def job_pair(release, make_job):
    """Two jobs on one input topic: the release's, and this build's."""
    old, new = make_job(program=release.program), make_job(program=RELEASE)
    new.input = old.input
    return old, new


@pytest.mark.parametrize("pinned", [False, True], ids=["sampled", "pinned level with deletions"])
def test_a_job_goes_on_without_the_input_that_it_had_read(release, make_job, pinned):
    job = make_job(program=release.program)
    job.settings = ["--sketch-size", "128KiB", "--estimators", "all"]
    job.settings += ["--sample-level", 2] if pinned else []
    first = made_up(20_000).splitlines()
    job.columns = ["--delta-field", 3]

    def produce(lines, delta, *flags):
        job.produce(b"".join(b"%s %d\n" % (line, delta) for line in lines), *flags)

    produce(first, 1, "--partitions", 3)
    job.topics.write(job.input, [b"not-an-edge", None], partition=0)
    job.start("run")
    before = job.wait()
    assert (before["events"], before["rejected"], before["skipped"]) == (len(first), 1, 1)

    upgrade(job)
    job.program = release.program  # the producers have not been upgraded
    produce(made_up(3000, seed=2).splitlines(), 1)
    produce(made_up(3000, seed=3).splitlines(), 1, "--pack", 100)
    job.program = CHECKED
    # The second start reads state that this build wrote on top of the release's.
    for start in range(2):
        produce(first[start::5], -1 if pinned else 1)
        process = job.start("run")
        after = job.check()
        assert (after["rejected"], after["skipped"]) == (1, 1)
        process.stop()
    check_never_backwards(job.reports())


def test_a_job_with_windows_goes_on_without_the_input_that_it_had_read(release, make_job):
    job = make_job(program=release.program)
    job.settings = [*SMALL, "--window", "30s", "--hop", "10s", "--grace", "2s"]
    job.columns = ["--time-field", 3]
    rows, late_row = timed_rows(6000, 150), (1, 2, START)
    patient = ("--idle-timeout", "1h")

    def produce(first, last, *extra):
        job.produce(text_of([*(row for row in rows if first <= row[2] - START < last), *extra]))

    # The release leaves final windows, closed panes that no report has yet, and open panes.
    job.topics.create(job.input, 2, {"retention.ms": "-1"})
    produce(0, 55, late_row)
    job.start("worker")
    coordinator = job.start("coordinator", *patient)
    assert job.wait()["late"] == 1
    coordinator.stop()
    published_by_release = [r for r in reports_with_events(job) if r["window"]["final"]]
    assert published_by_release
    produce(55, 95)
    job.await_snapshots()

    upgrade(job)
    job.produce(text_of([late_row]))  # late only if the watermark was restored
    for first, last in ((95, 125), (125, 150)):
        produce(first, last)
        process = job.start("run", *patient)
        assert job.wait()["late"] == 2
        process.stop()

    reports = reports_with_events(job)
    latest = {report["window"]["start"]: report for report in reports}
    newest = 1000 * rows[-1][2]
    # A window is published once its last hop has begun.
    assert set(latest) == {s for s in window_starts(rows, 30, 10) if s + 20_000 <= newest}
    for report in latest.values():
        window = report["window"]
        assert window["final"] == (window["end"] + 2000 <= newest) and "revision" not in window
        assert report["complete"], report["notes"]
        if report not in published_by_release:
            check_window(report, rows, *SMALL)
    finals = [report["window"]["start"] for report in reports if report["window"]["final"]]
    assert finals == sorted(finals)


def test_avro_reports_are_read_in_both_directions(release, job_pair):
    old, new = job_pair
    old.produce(made_up(300, vertices=50), "--partitions", 2)
    for job in job_pair:
        job.settings = EVERY_FIGURE
        job.start("run", "--output-format", "avro", "--canonical", 0.1)
    for job in job_pair:
        job.wait()
        job.stop_all()
    message = {job: job.topics.read(job.output)[-1].value() for job in job_pair}
    printed = {job: job.ask("show") for job in job_pair}
    body = {job: message[job][SINGLE_OBJECT_HEADER_BYTES:] for job in job_pair}

    # Confluent's framing has no fingerprint, and `show` asks no registry for the writer's schema.
    framed = f"{old.name}.framed"
    old.topics.create(framed, 1)
    old.topics.write(framed, [CONFLUENT_HEADER + body[old]], key=old.name)
    for topic in (old.output, framed):
        shown = report_of("show", "--brokers", old.address, "--job", old.name,
                          "--output-topic", topic)
        assert without_additions(shown, printed[old]) == printed[old]

    writer, reader = (
        avro.schema.parse((folder / "report.avsc").read_text())
        for folder in (ROOT / "schemas", release.schemas)
    )
    stream = io.BytesIO(body[new])
    resolved = avro.io.DatumReader(writer, reader).read(avro.io.BinaryDecoder(stream))
    assert stream.read() == b""
    resolved = without_nulls(resolved)
    check_fields_kept(without_nulls(printed[old]), without_nulls(printed[new]))
    assert resolved == without_additions(without_nulls(printed[new]), without_nulls(printed[old]))


def metrics_of(site):
    """The type of each family, and the name and labels of each series."""
    page = site.ask("/metrics")[1]
    series = [
        (name, {(label, "" if label in VARYING_LABELS else value)
                for label, value in re.findall(r'(\w+)="([^"]*)"', labels)})
        for name, labels in re.findall(r"^(\w+)(?:\{(.*)\})? \S+$", page, re.M)
    ]
    return dict(re.findall(r"^# TYPE (\w+) (\w+)$", page, re.M)), series


def await_every_metric(site):
    """A family has no series until the process has learned its value."""
    def filled():
        types, series = metrics_of(site)
        names = {name for name, _ in series}
        return all(family in names or f"{family}_count" in names for family in types)

    eventually(filled, "a series of each metric")


def missing_metrics(old_site, new_site):
    (old_types, old_series), (new_types, new_series) = metrics_of(old_site), metrics_of(new_site)
    missing = [f"{kind} {name}" for name, kind in old_types.items() if new_types.get(name) != kind]
    return missing + [
        f"series {name}{sorted(labels)}" for name, labels in old_series
        if not any(name == new_name and labels <= more for new_name, more in new_series)
    ]


def check_metrics_kept(old_site, new_site):
    await_every_metric(old_site)
    deadline = time.monotonic() + METRICS_SECONDS
    while (missing := missing_metrics(old_site, new_site)) and time.monotonic() < deadline:
        time.sleep(0.2)
    assert not missing, f"no longer served: {missing}"


def check_routes_kept(routes, old_site, new_site):
    for site in (old_site, new_site):
        site.await_status("/readyz", 200)
    for path in [*routes, "/no-such-route"]:
        for method in ("GET", "HEAD", "POST"):
            old, new = (site.request(path, method) for site in (old_site, new_site))
            if old[0] == 404 and path in routes:
                continue  # a later release may serve it in this role too
            assert new[:2] == old[:2], f"{method} {path}"
            if old[1] == "application/json" and method == "GET":
                check_fields_kept(json.loads(old[2]), json.loads(new[2]))


def test_metrics_routes_and_the_fields_of_a_job_stay(release, job_pair):
    old, new = job_pair
    routes = re.findall(r"^\| `(/\S*)` \|", (release.docs / "monitoring.md").read_text(), re.M)
    assert "/metrics" in routes
    old.produce(made_up(1000, vertices=100), "--partitions", 2)
    for job in job_pair:
        job.settings = EVERY_FIGURE
    roles = ("worker", "coordinator")
    sites = [[Site(job.start(role, "--http", 0)) for job in job_pair] for role in roles]
    check_fields_kept(old.wait(), new.wait())
    check_fields_kept(old.reports()[-1], new.reports()[-1])
    check_fields_kept(old.ask("status"), new.ask("status"))
    replay = ("replay", "--brokers", old.address, "--topics", old.input, *EVERY_FIGURE)
    check_fields_kept(*(report_of(*replay, "--passes", 2, program=job.program) for job in job_pair))
    for old_site, new_site in sites:
        check_metrics_kept(old_site, new_site)
        check_routes_kept(routes, old_site, new_site)


def test_the_fields_of_revised_windows_and_of_lost_input_stay(job_pair):
    old, _ = job_pair

    def write(partition, *seconds):
        rows = [json.dumps({"src": 1, "dst": 2, "at": START + s}).encode() for s in seconds]
        old.topics.write(old.input, rows, partition=partition)

    def first_reports(what, condition):
        def found(job):
            return next(filter(condition, reports_with_events(job)), None)

        return [eventually(lambda: found(job), what) for job in job_pair]

    def start():
        for job in job_pair:
            job.settings = [*SMALL, "--window", "10s", "--grace", "0", "--time-field", "at"]
            job.start("run", "--idle-timeout", "500ms", "--on-data-loss", "continue")
        for job in job_pair:
            job.wait()

    old.topics.create(old.input, 2)
    write(0, 0, 1, 12, 13)
    start()
    check_fields_kept(*first_reports("a final window", lambda r: r["window"]["final"]))
    write(1, 2)
    check_fields_kept(*first_reports("a revision", lambda r: "revision" in r["window"]))

    for job in job_pair:
        job.stop_all()
    old.topics.delete(old.input)
    old.topics.create(old.input, 2)
    write(0, 25)
    start()
    check_fields_kept(*first_reports("a loss", lambda r: "generation" in r["offsets"][0]))
