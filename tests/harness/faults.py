"""Faults that take some aim."""

import json
import time
import uuid

from confluent_kafka import OFFSET_END, TopicPartition

from harness import avro_edges
from harness.job import Job
from harness.program import PATIENCE_SECONDS, Process, Report

# So that the broker compacts within a second or two.
EAGER_COMPACTION = {
    "cleanup.policy": "compact",
    "segment.ms": "200",
    "min.cleanable.dirty.ratio": "0.01",
    "delete.retention.ms": "1000",
}


def kill_at_next_snapshot(job: Job, victims: list[Process], seconds: float) -> None:
    """Kills them as soon as a snapshot is announced, which is before its chunks are written."""
    consumer = job.topics.consumer()
    consumer.assign([TopicPartition(job.state, 0, OFFSET_END)])
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        message = consumer.poll(0.1)
        if message and not message.error() and message.value():
            if message.key().startswith(b"writing/"):
                break
    for victim in victims:
        victim.kill()
    consumer.close()


def unfinished_snapshots(job: Job) -> set[str]:
    keys = job.topics.latest(job.state, [0])
    announced = (key.removeprefix("writing/") for key in keys if key.startswith("writing/"))
    return {name for name in announced if f"snapshot/{name}" not in keys}


def by_offset(job: Job, partition: int) -> list[tuple[str, Report]]:
    """The whole snapshots of a partition, the furthest last."""
    listed = [
        item for item in job.manifests().items() if item[1]["facts"]["partition"] == partition
    ]
    return sorted(listed, key=lambda item: int(item[1]["facts"]["next_offset"]))


def corrupt_snapshot(job: Job, key: str, manifest: Report) -> None:
    """Replaces the first chunk with other bytes, as a failing disk would."""
    partition = manifest["chunks"][0][0]
    manifest["chunks"][0][1] = job.topics.ends(job.state)[partition]
    chunk_key = key.replace("snapshot/", "chunk/") + "/0"
    size = min(manifest["facts"]["payload_bytes"], 512 << 10)
    job.topics.write(job.state, [bytes(size)], key=chunk_key, partition=partition)
    job.topics.write(job.state, [json.dumps(manifest).encode()], key=key, partition=0)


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
