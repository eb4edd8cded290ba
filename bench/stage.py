"""The files and topics of a timed benchmark. Each is made on first use, and removed at the end."""

import itertools
import shlex
import subprocess
import sys
import tempfile
import uuid
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from confluent_kafka import KafkaException

from harness.program import RELEASE, environment
from harness.topics import Topics
from jobs import own_broker

VERTICES = 2_000_000
PACK = 1000
AS_JSON = r'{ printf "%s %s\t{\"src\":%s,\"dst\":%s}\n", $1, $2, $1, $2 }'
AS_UUIDS = r"""function uuid(v) {
    if (!(v in known)) {
        srand(v + 2)
        for (i = 0; i < 8; i++) part[i] = sprintf("%04x", int(rand() * 65536))
        known[v] = part[0] part[1] "-" part[2] "-" part[3] "-" part[4] "-" part[5] part[6] part[7]
    }
    return known[v]
}
{ print uuid($1), uuid($2) }"""
# As `edgesketch produce` writes, so that only the values differ.
LIKE_PRODUCE = (
    "enable.idempotence=true", "compression.type=lz4", "linger.ms=20", "batch.size=500000",
    "partitioner=murmur2_random",
)


@dataclass(frozen=True)
class Stream:
    """What a topic holds: the beginning of the generated stream of this seed."""

    edges: int
    partitions: int = 4
    form: str = "avro"  # or "json", or "packed", or "uuids", which are packed too
    seed: int = 0


def say(text: str) -> None:
    print(f"bench: {text}", file=sys.stderr, flush=True)


def generation(edges: int, vertices: int = VERTICES, seed: int = 0) -> list[str]:
    assert edges > 0, "--edges is too small for this row"
    shape = ("--edges", edges, "--vertices", vertices, "--seed", seed)
    return [str(RELEASE), "generate", "--log-level", "warning", *map(str, shape)]


class Stage:
    def __init__(self, options: Namespace, clean_up: ExitStack) -> None:
        self.edges: int = options.edges
        self.load_seconds: int = options.seconds
        self.given_brokers: str | None = options.brokers
        self.clean_up = clean_up
        self.directory = Path(clean_up.enter_context(tempfile.TemporaryDirectory()))
        self.prefix = f"bench-{uuid.uuid4().hex[:8]}"
        self.numbers = itertools.count()
        self.filled: dict[Stream, str] = {}

    @cached_property
    def topics(self) -> Topics:
        if self.given_brokers:
            self.clean_up.callback(self.remove_topics, self.prefix)
        return Topics(self.given_brokers or self.clean_up.enter_context(own_broker()))

    def new_name(self) -> str:
        """For a topic, a job or a group. None is the beginning of another."""
        return f"{self.prefix}-{next(self.numbers):06}"

    def remove_topics(self, prefix: str) -> None:
        admin = self.topics.admin
        names = [name for name in admin.list_topics(timeout=30).topics if name.startswith(prefix)]
        for removal in admin.delete_topics(names).values() if names else ():
            with suppress(KafkaException):  # it was already on its way out
                removal.result()

    @contextmanager
    def job(self) -> Iterator[str]:
        """Its topics go with it, so that the broker does not compact them during the next run."""
        name = self.new_name()
        yield name
        self.remove_topics(name)

    def text(self, vertices: int = VERTICES, edges: int | None = None) -> Path:
        edges = self.edges if edges is None else edges
        path = self.directory / f"{vertices}-{edges}.txt"
        if not path.exists():
            with path.open("wb") as out:
                command = generation(edges, vertices)
                subprocess.run(command, stdout=out, check=True, env=environment())
        return path

    def place(self, topic: str) -> list[str]:
        return ["--brokers", self.topics.address, "--topics", topic]

    def topic(self, stream: Stream) -> str:
        """Shared, and so not to be added to."""
        if stream not in self.filled:
            self.filled[stream] = self.new_topic(stream)
        return self.filled[stream]

    def new_topic(self, stream: Stream) -> str:
        name = self.new_name()
        self.topics.create(name, stream.partitions)
        say(f"writing {stream.edges:,} {stream.form} edges to {stream.partitions} partitions")
        if stream.form == "json":
            self.write_json(name, stream)
        else:
            pack = ("--pack", 1 if stream.form == "avro" else PACK)
            command = self.sending(name, stream.edges, stream.seed, stream.form == "uuids", *pack)
            subprocess.run(command, check=True, env=environment())
        return name

    def sending(self, topic: str, edges: int, seed: int, uuids: bool, *flags: object) -> list[str]:
        """The command that sends generated edges."""
        target = [*self.place(topic), *map(str, flags)]
        if not uuids:
            return generation(edges, seed=seed) + target
        produce = [str(RELEASE), "produce", "-", "--log-level", "warning", *target]
        steps = (generation(edges, seed=seed), ["mawk", AS_UUIDS], produce)
        return ["bash", "-o", "pipefail", "-c", " | ".join(map(shlex.join, steps))]

    def write_json(self, topic: str, stream: Stream) -> None:
        assert stream.seed == 0
        kcat = ["kcat", "-P", "-b", self.topics.address, "-t", topic, "-K", "\t"]
        kcat += [word for setting in LIKE_PRODUCE for word in ("-X", setting)]
        convert = ["mawk", AS_JSON, str(self.text(edges=stream.edges))]
        with subprocess.Popen(convert, stdout=subprocess.PIPE) as messages:
            subprocess.run(kcat, stdin=messages.stdout, check=True)


@contextmanager
def stage_for(options: Namespace) -> Iterator[Stage]:
    with ExitStack() as clean_up:
        yield Stage(options, clean_up)
