"""One small graph in every format, and the captured change events."""

import base64
import gzip
import io
import json
import subprocess
import zlib
from typing import Any

import avro.io  # type: ignore
import avro.schema  # type: ignore

from harness.program import ROOT

Record = tuple[bytes | None, bytes | None]
DEBEZIUM = ROOT / "tests" / "debezium"
EDGES = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 2**53 + 1), (1, 2), (2**53, 4)]
SCHEMA = {
    "type": "record", "name": "Call",
    "fields": [
        {"name": "tags", "type": {"type": "map", "values": {"type": "array", "items": "int"}}},
        {"name": "caller", "type": "long"},
        {"name": "callee", "type": ["null", "string"]},
    ],
}


def rows(pattern: str) -> str:
    return "".join(pattern.format(src, dst, n=n) for n, (src, dst) in enumerate(EDGES))


def avro_body(schema: Any, datum: Any) -> bytes:
    """By Apache Avro's Python library."""
    body = io.BytesIO()
    parsed = avro.schema.parse(json.dumps(schema))
    avro.io.DatumWriter(parsed).write(datum, avro.io.BinaryEncoder(body))
    return body.getvalue()


def avro_bodies() -> list[bytes]:
    return [
        avro_body(SCHEMA, {"tags": {"k": [src % 9]}, "caller": src, "callee": str(dst)})
        for src, dst in EDGES
    ]


def zstd(data: bytes) -> bytes:
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def container(codec: str, schema: Any = SCHEMA, bodies: list[bytes] | None = None) -> bytes:
    """With a block for each record."""
    sync = bytes(range(16))
    properties = {"avro.schema": json.dumps(schema).encode(), "avro.codec": codec.encode()}
    out = b"Obj\1" + avro_body({"type": "map", "values": "bytes"}, properties) + sync
    for body in bodies or avro_bodies():
        # A snappy stream may be a single literal.
        snappy = bytes([len(body), len(body) - 1 << 2]) + body + zlib.crc32(body).to_bytes(4, "big")
        packed = {"deflate": zlib.compress(body)[2:-4], "zstandard": zstd(body), "snappy": snappy}
        out += b"\2" + avro_body("bytes", packed.get(codec, body)) + sync
    return out


def files() -> dict[str, bytes]:
    table = "Source,Target\n" + rows("{},{}\n")
    lines = rows('{{"id": {n}, "src": {}, "dst": "{}", "x": [{{"src": null}}, 1e400]}}\n')
    objects = [{"from": src, "to": dst, "note": "}\"{"} for src, dst in EDGES]
    texts = {
        "snap": "# Nodes: 6\n#FromNodeId\tToNodeId\n" + rows("{}\t{}\n"),
        "list with a title": "The edges of my graph\n\n" + rows(" {}  {} 0,5\n"),
        "networkx": rows("{} {} {{'weight': 1, 'n': {n}}}\n"),
        "csv": table,
        "csv without a header": rows("{},{}\n"),
        "csv with an unknown header": "who,whom\n" + rows("{}, {}\n"),
        "csv with columns moved": ",TO,note,From\n" + rows('{n},{1},"a, ""b""\nc",{0}\n'),
        "csv quoted": '"src_id","dst_id"\n' + rows('"{}","{}"\n'),
        "csv with a title": "Export of edges,,\n,,\nsource,target,\n" + rows("{},{},\n,,\n"),
        "csv joined": table + "Source,Target\n",
        "semicolons": "sep=;\nsource;target;weight\n" + rows("{};{};1,5\n"),
        "tsv": "sender\trecipient\ttime\n" + rows("{}\t{}\t2024-01-31 12:00\n"),
        "konect": "% asym positive\n% 7 6 6\n" + rows("{} {} 5\n"),
        "konect dynamic": "% asym dynamic\n8 9 +1 5\n" + rows("{} {} +1 {n}\n") + "8 9 -1 9\n",
        "matrix market": "%%MatrixMarket matrix coordinate real general\n% a remark\n"
                         f"{2**54} {2**54} 7\n" + rows("{} {} 0.5\n"),
        "json lines": lines,
        "json list": json.dumps(objects),
        "json list, indented": json.dumps(objects, indent=2),
    }
    encoded = {name: text.encode() for name, text in texts.items()}
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        encoded[f"csv in {encoding}"] = table.replace("\n", "\r\n").encode(encoding)
    for codec in ("null", "deflate", "snappy", "zstandard"):
        encoded[f"avro {codec}"] = container(codec)
    return encoded | {
        "json lines in utf-16": lines.encode("utf-16"),
        "csv with cr and no last": table.replace("\n", "\r")[:-1].encode(),
        "csv.gz": gzip.compress(table.encode()),
        "csv.zst": zstd(table[:20].encode()) + zstd(table[20:].encode()),
        "avro.gz": gzip.compress(container("null")),
    }


def change_events(name: str) -> list[Record]:
    def field(text: bytes) -> bytes | None:
        return None if text == b"-" else base64.b64decode(text)

    lines = gzip.decompress((DEBEZIUM / f"{name}.records.gz").read_bytes()).splitlines()
    return [(field(key), field(value)) for key, value in map(bytes.split, lines)]


def change_schemas() -> dict[int, str]:
    schemas = json.loads((DEBEZIUM / "avro-schemas.json").read_text())
    return {int(number): text for number, text in schemas.items()}
