"""A job of its own for each test: its topics, its processes, and what it ought to report."""

import json
import uuid
from pathlib import Path

from harness.program import CHECKED, RELEASE, Process, Report, eventually, report_of, run
from harness.topics import Topics

SESSION_SECONDS = 4


def made_up(edges: int, seed: int = 1, vertices: int = 20000, deleted: float = 0) -> bytes:
    shape = ("--edges", edges, "--vertices", vertices, "--deleted", deleted, "--seed", seed)
    return run("generate", *shape, program=RELEASE).stdout


def check_never_backwards(reports: list[Report]) -> None:
    reached: dict[tuple[str, int], tuple[int, int]] = {}
    for number, report in enumerate(reports):
        now = {
            (o["topic"], o["partition"]): (o.get("generation", 0), o["next_offset"])
            for o in report["offsets"]
        }
        for partition, before in reached.items():
            assert now.get(partition, (-1, -1)) >= before, f"report {number}: {partition} went back"
        reached = now


def check_intervals_overlap(one: Report, other: Report) -> int:
    """For the estimates of one graph at two levels. Returns how many figures it has compared."""
    if "low" in one:
        assert one["low"] <= other["high"] and other["low"] <= one["high"], (one, other)
        return 1
    shared = (name for name in one if isinstance(one[name], dict) and other.get(name))
    return sum(check_intervals_overlap(one[name], other[name]) for name in shared)


class Job:
    def __init__(
        self, address: str, directory: Path, program: Path = CHECKED, prefix: str = "job"
    ) -> None:
        self.address = address
        self.directory = directory
        self.program = program
        self.topics = Topics(address)
        self.name = f"{prefix}-{uuid.uuid4().hex[:8]}"
        self.input = f"{self.name}-edges"
        self.state = f"{self.name}.state"
        self.output = f"{self.name}.estimates"
        self.rejected = f"{self.name}.rejected"
        self.settings: list[object] = ["--sketch-size", "256KiB"]
        self.columns: list[object] = []
        self.sent = b""
        self.processes: list[Process] = []

    def arguments(self, command: str, *extra: object) -> list[object]:
        return [
            command, "--brokers", self.address, "--topics", self.input, "--job", self.name,
            "--publish-interval", "300ms", "-X", f"session.timeout.ms={SESSION_SECONDS}000",
            "-X", "heartbeat.interval.ms=300", *self.settings, *extra,
        ]

    def spawn(self, arguments: list[object]) -> Process:
        log = self.directory / f"{len(self.processes)}-{arguments[0]}.log"
        self.processes.append(Process(self.program, arguments, log))
        return self.processes[-1]

    def start(self, command: str, *extra: object) -> Process:
        return self.spawn(self.arguments(command, *extra))

    @property
    def helper(self) -> Path:
        """For commands that only serve the test. With sanitizers, each start takes a tenth of a
        second."""
        return RELEASE if self.program == CHECKED else self.program

    def produce(self, edges: bytes, *extra: object) -> None:
        target = ("--brokers", self.address, "--topics", self.input)
        run("produce", "-", *target, *self.columns, *extra, stdin=edges, program=self.helper)
        self.sent += edges

    def produce_slowly(self, edges: bytes, rate: int, *extra: object) -> Process:
        path = self.directory / f"{len(self.processes)}-edges.txt"
        path.write_bytes(edges)
        self.sent += edges
        target = ("--brokers", self.address, "--topics", self.input, "--rate", rate)
        return self.spawn(["produce", path, *target, *self.columns, *extra])

    def ask(self, command: str, *extra: object, program: Path | None = None) -> Report:
        where = ("--brokers", self.address, "--job", self.name)
        return report_of(command, *where, *extra, program=program or self.program)

    def wait(self) -> Report:
        return self.ask("show", "--wait", program=self.helper)

    def await_snapshots(self) -> None:
        """Until the workers have stored everything, with or without a coordinator."""
        def stored() -> bool:
            if not self.topics.partition_count(self.state):
                return False
            rows = self.ask("status", "--topics", self.input, program=self.helper)["partitions"]
            return all(row["snapshot_offset"] == row["end_offset"] for row in rows)

        eventually(stored, "the snapshots")

    def expected(self) -> Report:
        flags = (*self.settings, *self.columns)
        return report_of("analyze", "-", *flags, stdin=self.sent, program=RELEASE)

    def check(self, complete: bool = True) -> Report:
        """Waits for the job to catch up, and compares its report with that of `analyze`."""
        report, expected = self.wait(), self.expected()
        for field in ("events", "fingerprint", "estimates"):
            assert report[field] == expected[field], field
        assert report["complete"] == complete, report["notes"]
        return report

    def reports(self) -> list[Report]:
        return [json.loads(message.value()) for message in self.topics.read(self.output)]

    def rejection_reasons(self) -> list[str]:
        messages = eventually(lambda: self.topics.read(self.rejected), "the rejected messages")
        return [dict(message.headers())["edgesketch.reason"].decode() for message in messages]

    def stop_all(self) -> None:
        for process in self.processes:
            if process.alive:
                process.stop()

    def close(self) -> None:
        for process in self.processes:
            process.kill()
