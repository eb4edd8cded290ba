"""Runs benchmarks, and prints their tables as docs/figures.md has them."""

import argparse
from pathlib import Path

import accuracy
import baseline
import intervals
import memory
import passes
import queries
import recovery
import shapes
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
    )
}


def main() -> None:
    titles = {name: str(module.__doc__).splitlines()[0] for name, module in BENCHMARKS.items()}
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        epilog="\n".join(f"{name:10} {title}" for name, title in titles.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="all of them if none is named")
    parser.add_argument("--seeds", type=int, help="in place of each benchmark's own number")
    parser.add_argument("--graph", type=Path, action="append", help="in place of the usual ones")
    parser.add_argument("--size", action="append", help="for intervals, in place of its own two")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {unknown.pop()}")
    options.graphs = lambda: [Graph(path) for path in options.graph or []] or usual_graphs()
    for name in options.names or BENCHMARKS:
        print(f"## {titles[name]}\n", flush=True)
        BENCHMARKS[name].run(options)


if __name__ == "__main__":
    main()
