"""A job's precision follows the graph as it is now, and not as it has been."""

import random

from harness.job import check_intervals_overlap, made_up
from harness.program import RELEASE, report_of


def with_delta(edges, delta):
    return b"".join(b"%s %d\n" % (edge, delta) for edge in edges)


def connections(count, live):
    """Each has a client of its own, and is closed when `live` later ones have opened."""
    chance = random.Random(1)
    edges = [b"%d %d" % (10**6 + n, int(chance.paretovariate(0.7)) % 500) for n in range(count)]
    closings = [b""] * live + [b"%s -1\n" % edge for edge in edges[:-live]]
    return b"".join(b"%s 1\n%s" % pair for pair in zip(edges, closings)), edges[-live:]


def vertices_of(report):
    return report["estimates"]["summary"]["vertices"]


def check_exact(job, live_edges):
    """The report is that of a stream which has only ever had these edges."""
    report = job.wait()
    edges = b"\n".join(live_edges)
    expected = report_of("analyze", "-", *job.settings, stdin=edges, program=RELEASE)
    assert vertices_of(report) == vertices_of(expected) and vertices_of(report)["exact"]
    assert report["estimates"] == expected["estimates"]
    assert report["fingerprint"] == expected["fingerprint"]
    assert report["events"] == job.sent.count(b"\n")


def test_a_graph_that_shrinks_is_exact_again_where_its_segments_are_lists(job):
    job.columns = ["--delta-field", 3]
    edges = made_up(32_000).splitlines()
    job.produce(with_delta(edges, 1), "--partitions", 16, "--pack", 100)
    job.start("run")
    assert not vertices_of(job.check())["exact"]
    job.produce(with_delta(edges[300:], -1), "--pack", 100)
    check_exact(job, edges[:300])


def test_a_graph_that_shrinks_regains_precision_where_its_segments_are_samples(make_job):
    job = make_job(program=RELEASE)
    job.columns = ["--delta-field", 3]
    edges = made_up(800_000, vertices=10**9).splitlines()
    job.produce(with_delta(edges, 1), "--partitions", 16, "--pack", 1000)
    job.start("run")
    job.check()
    job.produce(with_delta(edges[20_000:], -1), "--pack", 1000)

    # One sketch of the whole stream keeps the level that the large graph needed.
    report, thinned = job.wait(), job.expected()
    assert report["fingerprint"] == thinned["fingerprint"]
    assert check_intervals_overlap(report["estimates"], thinned["estimates"]) > 0
    regained, thin = vertices_of(report), vertices_of(thinned)
    assert regained["high"] - regained["low"] < (thin["high"] - thin["low"]) / 2
    assert regained["low"] <= len(set(b" ".join(edges[:20_000]).split())) <= regained["high"]


def test_connections_that_open_and_close_stay_exact_live_and_after_a_catch_up(make_job):
    live, late = make_job(program=RELEASE), make_job(program=RELEASE)
    stream, still_open = connections(200_000, 300)
    live.columns = ["--delta-field", 3]
    live.topics.create(live.input, 4)
    live.start("run").await_log("reading 4 partitions")
    live.produce_slowly(stream, 100_000, "--pack", 50).await_exit(0)
    check_exact(live, still_open)

    late.input, late.sent = live.input, live.sent
    late.start("run")
    check_exact(late, still_open)
