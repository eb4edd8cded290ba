"""Files as people have them."""

import json

import pytest

from harness import samples
from harness.program import failure_of, report_of, run

FILES = samples.files()


def names_in(text, *flags):
    report = report_of("analyze", "-", "--hubs", 100, *flags, stdin=text)
    return {hub["vertex"] for hub in report["estimates"]["degree"]["hubs"]}


@pytest.fixture(scope="module")
def expected():
    return report_of("analyze", "-", stdin=samples.rows("{} {}\n").encode())


@pytest.mark.parametrize("name", FILES)
def test_one_graph_in_every_format(name, expected):
    report = report_of("analyze", "-", stdin=FILES[name])
    assert report["fingerprint"] == expected["fingerprint"]
    assert report["estimates"] == expected["estimates"] and report["rejected"] == 0


@pytest.mark.parametrize(
    "name",
    ["csv.gz", "csv.zst", "avro deflate", "json list, indented", "matrix market", "csv in utf-16"],
)
def test_a_file_that_is_cut_short_is_never_a_partial_answer(name):
    cut = FILES[name][:-3] if name != "matrix market" else FILES[name].rsplit(b"\n", 2)[0]
    message = failure_of("analyze", "-", "--skip-bad-rows", stdin=cut)
    assert "standard input" in message and ("cut short" in message or "after 6 entries" in message)


@pytest.mark.parametrize(
    "name, events, vertices",
    [
        ("soc-sign-bitcoinotc.csv", 35592, 5881),
        ("out.moreno_lesmis_lesmis", 254, 77),
        ("out.unicodelang", 1255, 868),
        ("chesapeake.mtx", 170, 39),
        ("Ragusa16.mtx", 81, 24),
        ("marvel-unimodal-edges.csv", 9891, 327),
    ],
)
def test_real_files(name, events, vertices, shared):
    report = report_of("analyze", shared(f"files/{name}"))
    summary = report["estimates"]["summary"]
    assert (report["events"], summary["vertices"]["value"]) == (events, vertices)
    assert summary["edges"] == events or name == "Ragusa16.mtx"


@pytest.mark.parametrize("codec", ["", "-deflate", "-snappy", "-zstd", "-sorted"])
def test_the_container_files_of_apache_avro(codec, shared):
    fields = ("--src-field", "station", "--dst-field", "temp", "--time-field", "time")
    expected = report_of("analyze", shared("files/avro/weather.json"), *fields)
    assert expected["events"] == 5
    assert report_of("analyze", shared(f"files/avro/weather{codec}.avro"), *fields) == expected


def test_a_container_whose_header_holds_its_own_sync_marker(shared):
    fields = ("--src-field", "First", "--dst-field", "Last")
    assert report_of("analyze", shared("files/avro/syncInMeta.avro"), *fields)["events"] == 6001


def test_names_keep_their_marks_quotes_and_letters():
    table = 'source,target\n#tag,C#\n# a comment, with a comma\n"O""Neil, J",50%\nZoë,5" disk\n'
    names = {"#tag", "C#", 'O"Neil, J', "50%", "Zoë", '5" disk'}
    assert names_in(table.encode()) == names
    done = run("analyze", "-", stdin=table.encode("cp1252"))
    assert "Zoë" in done.stdout.decode() and b"line 5" in done.stderr and b"1252" in done.stderr
    assert names_in("from,to\nЮля,Ян\n".encode("koi8-r"), "--encoding", "KOI8-R") == {"Юля", "Ян"}
    assert names_in(b'"New York" a#b\n{1} [::1]\n') == {"New York", "a#b", "{1}", "[::1]"}


def test_json_ids_keep_every_digit_and_escape():
    line = rb'{"src": 123456789012345678901234567890, "dst": "\u00e9\ud83d\ude00\n"}'
    assert names_in(line + b'\n{"src": 7.0, "dst": -1}') == {
        str(123456789012345678901234567890),
        "é😀\n",
        "7",
        "-1",
    }


def test_the_sides_of_a_bipartite_file_are_apart():
    assert names_in(b"% bip unweighted\n1 1\n1 2\n") == {"L:1", "R:1", "R:2"}


def test_fields_by_name_and_path_with_an_operation():
    expected = report_of("analyze", "-", "--delta-field", 3, stdin=b"a b 3\n")["fingerprint"]
    flags = ("--delta-field", "n", "--op-field", "what", "--delete-values", "undo,gone")
    table = b"what,n,y,x\nadd,5,b,a\nUNDO,2.0,b,a\n"
    ends = ("--src-field", "x", "--dst-field", "Y")
    assert report_of("analyze", "-", *ends, *flags, stdin=table)["fingerprint"] == expected
    lines = b'{"u":{"id":"a"},"v.id":"b","n":"5","what":1}\n{"u":{"id":"a"},"v":{"id":"b"},'
    lines += b'"n":2,"what":"gone"}\n'
    ends = ("--src-field", "u.id", "--dst-field", "v.id")
    assert report_of("analyze", "-", *ends, *flags, stdin=lines)["fingerprint"] == expected


