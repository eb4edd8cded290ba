"""A file is read rightly or refused: never a wrong graph with exit 0."""

import gzip
import io
import json
import random
import subprocess
import tarfile

import pytest

from harness import samples
from harness.exports import READ, REFUSED, rows
from harness.program import RELEASE, failure_of, report_of, run

SMALL = ("--sketch-size", "256KiB", "--estimators", "degree,triangles,dicut")
DAY_MS = 86_400_000


def analyzed(text, *flags):
    return report_of("analyze", "-", *SMALL, *flags, stdin=text.encode())


def notes_of(text, *flags):
    return " ".join(analyzed(text, *flags)["notes"])


def size_of(report):
    summary, triangles = report["estimates"]["summary"], report["estimates"]["triangles"]
    return summary["edges"], summary["vertices"]["value"], triangles["count"]["value"]


@pytest.fixture(scope="module")
def right():
    return {analyzed(rows(pattern))["fingerprint"] for pattern in ("{a} {b}", "{x} {y}")}


@pytest.mark.parametrize("name", READ)
def test_one_graph_as_many_tools_write_it(name, right):
    assert analyzed(READ[name])["fingerprint"] in right


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_refused_has_its_true_cause(name):
    text, words = REFUSED[name]
    assert words in failure_of("analyze", "-", stdin=text.encode())


@pytest.mark.parametrize("name", [name for name in REFUSED if "--src-field" in REFUSED[name][1]])
def test_the_flags_that_a_refusal_gives_read_the_graph(name, right):
    text, flags = REFUSED[name]
    assert analyzed(text, *flags.split())["fingerprint"] in right


@pytest.mark.parametrize(
    "name", ["a matrix", "a matrix with labels", "tgf", "gdf", "a multi-line adjacency list",
             "python's tuples", "lgl", "an edge index", "a drawn table"],
)
def test_the_command_that_a_refusal_gives_makes_an_edge_list(name, right, tmp_path):
    path = tmp_path / "it's here"
    path.write_text(REFUSED[name][0])
    message = failure_of("analyze", path, "--skip-bad-rows")
    edges = subprocess.check_output(message.split("run: ")[1], shell=True, text=True)
    assert analyzed(edges)["fingerprint"] in right


