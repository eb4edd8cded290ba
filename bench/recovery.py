"""How long a killed worker's partitions go unread, with the default session of 10 s."""

import time
from argparse import Namespace
from statistics import median

from harness.job import Job, made_up
from harness.program import Process
from jobs import job_on_a_broker
from scoring import print_table

PARTITIONS = 8
SESSION_SECONDS = 10


def measure(job: Job, trials: int) -> list[float]:
    """From the kill until the survivor has restored all partitions and reads them."""

    def start_worker() -> Process:
        return job.spawn(
            ["worker", "--brokers", job.address, "--topics", job.input, "--job", job.name]
        )

    job.produce(made_up(4_000_000, vertices=10**9), "--partitions", PARTITIONS, "--pack", 1000)
    job.produce_slowly(made_up(trials * 100_000, seed=2), 5000)
    survivor = start_worker()
    survivor.await_log(f"reading {PARTITIONS} partitions")
    seconds = []
    for trial in range(trials):
        victim = start_worker()
        victim.await_log(f"reading {PARTITIONS // 2} partitions")
        time.sleep(6)
        killed = time.monotonic()
        victim.kill()
        survivor.await_log(f"reading {PARTITIONS} partitions", times=trial + 2)
        seconds.append(time.monotonic() - killed)
    return seconds


def run(options: Namespace) -> None:
    with job_on_a_broker() as job:
        seconds = measure(job, options.seeds or 5)
    figures = (SESSION_SECONDS, median(seconds), max(seconds))
    print_table(("session", "median", "longest"), [[f"{figure:.1f} s" for figure in figures]])
