"""The records of a state topic in format 2, read and written without the program's own code."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import NamedTuple

from harness.crafted import xxh3
from harness.job import Job
from harness.program import PATIENCE_SECONDS, ROOT

FORMAT = 2
FORMAT_KEY = "snapshot/format"
WHOLE, FOLDED, HAS_TIMES, HAS_HISTORY, HAS_GAP = 1, 2, 4, 8, 16


def hash_of(data: bytes, seed: int = 0) -> int:
    return int(xxh3(data, len(data), seed))


def varints(*numbers: int) -> bytes:
    out = bytearray()
    for number in numbers:
        while number >= 0x80:
            out.append(number & 0x7F | 0x80)
            number >>= 7
        out.append(number)
    return bytes(out)


def times(*milliseconds: int) -> bytes:
    return varints(*(2 * time if time >= 0 else -2 * time - 1 for time in milliseconds))


def word(number: int) -> bytes:
    return number.to_bytes(8, "little")


def sized(data: bytes) -> bytes:
    return varints(len(data)) + data


def sealed(key: str, body: bytes) -> bytes:
    """A value: the format, the body, and a checksum that also covers the key."""
    value = varints(FORMAT) + body
    return value + word(hash_of(value, hash_of(key.encode())))


class Reader:
    def __init__(self, data: bytes) -> None:
        self.rest = memoryview(data)

    @classmethod
    def of_value(cls, key: str, value: bytes) -> "Reader":
        if value != sealed(key, value[1:-8]):
            raise ValueError(f"{key} has a wrong format or checksum")
        return cls(value[1:-8])

    def take(self, size: int) -> bytes:
        assert size <= len(self.rest), "the record is cut short"
        taken, self.rest = self.rest[:size], self.rest[size:]
        return bytes(taken)

    def varint(self) -> int:
        byte = self.take(1)[0]
        return byte if byte < 0x80 else byte & 0x7F | self.varint() << 7

    def time(self) -> int:
        number = self.varint()
        return number >> 1 ^ -(number & 1)

    def word(self) -> int:
        return int.from_bytes(self.take(8), "little")

    def sized(self) -> bytes:
        return self.take(self.varint())


class RecordId(NamedTuple):
    epoch: int
    sequence: int


class Key(NamedTuple):
    kind: str
    topic: str
    partition: int
    id: RecordId

    @classmethod
    def parse(cls, text: str) -> "Key":
        kind, topic, partition, name = text.split("/")
        return cls(kind, topic, int(partition), RecordId(*(int(n, 16) for n in name.split("."))))


@dataclass
class Counts:
    """How far a partition has been read, and what was in it up to there."""

    generation: int
    next_offset: int
    start_offset: int
    events: int
    rejected: int
    skipped: int
    late: int
    lost_changes: int


@dataclass
class Segment:
    key: str
    flags: int
    from_digest: int
    counts: Counts
    record_hashes: list[tuple[int, int]]  # of the first and the last record; offset -1 for none
    loss: bytes
    watermark: bytes
    pane_times: list[int]
    history: bytes
    gap: list[int]
    written_ms: int
    size: int
    chunks: list[tuple[int, int]]  # partition and offset
    tail: bytes  # the payload's hash where it is in chunks, and else the payload

    @classmethod
    def decode(cls, key: str, value: bytes) -> "Segment":
        source = Reader.of_value(key, value)
        flags, from_digest = source.varint(), source.word()
        counts = Counts(*(source.varint() for _ in range(8)))
        offsets = (source.varint() - 1 for _ in range(2))
        hashes = [(offset, source.word() if offset >= 0 else 0) for offset in offsets]
        loss = source.sized()
        watermark = source.sized() if flags & HAS_TIMES else b""
        pane_times = [source.time() for _ in range(6 if flags & HAS_TIMES else 0)]
        history = source.sized() if flags & HAS_HISTORY else b""
        gap = [source.varint() for _ in range(3 if flags & HAS_GAP else 0)]
        written_ms, size = source.time(), source.varint()
        chunks = [(source.varint(), source.varint() - 1) for _ in range(source.varint())]
        tail = source.take(8 if chunks else size)
        assert not source.rest, f"{key} has bytes left over"
        return cls(key, flags, from_digest, counts, hashes, loss, watermark, pane_times, history,
                   gap, written_ms, size, chunks, tail)

    def encode(self) -> bytes:
        body = varints(self.flags) + word(self.from_digest) + varints(*astuple(self.counts))
        for offset, record_hash in self.record_hashes:
            body += varints(offset + 1) + (word(record_hash) if offset >= 0 else b"")
        body += sized(self.loss)
        if self.flags & HAS_TIMES:
            body += sized(self.watermark) + times(*self.pane_times)
        body += (sized(self.history) if self.flags & HAS_HISTORY else b"") + varints(*self.gap)
        body += times(self.written_ms) + varints(self.size, len(self.chunks))
        body += b"".join(varints(partition, offset + 1) for partition, offset in self.chunks)
        return sealed(self.key, body + self.tail)

    @property
    def whole(self) -> bool:
        return bool(self.flags & WHOLE)

    @property
    def folded(self) -> bool:
        return bool(self.flags & FOLDED)

    @property
    def to_digest(self) -> int:
        numbers = b"".join(map(word, (*astuple(self.counts), self.record_hashes[1][1])))
        return hash_of(self.loss, hash_of(numbers)) | 1

    @property
    def chunk_keys(self) -> list[str]:
        name = self.key.removeprefix("segment/")
        return [f"chunk/{name}/{number}" for number in range(len(self.chunks))]

    def pane_events(self, records: dict[str, bytes]) -> dict[int, int]:
        """The events of each pane, by its start. The records must include the chunks."""
        payload = b"".join(records[key] for key in self.chunk_keys) if self.chunks else self.tail
        assert len(payload) == self.size
        assert not self.chunks or word(hash_of(payload)) == self.tail
        source, events = Reader(payload), {}
        while source.rest:
            _, start, count, _ = source.sized(), source.time(), source.varint(), source.sized()
            events[start] = count
        return events


def decode_chain_record(key: str, value: bytes) -> list[RecordId]:
    """The spare, and then the links."""
    source, epoch, ids = Reader.of_value(key, value), Key.parse(key).id.epoch, []
    while source.rest:
        epoch ^= source.varint()
        ids.append(RecordId(epoch, source.varint()))
    return ids


class Chain:
    """What the records say of one partition of the input. Corrupt ones count as missing."""

    def __init__(self, records: dict[str, bytes], partition: int) -> None:
        self.segments: dict[RecordId, Segment] = {}
        self.chain_records: dict[RecordId, list[RecordId]] = {}
        for text, value in records.items():
            if text.startswith(("segment/", "chain/")):
                self.add(text, value, partition)
        newest = max(self.chain_records, default=RecordId(0, 0))
        spare, *self.listed = self.chain_records.get(newest, [newest])
        self.spare = self.segments.get(spare)
        appended = sorted(
            name for name, segment in self.segments.items()
            if name.epoch == newest.epoch and name > newest and not segment.folded
        )
        self.links: list[Segment] = []
        for link in map(self.segments.get, self.listed + appended):
            if not (link and link.whole and link.from_digest == self.digest):
                break
            self.links.append(link)

    def add(self, text: str, value: bytes, partition: int) -> None:
        try:
            key = Key.parse(text)
            if key.partition == partition and key.kind == "segment":
                self.segments[key.id] = Segment.decode(text, value)
            elif key.partition == partition:
                self.chain_records[key.id] = decode_chain_record(text, value)
        except ValueError:
            pass

    @property
    def digest(self) -> int:
        return self.links[-1].to_digest if self.links else 0

    @property
    def next_offset(self) -> int:
        return self.links[-1].counts.next_offset if self.links else 0

    @property
    def size(self) -> int:
        return sum(link.size for link in self.links)

    @property
    def used(self) -> list[Segment]:
        return self.links + ([self.spare] if self.spare else [])

    @property
    def unused(self) -> list[Segment]:
        return [segment for segment in self.segments.values() if segment not in self.used]


def records_of(job: Job, partitions: Iterable[int] | None = None) -> dict[str, bytes]:
    """What compaction would leave of the state topic."""
    return {key: m.value() for key, m in job.topics.latest(job.state, partitions).items()}


def chain_of(job: Job, partition: int = 0) -> Chain:
    return Chain(records_of(job, [0]), partition)


def furthest_offset(job: Job) -> int:
    """That any segment was ever written for, in a state topic that has not been compacted."""
    return max(
        Segment.decode(m.key().decode(), m.value()).counts.next_offset
        for m in job.topics.read(job.state, [0]) if m.key().startswith(b"segment/") and m.value()
    )


def is_tidy(job: Job, partitions: int) -> bool:
    """Whether each partition has one owner, one chain record, and only what its chain uses."""
    records = records_of(job)
    used = [segment for p in range(partitions) for segment in Chain(records, p).used]
    wanted = {key for segment in used for key in (segment.key, *segment.chunk_keys)}
    others = [key.split("/")[0] for key in records.keys() - wanted - {FORMAT_KEY, "ledger"}]
    expected = ["chain"] * partitions + ["input", "job"] + ["owner"] * partitions
    return wanted <= records.keys() and sorted(others) == expected


def golden_records(name: str) -> list[tuple[int, str, bytes | None]]:
    """The partition, key and value of each record in a file of tests/golden."""
    lines = (ROOT / f"tests/golden/{name}.state").read_text().splitlines()
    # An owner record has an empty value, which is not a removal.
    return [
        (int(partition), key, b"" if value == "-" else bytes.fromhex(value) or None)
        for partition, key, value in (line.split(" ") for line in lines)
    ]


def write_golden_state(job: Job, name: str, partitions: int) -> None:
    job.topics.create(job.state, partitions, {"cleanup.policy": "compact"})
    producer = job.topics.producer()
    for partition, key, value in golden_records(name):
        producer.produce(job.state, value, key, partition)
    assert producer.flush(PATIENCE_SECONDS) == 0
