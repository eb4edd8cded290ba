"""Files in, reports and saved sketches out."""

import gzip
import itertools
import json
import random
import subprocess
from os.path import basename

import pytest

from harness.job import made_up
from harness.program import RELEASE, ROOT, failure_of, peak_kib, report_of, run

CLEAN = b"1 2\n2 3\n3 1\n3 4\n"


def exactly(value):
    return {"value": value, "low": value, "high": value, "exact": True}


def test_what_is_counted():
    edges = b"a b\na b\nb a\na 42\n42 042\nc c\n"
    report = report_of("analyze", "-", stdin=edges)
    assert report["estimates"]["summary"] == {
        "edges": 5,
        "self_loops": 1,
        "vertices": exactly(4),
        "distinct_pairs": exactly(3),
    }
    degree = report["estimates"]["degree"]
    assert [(p["degree"], p["vertices"]["value"]) for p in degree["ccdh"]] == [
        (1, 4),
        (2, 3),
        (3, 2),
        (4, 1),
    ]
    assert [(h["vertex"], h["degree"]["value"]) for h in degree["hubs"]] == [
        ("a", 4),
        ("b", 3),
        ("42", 2),
        ("042", 1),
    ]
    assert (degree["in"]["max"], degree["out"]["max"]) == (exactly(2), exactly(3))
    assert degree["h_index"] == exactly(2)
    head = [
        report[k] for k in ("job", "window", "complete", "offsets", "events", "rejected", "late")
    ]
    assert head == [None, None, True, [], 6, 0, 0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        CLEAN.replace(b" ", b"\t"),
        CLEAN.replace(b" ", b"   ").replace(b"\n", b" \n  \n "),
        CLEAN[:-1],
        b"\xef\xbb\xbf" + CLEAN,
        b"# one\n% two\n" + CLEAN + b"  # three",
        b"Source Target\n" + CLEAN,
        CLEAN.replace(b"\n", b" -1\n"),
        gzip.compress(CLEAN),
        gzip.compress(CLEAN[:6]) + gzip.compress(CLEAN[6:]),
    ],
    ids=range(11),
)
def test_the_same_edges_saved_another_way(text, tmp_path):
    (tmp_path / "edges").write_bytes(text)
    expected = report_of("analyze", "-", stdin=CLEAN)
    assert report_of("analyze", tmp_path / "edges") == expected
    assert report_of("analyze", "-", stdin=text) == expected


def test_a_third_column_is_a_change_only_when_asked():
    edges = b"1 2 +3\n1 2 -1\n"
    ignored = run("analyze", "-", "--json", stdin=edges)
    assert json.loads(ignored.stdout)["events"] == 2 and ignored.stderr.count(b"--delta-field") == 1
    used = report_of("analyze", "-", "--delta-field", 3, stdin=edges + b"5 6 4\n")
    assert used["estimates"]["summary"]["edges"] == 6
    swapped = report_of("analyze", "-", "--src-field", 3, "--dst-field", 1, stdin=b"b x a\n")
    assert swapped["fingerprint"] == report_of("analyze", "-", stdin=b"a b\n")["fingerprint"]


def test_deleting_what_was_never_added_is_noted():
    report = report_of("analyze", "-", "--delta-field", 3, stdin=b"1 2 1\n3 4 -1\n")
    assert "negative" in report["notes"][0]


@pytest.mark.parametrize(
    "text, flags, words",
    [
        (b"1 2\r\n3\r\n", [], ["line 2", "2 columns"]),
        (b"1 2 1\n1 2 0.5\n", ["--delta-field", 3], ["line 2", "'0.5'"]),
        (b"1 2 1000000000001\n", ["--delta-field", 3], ["line 1", "10^12"]),
        (b"1 2\n" + b"x" * 4097 + b" 2\n", [], ["line 2", "4096"]),
        (b"x" * (17 << 20), [], ["line 1", "16 MiB"]),
        (b"1 2\n3 \x004\n", [], ["line 2", "zero byte"]),
        (gzip.compress(CLEAN * 1000)[:-20], [], ["cut short"]),
        (gzip.compress(CLEAN)[:-8] + bytes(8), [], ["damaged"]),
    ],
    ids=range(8),
)
def test_bad_input_names_its_place_and_cause(text, flags, words, tmp_path):
    path, saved = tmp_path / "edges", tmp_path / "saved"
    path.write_bytes(text)
    saved.write_bytes(b"earlier")
    message = failure_of("analyze", path, "--save", saved, *flags)
    assert all(word in message for word in [str(path), *words]), message
    assert saved.read_bytes() == b"earlier"


def test_files_that_cannot_be_used(tmp_path):
    path = tmp_path / "edges"
    path.write_bytes(CLEAN)
    assert "No such file" in failure_of("analyze", path, tmp_path / "missing")
    assert "Is a directory" in failure_of("estimate", tmp_path)
    assert "cannot write" in failure_of("analyze", path, "--save", tmp_path / "no" / "such")
    assert "No space" in failure_of("analyze", path, "--save", "/dev/full")
    assert "overwrite" in failure_of("analyze", path, "--save", path, status=2)
    assert "not a saved sketch" in failure_of("estimate", path)


