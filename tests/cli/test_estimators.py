"""The estimators as a user meets them."""

import json
import re
import subprocess

import pytest

from harness.job import made_up
from harness.program import RELEASE, failure_of, report_of, run

TRIANGLE = b"3 4 1\n1 2 1\n1 3 1\n2 3 1\n3 4 -1\n"


def test_each_estimator_has_a_section_on_the_page():
    flags = ("--delta-field", 3, "--estimators", "all", "--canonical", 0.1, "--moments", "1,2.5")
    page = run("analyze", "-", *flags, stdin=TRIANGLE).stdout.decode()
    for line in (
        r"mean degree +2 ",
        r"degree\^2.5 +16.97 ",
        r"canonical +1 +settled",
        r"largest distinct degree +2 ",
        r"the least +4\n", r"best split +0.6667 ", r"eigenvalue 2 +-1 ", r"complete +yes",
    ):
        assert re.search(line, page), line


def test_an_empty_graph_has_every_branch():
    report = report_of("analyze", "-", "--estimators", "all", "--canonical", 0.1)
    estimates = report["estimates"]
    assert estimates["moments"]["mean"] is None and estimates["triangles"]["count"]["exact"]
    assert estimates["isolated"] == {"count": 0, "first": None}
    assert estimates["distinct_degree"]["ccdh"] == estimates["spectrum"]["eigenvalues"] == []
    assert estimates["dicut"] is None and estimates["completeness"]["complete"] is None
    run("analyze", "-", "--estimators", "all")


def test_a_sketch_too_small_for_epsilon_names_a_size_that_does():
    edges = made_up(100_000)

    def analyze(size):
        flags = ("--sketch-size", size, "--canonical", 0.02, "--moments", 0.5)
        return report_of("analyze", "-", *flags, stdin=edges, program=RELEASE)

    small = analyze("32KiB")
    assert small["estimates"]["moments"]["sums"][0]["sum"]["canonical"] is None
    note = next(note for note in small["notes"] if "degree^0.5" in note)
    enough = analyze(re.search(r"size of (\w+) would do", note)[1])
    assert enough["estimates"]["moments"]["sums"][0]["sum"]["canonical"] > 0


def test_a_larger_projection_lowers_the_floor_and_comes_out_of_the_size():
    edges = made_up(60_000)

    def floor(*flags):
        report = report_of("analyze", "-", "--sketch-size", "512KiB", *flags, stdin=edges)
        return report["estimates"]["spectrum"]["noise_floor"]

    assert floor("--projection-size", 256) == pytest.approx(floor() / 2**0.5, rel=0.05)
    message = failure_of("analyze", "-", "--projection-size", 2048, status=2)
    assert "needs a sketch-size of at least" in message


def test_a_promise_that_is_broken_or_too_fine_gets_no_answer():
    edges = made_up(100_000)
    norm = report_of("analyze", "-", stdin=edges)["estimates"]["moments"]["l2_norm"]["value"]
    for promise, words in ((f"{norm / 2},{norm * 2}", "broken"), (f"{norm},{norm + 1}", "apart")):
        flags = ("--sketch-size", "32KiB", "--l2-promise", promise)
        report = report_of("analyze", "-", *flags, stdin=edges)
        assert report["estimates"]["moments"]["l2_norm"]["promised"] is None
        assert any(words in note for note in report["notes"])


@pytest.mark.parametrize(
    "flags",
    [
        ("--moments", "0"),
        ("--moments", "1,,2"),
        ("--moments", "17"),
        ("--moments", "nan"),
        ("--canonical", "2"),
        ("--l2-promise", "-1"),
        ("--vertex-range", "5..1"),
        ("--vertex-range", "5"),
    ],
)
def test_bad_values_name_their_flag(flags):
    assert flags[0] in failure_of("analyze", "-", *flags, status=2)


def test_isolated_refuses_past_its_limit_unless_a_range_narrows_it():
    def analyze(*flags):
        generate = [RELEASE, "generate", "--edges", "8000000", "--vertices", "4000000000"]
        with subprocess.Popen(generate, stdout=subprocess.PIPE) as source:
            command = [RELEASE, "analyze", "-", "--json", "--estimators", "isolated", *flags]
            return subprocess.run(command, stdin=source.stdout, capture_output=True)

    refused = analyze()
    assert refused.returncode == 1 and b"limit of 10 million" in refused.stderr
    narrowed = json.loads(analyze("--vertex-range", "0..999999").stdout)
    assert 990_000 < narrowed["estimates"]["isolated"]["count"] < 1_000_000


@pytest.mark.parametrize("name", ["email-Enron.txt.gz", "sx-mathoverflow.txt.gz"])
def test_real_graphs_at_level_0_and_their_repeats(name, shared):
    truth = json.loads(shared(f"graphs/{name.split('.')[0]}.exact.json").read_text())
    path = shared(f"graphs/{name}")
    assert "distinct_degree" in report_of("analyze", path, program=RELEASE)["notes"][0]
    flags = ("--sample-level", 0, "--estimators", "all")
    estimates = report_of("analyze", path, *flags, program=RELEASE)["estimates"]
    assert estimates["triangles"]["count"]["value"] == truth["triangles"]
    sums = {str(moment["t"]): moment["sum"]["value"] for moment in estimates["moments"]["sums"]}
    assert sums == pytest.approx(truth["moments"])
    for point in estimates["distinct_degree"]["ccdh"]:
        count = next(count for at, count in truth["distinct_ccdh"] if at >= point["degree"])
        assert point["vertices"]["value"] == count
