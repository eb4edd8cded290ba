"""One small graph as many tools write it: the files that are read, and those that are refused."""

from collections.abc import Callable

# Twelve arcs on seven vertices, each from a lesser to a greater number, by source.
ARCS = [
    (1, 2), (1, 3), (1, 4), (1, 7), (2, 3), (2, 4), (2, 6), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7),
]
NAMES = ["", "ada", "ben", "cleo", "dov", "eli", "fay", "gus"]
VERTICES = range(1, len(NAMES))


def rows(pattern: str, top: str = "") -> str:
    """`a` and `b` are an arc's numbers, `x` and `y` its names, and `i` counts from 1."""
    return top + "".join(
        pattern.format(a=a, b=b, x=NAMES[a], y=NAMES[b], i=i, n=i - 1, w=i % 3 + 1) + "\n"
        for i, (a, b) in enumerate(ARCS, 1)
    )


def targets(vertex: int) -> list[int]:
    return [b for a, b in ARCS if a == vertex]


def neighbours(vertex: int) -> list[int]:
    return sorted(a + b - vertex for a, b in ARCS if vertex in (a, b))


def lists(line: Callable[[int], str], top: str = "") -> str:
    return top + "".join(line(vertex) + "\n" for vertex in VERTICES)


def joined(gap: str, numbers: list[int], names: bool = False) -> str:
    return gap.join(NAMES[number] if names else str(number) for number in numbers)


ZEEK_TOP = (
    "#separator \\x09\n#set_separator\t,\n#unset_field\t-\n#path\tdns\n"
    "#fields\tts\tuid\tid.orig_h\tid.orig_p\tid.resp_h\tquery\n"
    "#types\ttime\tstring\taddr\tport\taddr\tstring\n"
)
PAJEK_TOP = "*Vertices 7\n" + lists(lambda v: f'{v} "{NAMES[v]} b"')

