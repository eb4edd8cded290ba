"""Injects seeded random faults into jobs under load, on clusters of its own on loopback."""

import argparse
import shutil
import sys
import tempfile
import threading
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from broker.cluster import Cluster
from harness.job import Job
from harness.program import RELEASE
from soak.round import Round
from soak.streams import Deletions, Stream, Windows

# The seed chooses from both. Their lengths are coprime, so that every pair comes up.
STREAMS = (Stream, Deletions, Windows, Deletions, Windows)
BROKERS = (3, 1)


def play(directory: Path, options: argparse.Namespace, seed: int, faults: int) -> Round:
    brokers = options.brokers or BROKERS[seed % len(BROKERS)]
    stream = STREAMS[seed % len(STREAMS)](seed)
    print(f"Seed {seed}: {stream.name}, {brokers} broker(s)", flush=True)
    cluster = Cluster(directory / "cluster", brokers)
    try:
        cluster.start()
        job = Job(cluster.address, directory, options.program)
        try:
            played = Round(job, seed, stream, cluster)
            events = played.play(faults)
        finally:
            job.close()
    finally:
        cluster.stop()
    print(f"Seed {seed}: {events:,} events, each counted once", flush=True)
    return played


def print_counts(title: str, counts: Counter[str]) -> None:
    print(f"{counts.total()} {title}:")
    for name, count in counts.most_common():
        print(f"  {count:4} {name}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=500)
    parser.add_argument("--faults-per-round", type=int, default=50)
    parser.add_argument("--at-once", type=int, default=2, help="rounds that run side by side")
    parser.add_argument("--seed", type=int, default=1, help="of the first round")
    parser.add_argument("--brokers", type=int, choices=(1, 3), help="by default, each in turn")
    parser.add_argument("--program", type=Path, default=RELEASE)
    options = parser.parse_args()
    failed = threading.Event()

    def attempt(before: int) -> Round | None:
        if failed.is_set():
            return None
        seed = options.seed + before // options.faults_per_round
        faults = min(options.faults_per_round, options.faults - before)
        directory = Path(tempfile.mkdtemp(prefix="edgesketch-soak-"))
        try:
            played = play(directory, options, seed, faults)
        except Exception:
            failed.set()
            traceback.print_exc()
            print(f"Seed {seed} FAILED. The logs are in {directory}", flush=True)
            return None
        shutil.rmtree(directory)
        return played

    with ThreadPoolExecutor(options.at_once) as pool:
        starts = range(0, options.faults, options.faults_per_round)
        rounds = [played for played in pool.map(attempt, starts) if played]
    if failed.is_set():
        sys.exit(1)
    print_counts("faults, and no event lost or doubled", sum((r.done for r in rounds), Counter()))
    print_counts("of them stopped a fold that was", sum((r.folds_hit for r in rounds), Counter()))


if __name__ == "__main__":
    main()
