"""Runs benchmarks, and prints their tables as docs/figures.md has them."""

import argparse
from pathlib import Path

import accuracy
import avro_readers
import baseline
import cost
import intervals
import memory
import passes
import queries
import recovery
import scale
import shapes
import speed
import windows
from graphs import Graph, usual_graphs

BENCHMARKS = {
    module.__name__: module
    for module in (
        accuracy,
        intervals,
        shapes,
        passes,
        queries,
        baseline,
        memory,
        recovery,
        windows,
        speed,
        avro_readers,
        scale,
        cost,
    )
}
ROWS = {module.__name__: list(module.ROWS) for module in (speed, avro_readers, scale, cost)}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def add_timing_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for speed, avro_readers, scale and cost")
    group.add_argument(
        "--row", action="append", choices=sum(ROWS.values(), []), metavar="ROW",
        help="; ".join(f"of {name}: {', '.join(rows)}" for name, rows in ROWS.items()),
    )
    group.add_argument("--edges", type=positive, default=20_000_000, help="20,000,000 by default")
    group.add_argument("--repeats", type=positive, help="in place of 5, or 3 for scale and cost")
    group.add_argument("--seconds", type=positive, default=20, help="of paced load; 20 by default")
    group.add_argument("--brokers", help="in place of a broker of the benchmark's own")


def main() -> None:
    titles = {name: str(module.__doc__).splitlines()[0] for name, module in BENCHMARKS.items()}
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        epilog="\n".join(f"{name:13} {title}" for name, title in titles.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="all of them if none is named")
    parser.add_argument("--seeds", type=int, help="in place of each benchmark's own number")
    parser.add_argument("--graph", type=Path, action="append", help="in place of the usual ones")
    parser.add_argument("--size", action="append", help="for intervals, in place of its own two")
    add_timing_flags(parser)
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {unknown.pop()}")
    names = options.names or list(BENCHMARKS)
    if options.row:
        names = [name for name in names if set(options.row) & set(ROWS.get(name, ()))]
        if stray := set(options.row).difference(*(ROWS[name] for name in names)):
            parser.error(f"the row {stray.pop()} is of another benchmark")
    options.graphs = lambda: [Graph(path) for path in options.graph or []] or usual_graphs()
    for name in names:
        print(f"## {titles[name]}\n", flush=True)
        BENCHMARKS[name].run(options)


if __name__ == "__main__":
    main()
