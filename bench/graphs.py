"""The graphs that benchmarks run on, their exact answers, and their reports over many seeds."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness.program import RELEASE, SHARED, Report
from scoring import curve_of

CACHE = RELEASE.parent / "graphs"
WITH_DISTINCT = ("--estimators", "default,distinct_degree")
SEEDS = RELEASE.with_name("bench_seeds")


def output_of(*command: object) -> bytes:
    return subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout


def cached(name: str, *command: object) -> Path:
    path = CACHE / name
    if not path.exists():
        CACHE.mkdir(exist_ok=True)
        draft = CACHE / "draft"
        with draft.open("wb") as out:
            subprocess.run(list(map(str, command)), stdout=out, check=True)
        draft.rename(path)
    return path


@dataclass
class Graph:
    path: Path
    has_changes: bool = False

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]

    @property
    def flags(self) -> list[str]:
        return ["--log-level", "warning"] + (["--delta-field", "3"] if self.has_changes else [])

    def reports(self, seeds: int, *flags: object) -> list[Report]:
        cores = min(os.cpu_count() or 1, seeds)
        cuts = [1 + seeds * core // cores for core in range(cores + 1)]

        def share(first: int, end: int) -> bytes:
            return output_of(SEEDS, first, end - first, self.path, *self.flags, *flags)

        with ThreadPoolExecutor(cores) as pool:
            lines = b"".join(pool.map(share, cuts, cuts[1:])).splitlines()
        return [json.loads(line) for line in lines]

    @cached_property
    def truth(self) -> Report:
        """From NAME.exact.json beside the graph, or else from a sketch that keeps everything."""
        beside = self.path.with_name(f"{self.name}.exact.json")
        if beside.exists():
            known: Report = json.loads(beside.read_text())
            return known
        return truth_from(self.reports(1, "--sample-level", 0, *WITH_DISTINCT)[0])


def truth_from(report: Report) -> Report:
    estimates = report["estimates"]
    degree = estimates["degree"]
    return {
        "edges": estimates["summary"]["edges"],
        "vertices": estimates["summary"]["vertices"]["value"],
        "distinct_pairs": estimates["summary"]["distinct_pairs"]["value"],
        "ccdh": curve_of(degree),
        "distinct_ccdh": curve_of(estimates["distinct_degree"]),
        "moments": {str(s["t"]): s["sum"]["value"] for s in estimates["moments"]["sums"]},
        "triangles": estimates["triangles"]["count"]["value"],
        "dicut": {name: estimates["dicut"][name]["value"] for name in ("total_bias", "snapshot")},
        "eigenvalues": [figure["value"] for figure in estimates["spectrum"]["eigenvalues"]],
        "h_index": degree["h_index"]["value"],
        "hubs": [[hub["vertex"], hub["degree"]["value"]] for hub in degree["hubs"]],
    }


def synthetic(deleted: bool = False) -> Graph:
    """20 million edges among 2 million vertices, of which 30% are deleted again if asked."""
    name, share = ("synthetic-deleted", 0.3) if deleted else ("synthetic", 0)
    tools = SHARED / "tools"
    if not tools.exists():
        shape = ("--vertices", 2_000_000, "--edges", 20_000_000, "--deleted", share)
        return Graph(cached(f"generated-{name}.txt", RELEASE, "generate", *shape), deleted)
    path = cached(f"{name}.txt", tools / "synth.py", 2_000_000, 20_000_000, "--deleted", share)
    cached(f"{name}.exact.json", tools / "exact.py", path, "--delta-column", 3)
    return Graph(path, deleted)


def usual_graphs() -> list[Graph]:
    real = sorted((SHARED / "graphs").glob("*.txt*"), key=lambda path: path.name.lower())
    if not real:
        print("Skipped the real graphs: ../shared/graphs is not there.\n")
    return [Graph(path) for path in real] + [synthetic(), synthetic(deleted=True)]
