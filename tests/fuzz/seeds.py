"""Writes a first corpus for each fuzzer, from the golden files, below the given directory."""

import json
import sys
from pathlib import Path

from harness import avro_edges, exports, samples
from harness.program import RELEASE, ROOT, run

GOLDEN = ROOT / "tests" / "golden"


def sketch_seeds() -> list[bytes]:
    kinds = ("*.sketch", "*.bad", "*.packed")
    return [path.read_bytes() for kind in kinds for path in GOLDEN.glob(kind)]


def state_records(path: Path) -> list[tuple[str, bytes]]:
    rows = [line.split(" ") for line in path.read_text().splitlines()]
    return [(key, bytes.fromhex(value.strip("-"))) for _, key, value in rows]


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number >> 7)


def segment_seeds() -> list[bytes]:
    """Each record alone, and runs of records, framed as segment.c says."""
    seeds = []
    for path in GOLDEN.glob("format2*.state"):
        framed = [
            key.encode() + b"\0" + varint(len(value)) + value for key, value in state_records(path)
        ]
        seeds += framed + [b"".join(framed[start:start + 8]) for start in range(0, len(framed), 4)]
    return seeds


def format1_seeds() -> list[bytes]:
    """Manifests, job records, published windows, and panes without their compression."""
    records = [record for path in GOLDEN.glob("*1.state") for record in state_records(path)]
    values = [value for key, value in records if not key.startswith("chunk/")]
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


def file_seeds() -> list[bytes]:
    texts = [*exports.READ.values(), *(text for text, _ in exports.REFUSED.values())]
    return [*samples.files().values(), *(text.encode() for text in texts)]


def main(directory: Path) -> None:
    corpora = {
        "sketch": sketch_seeds(),
        "segment": segment_seeds(),
        "file": [mode + data for data in file_seeds() for mode in (b"\0", b"\x80")],
        "message": message_seeds(),
        "avro": avro_seeds(),
        "format1": format1_seeds(),
    }
    for name, seeds in corpora.items():
        (directory / name).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (directory / name / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
