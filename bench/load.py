"""Full sketches, a steady load on them, and listening to a topic meanwhile."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from confluent_kafka import KafkaException, TopicPartition

from harness.program import RELEASE, report_of
from harness.topics import Message
from stage import Stage, Stream
from watched import Watched, watch

EVENTS_PER_SECOND = 100_000
# Of --edges, for each partition. By default that is 200,000, and the samples overflow by 160,000.
FILLING_PART = 100


def filling(stage: Stage, partitions: int, seed: int = 0) -> Stream:
    return Stream(stage.edges // FILLING_PART * partitions, partitions, "packed", seed)


def fullness(stage: Stage, topic: str) -> str:
    """Judged by the first partition, whose answers are exact until its samples overflow."""
    report = report_of("replay", *stage.place(topic), "--only-partitions", 0, program=RELEASE)
    estimates = report["estimates"]
    figures = (
        estimates["summary"]["vertices"], estimates["summary"]["distinct_pairs"],
        estimates["triangles"]["count"], estimates["dicut"]["snapshot"],
    )
    return "**not full**" if any(figure and figure["exact"] for figure in figures) else "full"


def steady_load(
    stage: Stage, topic: str, seconds: int, rate: int = EVENTS_PER_SECOND, uuids: bool = False
) -> AbstractContextManager[Watched]:
    """New edges, one a message. It ends by itself."""
    seed = 1 + sum(stage.topics.ends(topic))
    return watch(*stage.sending(topic, rate * seconds, seed, uuids, "--rate", rate))


class Listener:
    def __init__(self, consumer: Any, offsets: list[int]) -> None:
        self.consumer = consumer
        self.offsets = offsets

    def during(self, seconds: float) -> Iterator[Message]:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            message = self.consumer.poll(left)
            if message is None:
                continue
            if message.error():
                raise KafkaException(message.error())
            assert message.offset() == self.offsets[message.partition()], "compaction came first"
            self.offsets[message.partition()] += 1
            yield message


@contextmanager
def listen(stage: Stage, topic: str) -> Iterator[Listener]:
    """To every record from now on, as it is written."""
    ends = stage.topics.ends(topic)
    consumer = stage.topics.consumer(report_ends=False)
    try:
        consumer.assign([TopicPartition(topic, number, end) for number, end in enumerate(ends)])
        yield Listener(consumer, ends)
    finally:
        consumer.close()