# Each gives ARCS, by numbers or by names.
READ = {
    "usual names after a time": rows("2025-03-0{w},{a},{b}", "joined,UserID,FriendID\n"),
    "usual names after a key": rows("7{i},{b},{a}", "pk,following_id,follower_id\n"),
    "a noun before the word": rows("6\t{a}\t{b}", "ip.proto\tip.src\tip.dst\n"),
    "flow log": rows("5 eni-9 {a} {b} 22", "version interface-id srcaddr dstaddr dstport\n"),
    "neo4j": rows("KNOWS,{x},{y}", ":TYPE,who:START_ID(Person),:END_ID(Person)\n"),
    "zeek": rows('17000000{i:02}.25\tC{i}\t{a}\t53\t{b}\t"x', ZEEK_TOP) + "#close\t2025\n",
    "json with a noun": rows('{{"follow_id": {i}, "followerId": {a}, "followingId": {b}}}'),
    "json from zeek": rows('{{"id.orig_h": "{x}", "id.orig_p": {i}, "id.resp_h": "{y}"}}'),
    "header behind #": rows("{i},{x},{y}", "# exported\n#seq,source,target\n"),
    "header behind %": rows("0.5\t{a}\t{b}", "% score from to\n"),
    "a remark that is no header": rows("{a} {b} 0.{i}", "# edges from to\n"),
    "R with row names": rows('"{i}" {a} {b} 0.5', '"from" "to" "weight"\n'),
    "R without quotes": rows("{i}\t{x}\t{y}", "ego\talter\n"),
    "a header without its weight": rows("{a} {b} 0.{i}", "src dst\n"),
    "kinds of thing above names": rows("{x},{y}", "employee,manager\n"),
    "psql": rows(" {a} | {b}", " ego | alter\n-----+-------\n"),
    "markdown": rows("| {x} | {y} |", "| source | target |\n| --- | --- |\n"),
    "a weight after the ends": rows("{a} {b} {w}"),
    "a relation after the ends": rows("{x}\t{y}\tknows"),
    "networkx with attributes": rows("{x} {y} {{'weight': {i}, 'kind': 'a b'}}"),
    "a line of sizes": rows("{a} {b}", "7 12\n"),
    "a line of sizes above weights": rows("{a} {b} -1", "7 12\n"),
    "adjacency list": lists(lambda v: joined(" ", [v, *targets(v)]), "# a list\n"),
    "adjacency list of names": lists(lambda v: joined(",", [v, *targets(v)], names=True)),
    "adjacency list with colons": lists(lambda v: f"{v}: {targets(v)}"),
    "adjacency list from hadoop": lists(lambda v: f"{v}\t{joined(',', targets(v))}"),
    "metis": lists(lambda v: joined(" ", neighbours(v)), "% a mesh\n7 12\n"),
    "metis with weights": lists(lambda v: f"9 {joined(' 3 ', neighbours(v))} 3", "7 12 011\n"),
    "dimacs": rows("e {a} {b}", "c to be coloured\np edge 7 12\n"),
    "dimacs with flows": rows("a {a} {b} 5", "p max 7 12\nn 1 s\nn 7 t\n"),
    "pace": rows("{a} {b}", "p tw 7 12\n"),
    "sif": lists(
        lambda v: f"{NAMES[v]} binds {joined(' ', targets(v), names=True)}" if v < 7 else "gus"
    ),
    "arrows": rows("{x} -> {y}"),
    "pajek": rows("{a} {b} 1.5", PAJEK_TOP + "*Arcs\n"),
    "pajek with lists": lists(lambda v: joined(" ", [v, *targets(v)]), PAJEK_TOP + "*Edgeslist\n"),
    "numpy's savetxt": rows("{a}.000000000000000000e+00 {b}.000000000000000000e+00"),
    "stray quotes in a tsv": rows('{x}\t{y}\t"open', "from\tto\ttext\n"),
    "stray quotes among integers": rows('{a},{b},"open', "from,to,text\n") + "7,7,end\n",
    "cells that span lines": rows('{x}\t{y}\t"one\ntwo"', "from\tto\ttext\n"),
    "backslashes before quotes": rows('"a \\"b\\", c\\\\",{x},{y}', "text,from,to\n"),
    "a backslash that ends a cell": rows('"C:\\",{x},{y}', "path,from,to\n"),
    "two colons": rows("{a}::{b}::5"),
    "two bars": rows("{x}||{y}", "from||to\n"),
    "hive": rows("{x}\1{y}"),
    "long arrows": rows("{x}-->{y}"),
    "dashes": rows("{x} - {y}"),
    "row and col": rows("{a},{b},{i}", "row,col,value\n"),
    "pandas without names": rows("{x},{y}", "0,1\n"),
    "pandas as printed": rows("{n:<2} {a:>6} {b:>6}", "   source target\n"),
    "names with blanks in the header": rows("{a} {b} 9", "From Node To Node Weight\n"),
    "empty last cells": rows("{x},{y},,", "src,dst,w,note\n") + "ada,ada,1,self\n",
    "psql with its count": rows(" {a} | {b}", " src | dst\n-----+-----\n") + "(12 rows)\n",
    "mysql's table": rows("| {a} | {b} |", "+--+--+\n| src | dst |\n+--+--+\n") + "+--+--+\n",
}

ASKS = "--src-field {} --dst-field {}".format

