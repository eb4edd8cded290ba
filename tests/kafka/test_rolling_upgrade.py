"""Processes of release 1 and of this build side by side, while events keep coming."""

from contextlib import contextmanager

import pytest

from harness.job import check_never_backwards
from harness.program import CHECKED, eventually
from harness.releases import RELEASES
from harness.state import FORMAT_KEY, is_tidy, records_of
from harness.timed import START, check_final_windows, text_of, timed_rows

PARTITIONS = 4
STEPS = 5
EVENTS_PER_STEP = 3000
SECONDS_PER_STEP = 30

pytestmark = pytest.mark.parametrize("release", [min(RELEASES)], ids=["release1"], indirect=True)


class Upgrade:
    """A job of the release with two workers and a coordinator."""

    def __init__(self, job, release, windows):
        self.job, self.release, self.windows = job, release, windows
        self.rows = timed_rows(STEPS * EVENTS_PER_STEP, STEPS * SECONDS_PER_STEP)
        self.steps = 0
        job.settings = ["--sketch-size", "32KiB"]
        if windows:
            job.settings += ["--window", "20s", "--hop", "10s", "--grace", "2s"]
            job.settings += ["--idle-timeout", "1h"]
            job.columns = ["--time-field", 3]
        job.topics.create(job.input, PARTITIONS, {"retention.ms": "-1"})
        with self.under_load():
            self.workers = [self.start_old("worker") for _ in range(2)]
            self.coordinator = self.start_old("coordinator")
            for worker in self.workers:
                worker.await_log("reading 2 partitions")

    def start_old(self, role):
        self.job.program = self.release.program
        process = self.job.start(role)
        self.job.program = CHECKED
        return process

    @contextmanager
    def under_load(self):
        """Afterwards the job has caught up, and counted right."""
        rows = self.rows[self.steps * EVENTS_PER_STEP:][:EVENTS_PER_STEP]
        self.steps += 1
        load = self.job.produce_slowly(text_of(rows), EVENTS_PER_STEP * 2 // 3)
        yield
        load.await_exit(0)
        if self.windows:
            self.job.wait()
            assert check_final_windows(self.job, START + self.steps * SECONDS_PER_STEP - 5) > 0
        else:
            self.job.check()

    def check_every_report(self):
        reports = self.job.reports()
        check_never_backwards(reports)
        for report in [] if self.windows else reports:
            assert report["events"] == sum(one["next_offset"] for one in report["offsets"])


@pytest.fixture(params=[False, True], ids=["whole graph", "windows"])
def upgrade(request, job, release):
    return Upgrade(job, release, request.param)


def check_stops(process):
    assert "it has format 2, and this release reads format 1" in process.await_exit(1)


def test_coordinators_first_with_a_way_back_and_then_workers(upgrade):
    job = upgrade.job
    with upgrade.under_load():
        new = job.start("coordinator")
        upgrade.coordinator.stop()
        new.await_log("leading")
    assert FORMAT_KEY not in records_of(job, [0])
    with upgrade.under_load():
        old = upgrade.start_old("coordinator")
        new.stop()
        old.await_log("leading")
    with upgrade.under_load():
        job.start("coordinator")
        old.stop()
    assert all(worker.alive for worker in upgrade.workers)
    with upgrade.under_load():
        upgrade.workers[0].stop()
        job.start("worker")
        check_stops(upgrade.workers[1])
        job.start("worker")
    upgrade.check_every_report()
    eventually(lambda: is_tidy(job, PARTITIONS), "the records of format 1 to go")


def test_a_worker_first_stops_the_old_processes_and_there_is_no_way_back(upgrade):
    job = upgrade.job
    with upgrade.under_load():
        job.start("worker")
        for process in (*upgrade.workers, upgrade.coordinator):
            check_stops(process)
        job.start("coordinator")
    with upgrade.under_load():
        for role in ("worker", "coordinator"):
            check_stops(upgrade.start_old(role))
    upgrade.check_every_report()
    eventually(lambda: is_tidy(job, PARTITIONS), "the records of format 1 to go")
