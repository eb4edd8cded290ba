"""Writes a first corpus for each fuzzer, from the golden files, below the given directory."""

import json
import sys
from pathlib import Path

from harness import avro_edges, samples
from harness.program import RELEASE, ROOT, run

GOLDEN = ROOT / "tests" / "golden"


def sketch_seeds() -> list[bytes]:
    kinds = ("*.sketch", "*.bad", "*.packed")
    return [path.read_bytes() for kind in kinds for path in GOLDEN.glob(kind)]


def snapshot_seeds() -> list[bytes]:
    seeds = []
    for path in GOLDEN.glob("*.state"):
        rows = [line.split(" ") for line in path.read_text().splitlines()]
        records = [(key.encode(), bytes.fromhex(value)) for _, key, value in rows]
        chunk = next(value for key, value in records if key.startswith(b"chunk/"))
        seeds += [key + b"\0" + value for key, value in records]
        seeds += [value + b"\0" + chunk for _, value in records if value.startswith(b"{")]
    return seeds


def window_seeds() -> list[bytes]:
    """Claims, ledgers, and panes, which the state topic has compressed."""
    rows = [line.split(" ") for line in (GOLDEN / "windows1.state").read_text().splitlines()]
    values = [bytes.fromhex(value) for _, key, value in rows if key.startswith(("job/", "ledger"))]
    return values + [(GOLDEN / "windows1.panes").read_bytes()]


def message_seeds() -> list[bytes]:
    """The first byte chooses the settings, as records.h says."""
    seeds = [b"\0\0" + avro_edges.batch(avro_edges.record("a", 2)), b'\3\0"a",2,3,2024-01-31']
    seeds.append(b'\1\7{"c":1}{"a":{"b":"\\ud83d\\ude00"},"d":2,"t":"2024-01-31T12:00Z","op":"d"}')
    seeds.append(b"\0\0" + run("analyze", "-", "--json", stdin=b"1 2", program=RELEASE).stdout)
    for name in ("full-json", "unwrapped-json", "default-identity-json", "keyed-json"):
        for key, value in samples.change_events(name)[::5]:
            seeds.append(bytes([2, len(key or b"")]) + (key or b"") + (value or b""))
    return seeds


def avro_seeds() -> list[bytes]:
    schemas = samples.change_schemas()
    values = [value for _, value in samples.change_events("full-avro")[::9] if value]
    seeds = [b"\2" + schemas[value[4]].encode() + b"\0" + value[5:] for value in values]
    return seeds + [b"\0" + json.dumps(samples.SCHEMA).encode() + b"\0" + samples.avro_bodies()[0]]


def main(directory: Path) -> None:
    corpora = {
        "sketch": sketch_seeds(),
        "snapshot": snapshot_seeds(),
        "file": [mode + data for data in samples.files().values() for mode in (b"\0", b"\x80")],
        "message": message_seeds(),
        "avro": avro_seeds(),
        "windows": window_seeds(),
    }
    for name, seeds in corpora.items():
        (directory / name).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (directory / name / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