def test_ids_stay_text():
    edges = b'"\\\x1b[2J \xff\xfe\n\xc2\x9b1m \xe2\x80\xaeabc\n%s%n \xe6\x97\xa5\xe6\x9c\xac\n'
    edges = edges.replace(b"%s", b"x%s")
    as_json = run("analyze", "-", "--json", stdin=edges).stdout.decode()
    names = {hub["vertex"] for hub in json.loads(as_json)["estimates"]["degree"]["hubs"]}
    assert names == {'"\\\x1b[2J', "ÿþ", "\x9b1m", "\u202eabc", "x%s%n", "日本"}
    page = run("analyze", "-", stdin=edges).stdout.decode()
    complaint = failure_of("analyze", "-", stdin=b"\x1b[2J\n")
    assert not set(page + as_json + complaint) & set("\x1b\x9b\u202e")
    assert "\\x1b[2J" in page and "x%s%n" in page and "日本" in page


def test_the_page_has_figures_hubs_and_a_plot():
    edges = made_up(50_000)
    flags = ("analyze", "-", "--sketch-size", "128KiB")
    vertices = report_of(*flags, stdin=edges)["estimates"]["summary"]["vertices"]
    page = run(*flags, stdin=edges).stdout.decode()
    assert "{value:,}   {low:,} to {high:,}".format(**vertices) in page
    assert page.count("•") > 20 and "Hubs, by degree" in page
    assert max(map(len, page.splitlines())) <= 80
    assert run(*flags, stdin=edges, variables={"LC_ALL": "C"}).stdout.isascii()
    assert "no vertex has an edge" in run("analyze", "-").stdout.decode()


def test_parts_merge_to_the_bytes_of_the_whole(tmp_path):
    lines = made_up(60_000).splitlines(keepends=True)
    flags = ("--sketch-size", "64KiB", "--seed", 5)
    whole = run("analyze", "-", "--save", "-", *flags, stdin=b"".join(lines)).stdout
    random.Random(1).shuffle(lines)
    parts = [tmp_path / name for name in "abc"]
    for part, (start, end) in zip(parts, [(0, 10), (10, 20_000), (20_000, None)]):
        run("analyze", "-", "--save", part, *flags, stdin=b"".join(lines[start:end]))
    for order in itertools.permutations(parts):
        assert run("merge", *order, "--save", "-").stdout == whole
    direct = report_of("analyze", "-", *flags, stdin=b"".join(lines))
    assert report_of("estimate", "-", stdin=whole)["estimates"] == direct["estimates"]


@pytest.mark.parametrize(
    "setting, value",
    [
        ("seed", 918273645),
        ("sketch-size", "1MiB"),
        ("estimators", "summary"),
        ("sample-level", 3),
        ("projection-size", 100),
        ("vertex-range", "1..9"),
    ],
)
def test_merging_other_settings_is_refused_by_name(setting, value, tmp_path):
    one, other = tmp_path / "one", tmp_path / "other"
    run("analyze", "-", "--save", one, stdin=CLEAN)
    run("analyze", "-", "--save", other, f"--{setting}", value, stdin=CLEAN)
    message = failure_of("merge", one, other, "--save", tmp_path / "sum")
    assert f"setting {setting} differs" in message and str(other) in message
    assert "918273645" not in message and not (tmp_path / "sum").exists()


@pytest.mark.parametrize("sketch", sorted((ROOT / "tests/golden").glob("*.sketch")), ids=basename)
def test_released_sketches_open_whole(sketch):
    assert run("merge", sketch, "--save", "-").stdout == sketch.read_bytes()
    report = report_of("estimate", sketch)
    expected = report_of("analyze", ROOT / "tests/golden/edges.txt", "--delta-field", 3)
    assert report["fingerprint"] == expected["fingerprint"]
    assert report["estimates"]["summary"]["edges"] == expected["estimates"]["summary"]["edges"]


def test_memory_does_not_grow_with_the_edges():
    def peak(edges):
        command = [RELEASE, "generate", "--edges", str(edges), "--vertices", "5000000"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as source:
            return peak_kib("analyze", "-", "--json", stdin=source.stdout)

    assert peak(10_000_000) < 1.1 * peak(1_000_000)


@pytest.mark.parametrize("name", ["CollegeMsg.txt.gz", "wiki-Vote.txt", "web-NotreDame.txt.gz"])
def test_level_0_gives_the_exact_answers_of_real_graphs(name, shared):
    truth = json.loads(shared(f"graphs/{name.split('.')[0]}.exact.json").read_text())
    path = shared(f"graphs/{name}")
    estimates = report_of("analyze", path, "--sample-level", 0, program=RELEASE)["estimates"]
    assert estimates["summary"] == {
        "edges": truth["edges"],
        "self_loops": truth["self_loops"],
        "vertices": exactly(truth["vertices"]),
        "distinct_pairs": exactly(truth["distinct_pairs"]),
    }
    degree = estimates["degree"]
    assert [[hub["vertex"], hub["degree"]["value"]] for hub in degree["hubs"]] == truth["hubs"]
    assert degree["h_index"] == exactly(truth["h_index"])
    for point in degree["ccdh"]:
        count = next(count for at, count in truth["ccdh"] if at >= point["degree"])
        assert point["vertices"] == exactly(count)


@pytest.mark.parametrize("flags", sorted((ROOT / "tests/golden").glob("*.flags")), ids=basename)
def test_new_sketches_can_be_merged_with_released_ones(flags):
    """They can if the same edges still give the same bytes."""
    edges = (ROOT / "tests/golden/edges.txt", "--delta-field", 3)
    saved = run("analyze", *edges, *flags.read_text().split(), "--save", "-").stdout
    assert saved == flags.with_suffix(".sketch").read_bytes()