# Each with words that its message must have.
REFUSED = {
    "a date first": (rows("2025-03-0{w},{a},{b}", "day,ego,alter\n"), ASKS("ego", "alter")),
    "a local date first": (rows("3/{i}/2025 10:00;{x};{y}"), ASKS(2, 3)),
    "an epoch time first": (rows("17000000{i:02} {a} {b}"), ASKS(2, 3)),
    "a row counter": (rows("{n},{a},{b}"), "counts the rows"),
    "a named row counter": (rows("{i},{a},{b}", "line,ego,alter\n"), ASKS("ego", "alter")),
    "a unique key": (rows("tx-{i}f{w},{x},{y}", "hash,ego,alter\n"), ASKS("ego", "alter")),
    "a constant": (rows("acme\t{x}\t{y}"), "one value in every row"),
    "a relation": (rows("{x}\trel{w}\t{y}"), ASKS(1, 3)),
    "a relation among integers": (rows("{a},follows,{b}"), ASKS(1, 3)),
    "a fraction": (rows("0.{i}1,{x},{y}"), "fractions"),
    "a weight second": (rows("{a},{w},{b}", "ego,weight,alter\n"), ASKS("ego", "alter")),
    "a period": (rows("{x},{y},2025-01-01,2025-02-0{w}", "a,b,from,to\n"), ASKS("a", "b")),
    "names with blanks": (rows("{x} Smith {y} {{}}"), "cannot be split with certainty"),
    "some names with blanks": (rows("{x} {y}") + "ada van dov\n", "cannot be split with certainty"),
    "NULL": (rows("{x},{y}") + "ada,NULL\n", "line 13: the target: 'NULL'"),
    "NaN among integers": (rows("{a} {b}") + "nan 3\n", "--null-values"),
    "a dash in a flow log": (rows("{x} {y}", "srcaddr dstaddr\n") + "- -\n", "missing value"),
    "a spreadsheet's id": (rows("{a},{b}") + "1.23457E+15,3\n", "lost its last digits"),
    "an id that printf rounded": (rows("{a},{b}") + "1.23457e+06,3\n", "lost its last digits"),
    "a quote that swallows rows": (
        'from,to,text\nada,ben,"so\n' + rows("{x},{y},ok") + 'ada,eli,so"\n', "--quoting none"
    ),
    "metis that is cut short": ("7 12\n2 3 4 7\n1 3 4 6\n1 2 4 5\n", "says that it has 12"),
    "dimacs that is cut short": (rows("a {a} {b} 1", "p sp 7 13\n"), "says that it has 13"),
    "a formula": ("p cnf 3 1\n1 -2 0\n", "formula"),
    "a matrix": (
        lists(lambda v: joined(" ", [int(b in targets(v)) for b in VERTICES])), "adjacency matrix"
    ),
    "a matrix with labels": (
        lists(
            lambda v: f"{NAMES[v]},{joined(',', [2 * (b in targets(v)) for b in VERTICES])}",
            ",".join(NAMES) + "\n",
        ),
        "adjacency matrix",
    ),
    "pajek's matrix": ("*Vertices 2\n*Matrix\n0 1\n0 0\n", "Pajek"),
    "dot": (rows("  {x} -- {y};", '/* by hand */\nstrict graph "a b" {\n') + "}\n", "DOT"),
    "gml": (rows("edge [ source {a} target {b} ]", 'Creator "x"\ngraph\n[\n') + "]\n", "GML"),
    "graphml": ('<?xml version="1.0"?>\n<graphml>\n</graphml>\n', "GraphML"),
    "gexf": ('<?xml version="1.0"?>\n<gexf version="1.2">\n</gexf>\n', "GEXF"),
    "a web page": ("<!DOCTYPE html>\n<p>Not found</p>\n", "web page"),
    "node-link json": ('{\n"nodes": [{"id": 1}],\n"links": []\n}\n', "node-link"),
    "json pairs": (rows("[{a}, {b}]"), "jq -r @tsv"),
    "a json list of pairs": (str([list(arc) for arc in ARCS]), "list of lists"),
    "python's tuples": (rows("({a}, {b})"), "tuples"),
    "tgf": (rows("{a} {b}", lists(lambda v: f"{v} {NAMES[v]}") + "#\n"), "Trivial Graph Format"),
    "gdf": (rows("{x},{y}", "nodedef>name VARCHAR\nedgedef>node1 VARCHAR,node2 VARCHAR\n"), "GDF"),
    "a multi-line adjacency list": (
        lists(lambda v: "\n".join([f"{v} {len(targets(v))}", *(f"{b} {{}}" for b in targets(v))])),
        "multi-line",
    ),
    "a key behind #": (rows("{i}3\t{a}\t{b}", "# id\tego\talter\n"), ASKS("ego", "alter")),
    "ports": (rows("10.0.0.{a}\t4{i}1\t10.0.0.{b}"), "two others have addresses"),
    "a flow log without its header": (rows("2 1234 eni-9 {x} {y} 22"), ASKS(4, 5)),
    "lgl": (lists(lambda v: "\n".join([f"# {v}", *(f"{b} 0.5" for b in targets(v))])), "Large"),
    "an edge index": ("\n".join(joined(",", list(ends)) for ends in zip(*ARCS)), "row of sources"),
    "a line for each field": (rows("source = {a}\ntarget = {b}\n"), "a line for each field"),
    "a drawn table": (rows("│ {a} │ {b} │", "┌─────┬─────┐\n│ src │ dst │\n"), "drawn"),
    "pandas' split": ('{"columns":["src","dst"],"index":[0],"data":[[1,2]]}', "orient='split'"),
    "an lfs pointer": ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "git lfs pull"),
}
