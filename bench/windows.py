"""Memory and the state topic over 1,000 windows of an hour, in 4 partitions at the default size."""

from argparse import Namespace

from harness.job import Job
from harness.program import peak_kib
from harness.timed import Row, text_of, timed_rows
from jobs import job_on_a_broker
from scoring import print_table

WINDOWS = 1000
EVENTS_PER_WINDOW = 500
WINDOWS_PER_STEP = 50
SHOWN = (100, 250, 500, 1000)


def analyze_peak(job: Job, rows: list[Row]) -> int:
    path = job.directory / "rows.txt"
    path.write_bytes(text_of(rows))
    return peak_kib("analyze", path, "--time-field", 3, "--window", "1h", "--json")


def measure(job: Job) -> list[list[str]]:
    rows = timed_rows(WINDOWS * EVENTS_PER_WINDOW, WINDOWS * 3600)
    job.settings = ["--window", "1h"]
    job.topics.create(job.input, 4, {"retention.ms": "-1"})
    processes = [job.start("worker"), job.start("coordinator")]
    table = []
    for windows in range(WINDOWS_PER_STEP, WINDOWS + 1, WINDOWS_PER_STEP):
        so_far = rows[: windows * EVENTS_PER_WINDOW]
        job.produce(text_of(so_far[-WINDOWS_PER_STEP * EVENTS_PER_WINDOW:]), "--time-field", 3)
        job.wait()
        if windows in SHOWN:
            sizes = [process.resident_kib() for process in processes] + [analyze_peak(job, so_far)]
            state = job.topics.latest(job.state).values()
            table.append(
                [
                    f"{windows:,}",
                    *(f"{kib / 1024:.1f} MiB" for kib in sizes),
                    f"{sum(len(message.value()) for message in state) / 1024:,.0f} KiB",
                ]
            )
    return table


def run(_: Namespace) -> None:
    with job_on_a_broker() as job:
        table = measure(job)
    print_table(("windows", "worker", "coordinator", "`analyze`", "live state"), table)
