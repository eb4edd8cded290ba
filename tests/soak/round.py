"""One job under load, a seeded series of faults, and the check that nothing was lost or doubled."""

import random
import signal
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from confluent_kafka import KafkaException

from broker.cluster import Cluster
from harness import faults
from harness.job import SESSION_SECONDS, Job, check_never_backwards
from harness.program import Process, eventually
from harness.state import Chain, Key, Segment, chain_of
from soak.streams import EVENTS_PER_SECOND, Stream

PARTITIONS = 3
MOST_WORKERS = 4
SECONDS_PER_FAULT = 0.8
MEGABYTE = 1 << 20
# With these a partition is folded every second or two, into a segment that has chunks.
INTERVALS = {"worker": "100ms", "coordinator": "1s"}
PACK = 20


def fold_stage(chain: Chain, fold: Segment) -> str | None:
    """How far the fold has come; None once it is over."""
    name = Key.parse(fold.key).id
    if name not in chain.segments:
        return None
    if not chain.segments[name].whole:
        return "announced"
    if name not in chain.listed:
        return "written, and not yet in the chain"
    return "in the chain, with the old links still there" if chain.unused else None


class Round:
    def __init__(self, job: Job, seed: int, stream: Stream, cluster: Cluster | None = None) -> None:
        """Brokers are harmed only where the cluster is given."""
        self.job = job
        self.seed = seed
        self.stream = stream
        self.cluster = cluster
        self.random = random.Random(seed)
        self.running: dict[str, list[Process]] = {"worker": [], "coordinator": []}
        self.clients: dict[str | None, Process] = {}
        self.wakings: list[tuple[float, Process]] = []
        self.done: Counter[str] = Counter()
        self.folds_hit: Counter[str] = Counter()
        self.junk = 0

    def awake(self, role: str) -> list[Process]:
        """At least one."""
        frozen = [process for _, process in self.wakings]
        return [one for one in self.running[role] if one not in frozen] or [self.add(role)]

    def take(self, role: str) -> Process:
        """One that is awake, which the caller ends or freezes."""
        return self.random.choice(self.awake(role))

    def add(self, role: str) -> Process:
        client = f"{role}-{len(self.clients)}"
        flags = ("--publish-interval", INTERVALS[role], "-X", f"client.id={client}")
        self.clients[client] = self.job.start(role, "--connect-timeout", "2m", *flags)
        self.running[role].append(self.clients[client])
        return self.clients[client]

    def replace(self, role: str, process: Process) -> None:
        self.running[role].remove(process)
        if len(self.running[role]) < 2:
            self.add(role)

    def kill(self, role: str, victim: Process | None = None) -> None:
        victim = victim or self.take(role)
        victim.kill()
        self.replace(role, victim)

    def terminate(self, role: str) -> None:
        victim = self.take(role)
        # A new one starts its threads only once it handles signals.
        threads = Path(f"/proc/{victim.handle.pid}/task")
        eventually(lambda: len(list(threads.iterdir())) > 1, "its threads")
        victim.stop()
        self.replace(role, victim)

    def freeze(self, role: str, victim: Process | None = None) -> None:
        victim = victim or self.take(role)
        victim.signal(signal.SIGSTOP)
        seconds = self.random.uniform(0.5, 2.5) * SESSION_SECONDS
        self.wakings.append((time.monotonic() + seconds, victim))

    def wake(self, before: float) -> None:
        for waking in [waking for waking in self.wakings if waking[0] < before]:
            waking[1].signal(signal.SIGCONT)
            self.wakings.remove(waking)

    def add_worker(self) -> None:
        if len(self.running["worker"]) == MOST_WORKERS:
            self.kill("worker")
        self.add("worker")

    def catch_in_mid_fold(self) -> Process:
        """Freezes all workers when a fold is announced or written, and wakes all but its writer."""
        workers, whole = self.awake("worker"), self.random.random() < 0.5
        fold = faults.signal_at_segment(
            self.job, workers, signal.SIGSTOP, lambda new: new.folded and new.whole == whole,
            2 * SESSION_SECONDS,
        )
        partition = Key.parse(fold.key).partition if fold else 0
        writer = self.clients.get(faults.client_that_reads(self.job, partition))
        victim = writer if writer and writer in workers else workers[0]
        for worker in workers:
            if worker is not victim:
                worker.signal(signal.SIGCONT)
        if fold and victim is writer and (stage := fold_stage(chain_of(self.job, partition), fold)):
            self.folds_hit[stage] += 1
        return victim

    def corrupt(self, how: Callable[[Job, Segment], None]) -> None:
        links = chain_of(self.job, self.random.randrange(PARTITIONS)).links
        chunked = [link for link in links if link.chunks]
        if candidates := self.random.choice([links, chunked or links]):
            how(self.job, self.random.choice(candidates))

    def add_partition(self) -> None:
        self.job.topics.widen(self.job.input, self.job.topics.partition_count(self.job.input) + 1)

    def send_junk(self) -> None:
        self.job.topics.write(self.job.input, [self.random.randbytes(20)])
        self.junk += 1

    def abort_transaction(self) -> None:
        try:
            faults.transact(self.job, [(n, n + 1) for n in range(20)], commit=False)
        except KafkaException as failure:  # it is then aborted by its timeout
            print(f"    the transaction failed: {failure}")

    def restart_broker(self, how: signal.Signals) -> None:
        assert self.cluster
        node = self.random.randrange(self.cluster.size)
        self.cluster.stop(node, how=how)
        time.sleep(self.random.uniform(0, 4))
        self.cluster.start(node)

    def choices(self) -> dict[str, tuple[int, Callable[[], None]]]:
        broker_weight = 1 if self.cluster else 0
        return {
            "worker killed": (4, lambda: self.kill("worker")),
            "worker killed at a fold": (4, lambda: self.kill("worker", self.catch_in_mid_fold())),
            "worker frozen at a fold": (4, lambda: self.freeze("worker", self.catch_in_mid_fold())),
            "worker terminated": (3, lambda: self.terminate("worker")),
            "worker frozen": (3, lambda: self.freeze("worker")),
            "worker added": (4, self.add_worker),
            "coordinator killed": (2, lambda: self.kill("coordinator")),
            "coordinator terminated": (1, lambda: self.terminate("coordinator")),
            "coordinator frozen": (2, lambda: self.freeze("coordinator")),
            "segment's payload corrupted": (2, lambda: self.corrupt(faults.corrupt_payload)),
            "segment's record corrupted": (1, lambda: self.corrupt(faults.corrupt_record)),
            "partition added": (1, self.add_partition),
            "junk sent": (1, self.send_junk),
            "transaction aborted": (1, self.abort_transaction),
            "broker killed": (broker_weight, lambda: self.restart_broker(signal.SIGKILL)),
            "broker restarted": (broker_weight, lambda: self.restart_broker(signal.SIGTERM)),
        }

    def prepare(self) -> None:
        job = self.job
        job.settings = ["--seed", self.seed, *self.stream.settings]
        job.columns = list(self.stream.columns)
        job.topics.create(job.input, PARTITIONS, {"retention.ms": "-1"})
        job.topics.create(job.state, 4, faults.EAGER_COMPACTION | {"segment.ms": "2000"})
        job.produce(self.stream.history(), "--pack", 500)
        for role in ("worker", "worker", "coordinator", "coordinator"):
            self.add(role)
        job.wait()
        if self.stream.fills_sketches:
            assert all(chain_of(job, p).size > MEGABYTE for p in range(PARTITIONS))

    def load(self) -> Process:
        flags = ("--pack", PACK, "--connect-timeout", "2m")
        return self.job.produce_slowly(self.stream.more(), EVENTS_PER_SECOND, *flags)

    def inject(self, count: int) -> None:
        choices = self.choices()
        weights = [weight for weight, _ in choices.values()]
        load = self.load()
        for number, name in enumerate(self.random.choices(list(choices), weights, k=count), 1):
            if not load.alive:
                load.await_exit(0)
                load = self.load()
            print(f"  seed {self.seed}: {number:3} {name}", flush=True)
            choices[name][1]()
            self.done[name] += 1
            time.sleep(self.random.expovariate(1 / SECONDS_PER_FAULT))
            self.wake(time.monotonic())
            for process in (process for role in self.running.values() for process in role):
                assert process.alive, f"a process ended by itself:\n{process.log}"
        self.wake(float("inf"))
        load.await_exit(0)

    def check(self) -> int:
        """Returns the number of events."""
        job = self.job
        job.produce(self.stream.more(), "--pack", 500)  # reaches the partitions that were added
        report = job.wait()
        assert report["complete"], report["notes"]
        assert report["rejected"] == self.junk
        set_aside = {m.value() for m in job.topics.read(job.rejected)}
        assert len(set_aside) == self.junk
        job.stop_all()
        check_never_backwards(job.reports())
        self.stream.check(job, report)
        return job.sent.count(b"\n")

    def play(self, fault_count: int) -> int:
        self.prepare()
        self.inject(fault_count)
        return self.check()
