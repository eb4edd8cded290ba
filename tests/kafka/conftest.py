import os

import pytest

from broker.cluster import Cluster
from harness.job import Job
from harness.program import SANITIZER_STATUS
from harness.stand_in import StandIn


@pytest.fixture
def make_job(tmp_path):
    """Jobs whose processes must end cleanly after the test, and whose logs show if it fails."""
    jobs = []

    def make(address=os.environ["TEST_BROKER"], **options):
        directory = tmp_path / f"job-{len(jobs)}"
        directory.mkdir()
        jobs.append(Job(address, directory, **options))
        return jobs[-1]

    yield make
    try:
        for job in jobs:
            job.stop_all()
    finally:
        for job in jobs:
            job.close()
            for process in job.processes:
                print(f"--- {process.log_path.name}\n{process.log[-6000:]}")
    for process in (process for job in jobs for process in job.processes):
        assert process.handle.returncode != SANITIZER_STATUS and "Sanitizer" not in process.log


@pytest.fixture
def job(make_job):
    return make_job()


@pytest.fixture
def registry():
    stand_in = StandIn()
    yield stand_in
    stand_in.stop()


@pytest.fixture
def make_cluster(tmp_path):
    """Clusters for tests that harm them. Ask for it before make_job, so that it outlives jobs."""
    clusters = []

    def make(size):
        clusters.append(Cluster(tmp_path / f"cluster-{len(clusters)}", size))
        clusters[-1].start()
        return clusters[-1]

    yield make
    for cluster in clusters:
        cluster.stop()
