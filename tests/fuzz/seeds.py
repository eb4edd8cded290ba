"""Writes a first corpus for each fuzzer, from the golden files, below the given directory."""

import sys
from pathlib import Path

from harness.program import ROOT

GOLDEN = ROOT / "tests" / "golden"


def snapshot_seeds() -> list[bytes]:
    seeds = []
    for path in GOLDEN.glob("*.state"):
        rows = [line.split(" ") for line in path.read_text().splitlines()]
        records = [(key.encode(), bytes.fromhex(value)) for _, key, value in rows]
        chunk = next(value for key, value in records if key.startswith(b"chunk/"))
        seeds += [key + b"\0" + value for key, value in records]
        seeds += [value + b"\0" + chunk for _, value in records if value.startswith(b"{")]
    return seeds


def main(directory: Path) -> None:
    corpora = {
        "sketch": [path.read_bytes() for path in [*GOLDEN.glob("*.sketch"), *GOLDEN.glob("*.bad")]],
        "snapshot": snapshot_seeds(),
    }
    for name, seeds in corpora.items():
        (directory / name).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (directory / name / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
