"""One job under load, a seeded series of faults, and the check that nothing was lost or doubled."""

import random
import signal
import time
from collections import Counter
from collections.abc import Callable

from confluent_kafka import KafkaException

from broker.cluster import Cluster
from harness import faults
from harness.job import SESSION_SECONDS, Job, check_never_backwards, made_up
from harness.program import Process

PARTITIONS = 3
MOST_WORKERS = 4
SECONDS_PER_FAULT = 1.6
EVENTS_PER_SECOND = 4000
MEGABYTE = 1 << 20


class Round:
    def __init__(self, job: Job, seed: int, cluster: Cluster | None = None) -> None:
        """Brokers are harmed only where the cluster is given."""
        self.job = job
        self.seed = seed
        self.cluster = cluster
        self.random = random.Random(seed)
        self.running: dict[str, list[Process]] = {"worker": [], "coordinator": []}
        self.wakings: list[tuple[float, Process]] = []
        self.done: Counter[str] = Counter()
        self.junk = 0

    def take(self, role: str) -> Process:
        """One that is awake, which the caller ends or freezes."""
        frozen = [process for _, process in self.wakings]
        awake = [process for process in self.running[role] if process not in frozen]
        return self.random.choice(awake) if awake else self.add(role)

    def add(self, role: str) -> Process:
        self.running[role].append(self.job.start(role, "--connect-timeout", "2m"))
        return self.running[role][-1]

    def replace(self, role: str, process: Process) -> None:
        self.running[role].remove(process)
        if len(self.running[role]) < 2:
            self.add(role)

    def kill(self, role: str) -> None:
        victim = self.take(role)
        victim.kill()
        self.replace(role, victim)

    def terminate(self, role: str) -> None:
        victim = self.take(role)
        time.sleep(0.2)  # until its signals are set up, should it be new
        victim.stop()
        self.replace(role, victim)

    def freeze(self, role: str) -> None:
        victim = self.take(role)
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

    def kill_in_mid_snapshot(self) -> None:
        victim = self.take("worker")
        faults.kill_at_next_snapshot(self.job, [victim], 2 * SESSION_SECONDS)
        self.replace("worker", victim)

    def corrupt_snapshot(self) -> None:
        if listed := faults.by_offset(self.job, self.random.randrange(PARTITIONS)):
            faults.corrupt_snapshot(self.job, *listed[-1])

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
            "worker killed": (5, lambda: self.kill("worker")),
            "worker killed in mid-snapshot": (4, self.kill_in_mid_snapshot),
            "worker terminated": (3, lambda: self.terminate("worker")),
            "worker frozen": (4, lambda: self.freeze("worker")),
            "worker added": (4, self.add_worker),
            "coordinator killed": (2, lambda: self.kill("coordinator")),
            "coordinator terminated": (1, lambda: self.terminate("coordinator")),
            "coordinator frozen": (2, lambda: self.freeze("coordinator")),
            "snapshot corrupted": (2, self.corrupt_snapshot),
            "partition added": (1, self.add_partition),
            "junk sent": (1, self.send_junk),
            "transaction aborted": (1, self.abort_transaction),
            "broker killed": (broker_weight, lambda: self.restart_broker(signal.SIGKILL)),
            "broker restarted": (broker_weight, lambda: self.restart_broker(signal.SIGTERM)),
        }

    def prepare(self) -> None:
        job = self.job
        job.settings = ["--seed", self.seed]
        job.columns = ["--delta-field", 3]
        job.topics.create(job.state, 4, faults.EAGER_COMPACTION | {"segment.ms": "2000"})
        bulk = made_up(900_000, self.seed, vertices=10**9, deleted=0.3)
        job.produce(bulk, "--partitions", PARTITIONS, "--pack", 500)
        for role in ("worker", "worker", "coordinator", "coordinator"):
            self.add(role)
        job.wait()
        for partition in range(PARTITIONS):
            assert faults.by_offset(job, partition)[-1][1]["facts"]["payload_bytes"] > MEGABYTE

    def load(self, number: int) -> Process:
        edges = made_up(10 * EVENTS_PER_SECOND, 1000 * self.seed + number, deleted=0.3)
        return self.job.produce_slowly(edges, EVENTS_PER_SECOND, "--connect-timeout", "2m")

    def inject(self, count: int) -> None:
        choices = self.choices()
        weights = [weight for weight, _ in choices.values()]
        load = self.load(0)
        for number, name in enumerate(self.random.choices(list(choices), weights, k=count), 1):
            if not load.alive:
                load.await_exit(0)
                load = self.load(number)
            print(f"  {number:3} {name}", flush=True)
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
        report, expected = job.wait(), job.expected()
        assert report["complete"], report["notes"]
        assert report["events"] == expected["events"], "events were lost or doubled"
        assert report["fingerprint"] == expected["fingerprint"], "the graph differs"
        assert report["rejected"] == self.junk
        set_aside = {m.value() for m in job.topics.read(job.rejected)}
        assert len(set_aside) == self.junk
        job.stop_all()
        check_never_backwards(job.reports())

        calm = job.start("run", "--job", f"{job.name}-calm")
        undisturbed = job.ask("show", "--wait", "--job", f"{job.name}-calm")
        calm.stop()
        assert report["estimates"] == undisturbed["estimates"], "the faults changed the estimates"
        return int(report["events"])

    def play(self, fault_count: int) -> int:
        self.prepare()
        self.inject(fault_count)
        return self.check()
