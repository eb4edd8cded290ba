"""Messages in the schemas of schemas/, written and read by Apache Avro's Python library."""

import io
from typing import Any

import avro.io  # type: ignore
import avro.schema  # type: ignore

from harness.program import ROOT

# As docs/formats.md gives them.
EDGE_HEADER = bytes.fromhex("c3013d5c28ed89cd721e")
BATCH_HEADER = bytes.fromhex("c30150d350cf624aa654")
SCHEMAS = {
    header: avro.schema.parse((ROOT / "schemas" / name).read_text())
    for header, name in ((EDGE_HEADER, "edge.avsc"), (BATCH_HEADER, "edge_batch.avsc"))
}


def encode(header: bytes, datum: dict[str, Any]) -> bytes:
    body = io.BytesIO()
    avro.io.DatumWriter(SCHEMAS[header]).write(datum, avro.io.BinaryEncoder(body))
    return header + body.getvalue()


def decode(message: bytes) -> Any:
    body = io.BytesIO(message[10:])
    datum = avro.io.DatumReader(SCHEMAS[message[:10]]).read(avro.io.BinaryDecoder(body))
    assert body.read() == b""
    return datum


def record(src: int | str, dst: int | str, delta: int = 1) -> dict[str, Any]:
    return {"src": src, "dst": dst, "delta": delta, "time": None}


def edge(src: int | str, dst: int | str, delta: int = 1) -> bytes:
    return encode(EDGE_HEADER, record(src, dst, delta))


def batch(*edges: dict[str, Any]) -> bytes:
    return encode(BATCH_HEADER, {"edges": list(edges)})
