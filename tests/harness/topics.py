"""Looking at and meddling with topics, through a client that is not edgesketch."""

import json
import tempfile
import time
import uuid
from collections.abc import Iterable
from typing import Any

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, ConfigResource, NewPartitions, NewTopic

from broker.cluster import run_tool
from harness.program import PATIENCE_SECONDS, eventually

Message = Any
SET_ON_TOPIC = 1


class Topics:
    def __init__(self, address: str) -> None:
        self.address = address
        self.settings = {"bootstrap.servers": address, "log_level": 0}
        self.admin = AdminClient(self.settings)

    def partition_count(self, topic: str) -> int:
        found = self.admin.list_topics(timeout=PATIENCE_SECONDS).topics.get(topic)
        return len(found.partitions) if found else 0

    def create(self, topic: str, partitions: int, config: dict[str, str] | None = None) -> None:
        replicas = self.address.count(",") + 1
        plan = NewTopic(topic, partitions, replicas, config=config or {})
        self.admin.create_topics([plan])[topic].result()
        self.ends(topic)

    def await_changes(self) -> None:
        """The broker applies changes in order, so once it serves a later topic it knows of all."""
        self.create(f"marker-{uuid.uuid4().hex}", 1)

    def config(self, topic: str) -> dict[str, str]:
        """The settings that the topic does not take from the cluster."""
        resource = ConfigResource("topic", topic)
        entries = self.admin.describe_configs([resource])[resource].result().values()
        return {entry.name: entry.value for entry in entries if entry.source == SET_ON_TOPIC}

    def configure(self, topic: str, changes: dict[str, str]) -> None:
        resource = ConfigResource("topic", topic, self.config(topic) | changes)
        self.admin.alter_configs([resource])[resource].result()
        self.await_changes()

    def delete(self, topic: str) -> None:
        self.admin.delete_topics([topic])[topic].result()
        eventually(lambda: not self.partition_count(topic), f"the end of the topic {topic}")

    def widen(self, topic: str, partitions: int) -> None:
        self.admin.create_partitions([NewPartitions(topic, partitions)])[topic].result()
        eventually(lambda: self.partition_count(topic) == partitions, "the new partitions")

    def delete_before(self, topic: str, partition: int, offset: int) -> None:
        """Moves the log's start, as retention does."""
        self.delete_records(topic, {partition: offset})

    def delete_records(self, topic: str, starts: dict[int, int]) -> None:
        """Moves the log's start of each of these partitions to its offset."""
        rows = [{"topic": topic, "partition": p, "offset": start} for p, start in starts.items()]
        with tempfile.NamedTemporaryFile("w") as file:
            json.dump({"partitions": rows, "version": 1}, file)
            file.flush()
            run_tool(self.address, "DeleteRecordsCommand", "--offset-json-file", file.name)

    def producer(self, **settings: object) -> Any:
        named = {name.replace("_", "."): value for name, value in settings.items()}
        return Producer(self.settings | {"enable.idempotence": True} | named)

    def write(self, topic: str, values: Iterable[bytes | None], **options: object) -> None:
        failures: list[object] = []
        producer = self.producer(message_max_bytes=100 << 20)
        for value in values:
            producer.produce(topic, value, on_delivery=lambda e, _: failures.append(e), **options)
        assert producer.flush(PATIENCE_SECONDS) == 0 and not any(failures), failures

    def consumer(self, group: str = "tests", report_ends: bool = True) -> Any:
        settings = {"group.id": group, "enable.auto.commit": False}
        quick = {"fetch.wait.max.ms": 10, "auto.offset.reset": "earliest"}
        return Consumer(self.settings | settings | quick | {"enable.partition.eof": report_ends})

    def ends(self, topic: str) -> list[int]:
        consumer = self.consumer()

        def ask() -> list[int] | None:
            try:
                return [
                    consumer.get_watermark_offsets(TopicPartition(topic, p), PATIENCE_SECONDS)[1]
                    for p in range(self.partition_count(topic))
                ]
            except KafkaException:  # a partition has no leader yet
                return None

        try:
            return eventually(ask, f"the ends of {topic}")
        finally:
            consumer.close()

    def read(self, topic: str, partitions: Iterable[int] | None = None) -> list[Message]:
        """Every record that the topic holds now."""
        unfinished = set(partitions or range(self.partition_count(topic)))
        consumer = self.consumer()
        consumer.assign([TopicPartition(topic, partition, 0) for partition in unfinished])
        deadline = time.monotonic() + PATIENCE_SECONDS
        messages = []
        try:
            while unfinished:
                assert time.monotonic() < deadline, f"gave up reading {topic}"
                for message in consumer.consume(1000, 0.05):
                    if not message.error():
                        messages.append(message)
                    elif message.error().code() == KafkaError._PARTITION_EOF:
                        unfinished.discard(message.partition())
                    else:
                        raise KafkaException(message.error())
        finally:
            consumer.close()
        return messages

    def latest(self, topic: str, partitions: Iterable[int] | None = None) -> dict[str, Message]:
        """What compaction would leave: the last record of each key that is not removed."""
        last = {m.key().decode(): m for m in self.read(topic, partitions)}
        return {key: message for key, message in last.items() if message.value() is not None}
