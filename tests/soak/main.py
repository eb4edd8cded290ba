"""Injects seeded random faults into jobs under load, on a cluster of its own on loopback."""

import argparse
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from broker.cluster import Cluster
from harness.job import Job
from harness.program import RELEASE
from soak.round import Round

FAULTS_PER_ROUND = 25


def play(directory: Path, options: argparse.Namespace, number: int, faults: int) -> Counter[str]:
    seed = options.seed + number
    brokers = options.brokers or (1, 3)[number % 2]
    print(f"Round {number + 1}: seed {seed}, {brokers} broker(s)", flush=True)
    cluster = Cluster(directory / "cluster", brokers)
    try:
        cluster.start()
        job = Job(cluster.address, directory, options.program)
        try:
            played = Round(job, seed, cluster)
            events = played.play(faults)
        finally:
            job.close()
    finally:
        cluster.stop()
    print(f"  {events:,} events, each counted once", flush=True)
    return played.done


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--brokers", type=int, choices=(1, 3), help="by default, each in turn")
    parser.add_argument("--program", type=Path, default=RELEASE)
    options = parser.parse_args()
    done: Counter[str] = Counter()
    for number, before in enumerate(range(0, options.faults, FAULTS_PER_ROUND)):
        directory = Path(tempfile.mkdtemp(prefix="edgesketch-soak-"))
        try:
            done += play(directory, options, number, min(FAULTS_PER_ROUND, options.faults - before))
        except BaseException:
            print(f"FAILED. The logs are in {directory}", flush=True)
            raise
        shutil.rmtree(directory)
    print(f"{done.total()} faults, and no event lost or doubled:")
    for name, count in done.most_common():
        print(f"  {count:4} {name}")


if __name__ == "__main__":
    main()