def test_a_first_row_that_is_an_edge_stays_one():
    assert names_in(b"a b\na 1\nb 2\n") == {"a", "b", "1", "2"}
    done = run("analyze", "-", "--json", stdin=b"ann,bob\ncy,di\n")
    assert json.loads(done.stdout)["events"] == 2 and b"--header yes" in done.stderr
    assert names_in(b"ann,bob\ncy,di\n", "--header", "yes") == {"cy", "di"}


@pytest.mark.parametrize(
    "text, flags, words",
    [
        (b"a b\n#c d\n", [], ["line 2", "--comments"]),
        (b"id,who,whom\n1,2,3\n", [], ["--src-field who --dst-field whom", "1 id '1', 2 who '2'"]),
        (b"from,to\n1,2\n", ["--dst-field", "tu"], ["no column tu", "1 from '1', 2 to '2'"]),
        (b"from,to\nSmith, J,Lee\n", [], ["line 2", "needs quotes"]),
        (b'from,to\n1,2\n"3,4\n5,6\n', [], ["line 3", "quote"]),
        (b"from,to\n1,\n", [], ["line 2", "empty"]),
        (b"1,2,01/02/2024\n", ["--time-field", 3], ["line 1", "'01/02/2024'", "ISO 8601"]),
        (b'{"a": {"b": 1}, "c": 2}\n', [], ["line 1", "--src-field", "a.b, c"]),
        (b'{"src": 1, "dst": 2}\n{"src": 1.5, "dst": 2}\n', [], ["line 2", "'1.5'"]),
        (b'{"src": 1, "dst": 2, "src": 3}\n', [], ["two fields called src"]),
        (b'{"src": 1, "dst": 2, "x": ' + b"[" * 100_000 + b"}\n", [], ["limit of 100"]),
        (b"%%MatrixMarket matrix array real general\n2 2\n", [], ["coordinate"]),
        (b"PK\3\4 and so on", [], ["export it as CSV"]),
        (b"1\n2\n", ["--skip-bad-rows"], ["every row is bad"]),
    ],
    ids=range(14),
)
def test_what_is_wrong_or_unclear_is_named(text, flags, words):
    message = failure_of("analyze", "-", *flags, stdin=text)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "text", [b"1 2\n3\n4 5\n", b'{"src":1,"dst":2}\n{"src":3,\n{"src":4,"dst":5}\n']
)
def test_bad_rows_are_skipped_and_counted_when_asked(text):
    done = run("analyze", "-", "--json", "--skip-bad-rows", stdin=text)
    report = json.loads(done.stdout)
    assert (report["events"], report["rejected"]) == (2, 1) and b"line 2" in done.stderr


@pytest.mark.parametrize("name", ["full-json", "full-json-schema"])
def test_a_dump_of_change_events_gives_the_table(name):
    dump = b"\n".join(value or b"null" for _, value in samples.change_events(name))
    expected = report_of("analyze", samples.DEBEZIUM / "final.csv")
    assert report_of("analyze", "-", stdin=dump)["estimates"] == expected["estimates"]


@pytest.mark.parametrize(
    "text",
    [
        '# exported\n// by hand\n{"src": 1, "dst": 2}\n# more\n{"src": 2, "dst": 30}\n',
        "source,target\n1.0,2\n2.00,30.0\n",
    ],
)
def test_remarks_in_json_and_points_in_integers_change_nothing(text):
    assert names_in(text.encode()) == {"1", "2", "30"}


@pytest.mark.parametrize("odd", ["total", "1.5", "0x1f"])
def test_a_word_among_integer_ids_is_pointed_out(odd):
    text = f"source,target\n1,2\n2,3\n3,4\n{odd},4\n".encode()
    assert (
        f"line 5: '{odd}' is taken for a vertex" in run("analyze", "-", stdin=text).stderr.decode()
    )
    assert odd in names_in(text)


def test_a_header_that_names_one_end_elsewhere_is_not_guessed_at():
    assert "--src-field" in failure_of("analyze", "-", stdin=b"weight,source,peer\n5,1,2\n")


@pytest.mark.parametrize("prefix", ["", "after.", "payload.after."])
def test_any_path_to_a_changed_rows_ends_follows_its_deletes(prefix):
    dump = b"\n".join(value for _, value in samples.change_events("full-json-schema") if value)
    flags = ["--src-field", prefix + "follower", "--dst-field", prefix + "followee"]
    expected = report_of("analyze", samples.DEBEZIUM / "final.csv")
    assert report_of("analyze", "-", *flags, stdin=dump)["fingerprint"] == expected["fingerprint"]


@pytest.mark.parametrize("flags", [[], ["--src-field", "src", "--dst-field", "dst"]])
def test_naming_the_usual_ends_keeps_the_usual_change(flags):
    report = report_of("analyze", "-", *flags, stdin=b'{"src": 1, "dst": 2, "delta": -1}')
    assert report["estimates"]["summary"]["edges"] == -1