def edge_lists(count):
    """Those that look like something else in their first rows, each with a third column."""
    dice = random.Random(count)
    many = dice.choice([count // 2 + 3, 10**6])
    ends = {
        "ring": [(i, i + 1) for i in range(count)],
        "star": [(0, i + 1) for i in range(count)],
        "star inwards": [(i + 1, 0) for i in range(count)],
        "tree": [(i + 1, dice.randrange(i + 1)) for i in range(count)],
        "random": [(dice.randrange(many), dice.randrange(many)) for _ in range(count)],
        "sorted": sorted((dice.randrange(many), dice.randrange(many)) for _ in range(count)),
    }
    thirds = {
        "rating": lambda: dice.randint(1, 5),
        "fraction": dice.random,
        "weight": lambda: dice.randint(1, 99),
        "time": lambda: dice.randrange(1_600_000_000, 1_700_000_000),
        "label": lambda: dice.choice(["likes", "knows"]),
    }
    for shape, arcs in ends.items():
        for kind, third in thirds.items():
            for prefix in ("", "u"):
                lines = [f"{prefix}{a}\t{prefix}{b}\t{third()}\n" for a, b in arcs]
                yield f"{shape} with a {kind}, {count} rows", "".join(lines).encode()


@pytest.mark.parametrize("count", [3, 12, 60, 2500])
def test_an_ordinary_edge_list_is_never_refused(count):
    flags = ("--sketch-size", "16KiB", "--estimators", "summary", "--json")
    for name, text in edge_lists(count):
        report = json.loads(run("analyze", "-", *flags, stdin=text, program=RELEASE).stdout)
        assert report["events"] == count, name


@pytest.mark.parametrize("count", [30, 400, 3000])
@pytest.mark.parametrize("vertices", [20, 5000, 10**9])
@pytest.mark.parametrize("spelling", ["{}", "acct-{}"])
def test_a_first_column_that_is_no_end_is_refused_at_any_size(count, vertices, spelling):
    dice = random.Random(count)
    firsts = {
        "counter": lambda i: i + 1,
        "key": lambda _: f"{dice.getrandbits(128):032x}",
        "epoch": lambda i: 1_750_000_000_000 + 977 * i,
        "date": lambda i: 20250101 + i % 28,
        "constant": lambda _: "eu-west",
    }
    for name, first in firsts.items():
        text = "".join(
            f"{first(i)},{spelling.format(dice.randrange(vertices))},"
            f"{spelling.format(dice.randrange(vertices))}\n" for i in range(count)
        )
        refusal = run("analyze", "-", stdin=text.encode(), status=1, program=RELEASE)
        assert b"--src-field 2 --dst-field 3" in refusal.stderr, name


@pytest.mark.parametrize(
    "name, flags, size",
    [
        ("created-at-first.csv", "", (3, 3, 1)),
        ("follower-following.csv", "", (3, 3, 1)),
        ("neo4j-start-weight-end.csv", "", (4, 4, 1)),
        ("vpc-flow.log", "", (3, 3, 1)),
        ("pandas-unnamed0.csv", "", "--src-field a --dst-field b"),
        ("hash-header.tsv", "", (3, 3, 1)),
        ("r-write-table.txt", "", (3, 3, 1)),
        ("r-write-table.txt", "--src-field from --dst-field to", (3, 3, 1)),
        ("split", "", (4, 4, 1)),
        ("cytoscape.sif", "", (4, 4, 1)),
        ("zeek-conn.log", "", (3, 3, 1)),
        ("metis-k4.graph", "", (6, 4, 4)),
        ("nx-adjlist.adjlist", "", (7, 4, 4)),
        ("nx-names-with-spaces.edgelist", "", "certainty"),
        ("dimacs.gr", "", (4, 4, 1)),
        ("g.dot", "", "DOT"),
        ("g-pajek.net", "", (4, 4, 1)),
        ("g-node-link.json", "", "node-link"),
        ("ratings-user-item.csv", "--bipartite", (6, 6, 0)),
        ("ratings-double-colon.dat", "--bipartite", (3, 4, 0)),
        ("null-NULL-text.csv", "--skip-bad-rows", (1, 2, 0)),
        ("null-backslashN-text.csv", "--skip-bad-rows", (1, 2, 0)),
        ("r-scientific-ids.csv", "", (3, 3, 1)),
        ("stray-quote.tsv", "", (5, 6, 0)),
        ("spark-backslash-quote.csv", "", (3, 3, 1)),
        ("spark-out", "", (4, 4, 1)),
        ("yyyymmdd.csv", "--time-field 3 --window 1d", "--time-format %Y%m%d"),
        ("excel-serial-dates.tsv", "--time-field 3 --window 7d", "--time-format excel"),
    ],
)
def test_files_that_release_1_misread(name, flags, size, shared):
    arguments = ("analyze", shared(f"inputs/{name}"), *SMALL, *flags.split())
    if isinstance(size, str):
        assert size in failure_of(*arguments)
    else:
        assert size_of(report_of(*arguments)) == size


def test_usual_names_are_the_same_in_avro():
    names = ("id", "dst_port", "dst_addr", "src_addr")
    fields = [{"name": name, "type": "long"} for name in names]
    schema = {"type": "record", "name": "Flow", "fields": fields}
    flows = samples.container("null", schema, [bytes([18, 80, 4, 2])])
    assert report_of("analyze", "-", stdin=flows)["fingerprint"] == analyzed("1 2")["fingerprint"]


def test_a_records_ends_do_not_depend_on_the_records_before_it():
    both = '{"user_id": 1, "friend_id": 2, "src_ip": 3, "dst_ip": 4}\n'
    one = '{"user_id": 5, "friend_id": 6}\n'
    expected = analyzed("3 4\n5 6\n")["fingerprint"]
    assert {analyzed(text)["fingerprint"] for text in (both + one, one + both)} == {expected}


def test_a_guess_is_in_the_notes_and_a_usual_name_is_not():
    assert "'ego' and 'alter' are taken" in notes_of(rows("{a},{b}", "ego,alter\n"))
    assert "'Friends' is taken for a title" in notes_of(rows("{a},{b}", "Friends\nsrc,dst\n"))
    assert "'ada' and 'ben' are taken for an edge" in notes_of(rows("{x},{y}"))
    assert "first two of 3 columns" in notes_of(rows("{a},{b},{i}"))
    assert "METIS" in notes_of(READ["metis"]) and "neighbours" in notes_of(READ["adjacency list"])
    for name in ("usual names after a time", "flow log", "zeek", "header behind #", "dimacs"):
        assert notes_of(READ[name]) == "", name


def test_rows_of_uneven_width_are_noted_wherever_they_are():
    many = rows("{a} {b} 1") * 400
    assert "line 4801: the row has 2 cells" in notes_of(many + "1 2\n" + many)
    assert "line 4801: the row has 5 cells" in notes_of(many + "1 2 3 4 5\n" + many)
    assert "cells" not in notes_of(many + "1 2 1 # by hand\n1 2 1 \n")
    names = rows("{x} {y}") * 400 + "ada van dov\n"
    assert "line 4801" in failure_of("analyze", "-", stdin=names.encode())


def test_a_line_of_sizes_is_found_in_a_long_file_too():
    text = "7 4800\n" + rows("{a} {b}") * 400
    assert "--header yes" in failure_of("analyze", "-", stdin=text.encode())
    assert analyzed(text, "--header", "yes")["events"] == 4800
    assert analyzed(text, "--layout", "edges")["events"] == 4801


def test_metis_with_two_neighbours_in_each_row_is_no_edge_list():
    for count in (5, 3000):
        ring = "".join(f"{(v - 2) % count + 1} {v % count + 1}\n" for v in range(1, count + 1))
        assert size_of(analyzed(f"{count} {count}\n{ring}")) == (count, count, 0)


def test_the_list_of_missing_values_can_be_changed():
    text = "from,to\nEU,NA\nNA,None\nNan,Null\n"
    assert analyzed(text, "--skip-bad-rows")["rejected"] == 2
    assert analyzed(text, "--skip-bad-rows", "--null-values", "None")["rejected"] == 1
    assert analyzed(text, "--null-values", "")["events"] == 3
    assert analyzed("1 2\n3 -1\n4 -1\n", "--skip-bad-rows", "--null-values=-1")["rejected"] == 2


def test_an_exponent_in_a_column_of_integers():
    same = [analyzed(f"{first},a\n7,b\n8,a\n9,b\n") for first in ("1200000", "1.2e+06", "1.2E6")]
    assert len({report["fingerprint"] for report in same}) == 1
    assert size_of(analyzed("1e3 a\n1000 b\nc 1e3\n"))[1] == 5


def test_ids_that_differ_only_in_case_or_zeros_are_noted():
    mails = '{"from": "Ada@x.org", "to": "b"}\n{"from": "b", "to": "ada@X.org"}'
    assert "letter case" in notes_of(mails)
    assert "'007' and '7'" in notes_of("007 8\n8 7\n")
    assert "differ" not in notes_of("Ada Ben\n007 008\n70 a07\na7 700\n")


def test_two_kinds_of_thing_are_offered_to_be_kept_apart():
    kinds = rows("{a},{b}", "customer_id,sku_id\n")
    assert "--bipartite" in notes_of(kinds)
    plays = rows('{{"userId": {a}, "song": {{"id": {b}}}}}')
    assert "--bipartite" in notes_of(plays, "--src-field", "userId", "--dst-field", "song.id")
    apart = analyzed(kinds, "--bipartite")
    assert size_of(apart) == (12, 12, 0) and "--bipartite" not in " ".join(apart["notes"])
    assert "--bipartite" not in notes_of(rows("{a},10{b}", "customer_id,sku_id\n"))
    assert "--bipartite" not in notes_of(rows("{a},{b}", "buyer_id,seller_id\n"))


@pytest.mark.parametrize(
    "time, pattern, start_ms",
    [
        ("20250302", "%Y%m%d", 20149 * DAY_MS),
        ("20250302134500", "%Y%m%d%H%M%S", 20149 * DAY_MS + 49_500_000),
        ("2025", "%Y", 20089 * DAY_MS),
        ("45718.5", "excel", 20149 * DAY_MS + DAY_MS // 2),
        ("03/02/2025-07:55", "%m/%d/%Y-%H:%M", 20149 * DAY_MS + 28_500_000),
        ("02/Mar/2025:01:00:00.25 +0100", "%d/%b/%Y:%T.%f %z", 20149 * DAY_MS + 250),
    ],
)
def test_times_in_other_spellings_are_refused_until_their_format_is_given(time, pattern, start_ms):
    number = time if time[-1].isdigit() and "/" not in time else json.dumps(time)
    for text in (f"src;dst;at\n1;2;{time}\n", f'{{"src": 1, "dst": 2, "at": {number}}}\n' * 3):
        flags = ("--time-field", "at", "--window")
        assert "--time-format" in failure_of("analyze", "-", *flags, "1d", stdin=text.encode())
        report = analyzed(text, *flags, "1ms", "--time-format", pattern)
        assert report["window"]["start"] == start_ms and "year" not in " ".join(report["notes"])


def test_seconds_from_a_start_are_read_with_a_note():
    flags = ("--time-field", 3, "--window", "1h")
    assert "--time-format excel" in notes_of("1 2 31220\n", *flags)
    assert "year 1970" in notes_of("1 2 5\n", *flags)
    assert analyzed("1 2 20250302\n", *flags, "--time-format", "epoch")["events"] == 1
    assert analyzed("1 2 20250302\n", "--time-field", 3)["events"] == 1


@pytest.mark.parametrize(
    "flags, words",
    [(["--time-format", "%d/%m/%Y"], "'31/02/2025' is not"), (["--time-format", "%d/%m"], "year")],
)
def test_a_time_that_cannot_be_is_refused(flags, words):
    status = 2 if words == "year" else 1
    arguments = ("analyze", "-", "--time-field", 3, *flags)
    assert words in failure_of(*arguments, stdin=b"1,2,31/02/2025\n", status=status)


def test_a_delimiter_of_several_characters_and_no_quoting(right):
    assert analyzed(rows("{x}<=>{y}"), "--delimiter", "<=>")["fingerprint"] in right
    text = REFUSED["a quote that swallows rows"][0]
    assert analyzed(text, "--quoting", "none")["events"] == 14
    assert analyzed(text, "--quoting", "doubled")["events"] == 1


def test_part_files_and_a_header_that_only_the_first_has(tmp_path, right):
    lines = rows("9{i},{a},{b}").splitlines(keepends=True)
    (tmp_path / "day=2").mkdir()
    (tmp_path / "_temporary").mkdir()
    parts = {
        "day=1.csv": "key,src,dst\n" + "".join(lines[:5]),
        "day=2/part-0": "",
        "day=2/part-1": "".join(lines[5:]),
        "day=2/.part-1.crc": "crc\0",
        "_SUCCESS": '{"committer": "magic"}',
        "_temporary/part-9": "5,5,5\n",
    }
    for name, text in parts.items():
        (tmp_path / name).write_text(text)
    for flags in ([], ["--src-field", "src", "--dst-field", "dst"], ["--passes", 2]):
        report = report_of("analyze", tmp_path, *SMALL, *flags)
        assert report["fingerprint"] in right and "has no header" in report["notes"][0]
    onto_a_part = ("--save", tmp_path / "day=1.csv")
    assert "overwrite" in failure_of("analyze", tmp_path, *onto_a_part, status=2)
    (tmp_path / "vertices.csv").write_text("number,age\n1,30\n")
    assert "parts of one table" in failure_of("analyze", tmp_path)
    (tmp_path / "vertices.csv").write_text("1,30,7\n")
    assert "parts of one table" in failure_of("analyze", tmp_path)
    (tmp_path / "_temporary/part-9").unlink()
    assert "no files" in failure_of("analyze", tmp_path / "_temporary")


def test_a_tar_archive_is_named_also_within_gzip():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("edges.txt"))
    for content in (packed.getvalue(), gzip.compress(packed.getvalue())):
        assert "tar -xOf" in failure_of("analyze", "-", stdin=content)


def test_no_message_offers_a_flag_that_would_give_nonsense():
    assert b"--delta-field" in run("analyze", "-", stdin=b"1 2 3\n").stderr
    for third in (b"1700000000", b"0.5", b"knows"):
        assert b"--delta-field" not in run("analyze", "-", stdin=b"1 2 " + third).stderr
    assert "--skip-bad-rows" not in failure_of("analyze", "-", stdin=b'{"a": 1}\n')
