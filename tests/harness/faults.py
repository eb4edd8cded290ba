"""Faults that take some aim."""

import signal
import struct
import time
import uuid
from collections.abc import Callable

from confluent_kafka import OFFSET_END, KafkaException, TopicPartition

from harness import avro_edges
from harness.job import Job
from harness.program import PATIENCE_SECONDS, Process
from harness.state import Segment

# So that the broker compacts within a second or two.
EAGER_COMPACTION = {
    "cleanup.policy": "compact",
    "segment.ms": "200",
    "min.cleanable.dirty.ratio": "0.01",
    "delete.retention.ms": "1000",
}


def signal_at_segment(
    job: Job, victims: list[Process], number: signal.Signals, wanted: Callable[[Segment], bool],
    seconds: float,
) -> Segment | None:
    """Sends the signal as soon as such a segment is written, or else when the time is up."""
    consumer = job.topics.consumer(report_ends=False)
    consumer.assign([TopicPartition(job.state, 0, OFFSET_END)])
    deadline = time.monotonic() + seconds
    found = None
    while not found and time.monotonic() < deadline:
        message = consumer.poll(0.1)
        if message and not message.error() and message.value():
            if message.key().startswith(b"segment/"):
                segment = Segment.decode(message.key().decode(), message.value())
                found = segment if wanted(segment) else None
    for victim in victims:
        victim.signal(number)
    consumer.close()
    return found


def client_that_reads(job: Job, partition: int) -> str | None:
    """The client.id of the worker that has this partition of the job's only input topic."""
    try:
        groups = job.topics.admin.list_groups(job.name, timeout=2)
    except KafkaException:  # the group is moving to another broker
        return None
    for member in (member for group in groups for member in group.members):
        after_topic = (member.assignment or b"").partition(job.input.encode())[2]
        count = int.from_bytes(after_topic[:4], "big")
        if count and partition in struct.unpack_from(f">{count}i", after_topic, 4):
            return str(member.client_id)
    return None


def corrupt_payload(job: Job, segment: Segment) -> None:
    """Replaces the first chunk, or a payload that has none, with zeros, as a failing disk would."""
    if segment.chunks:
        partition = segment.chunks[0][0]
        segment.chunks[0] = (partition, job.topics.ends(job.state)[partition])
        zeros = bytes(segment.size // len(segment.chunks))
        job.topics.write(job.state, [zeros], key=segment.chunk_keys[0], partition=partition)
    else:
        segment.tail = bytes(segment.size)
    job.topics.write(job.state, [segment.encode()], key=segment.key, partition=0)


def corrupt_record(job: Job, segment: Segment) -> None:
    """Flips a bit of the segment's own record, so that its checksum fails."""
    value = bytearray(segment.encode())
    value[len(value) // 2] ^= 1
    job.topics.write(job.state, [bytes(value)], key=segment.key, partition=0)


def transact(job: Job, edges: list[tuple[int, int]], commit: bool) -> None:
    producer = job.topics.producer(transactional_id=uuid.uuid4().hex)
    producer.init_transactions(PATIENCE_SECONDS)
    producer.begin_transaction()
    for src, dst in edges:
        producer.produce(job.input, avro_edges.edge(src, dst), key=str(src))
    producer.flush(PATIENCE_SECONDS)
    if commit:
        producer.commit_transaction(PATIENCE_SECONDS)
        job.sent += "".join(f"{src} {dst} 1\n" for src, dst in edges).encode()
    else:
        producer.abort_transaction(PATIENCE_SECONDS)
