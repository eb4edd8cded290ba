"""A job on a broker of its own, for the benchmarks that need one."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from broker.cluster import Cluster
from harness.job import Job
from harness.program import RELEASE


@contextmanager
def job_on_a_broker() -> Iterator[Job]:
    with tempfile.TemporaryDirectory() as directory:
        cluster = Cluster(Path(directory))
        cluster.start()
        job = Job(cluster.address, Path(directory), RELEASE)
        try:
            yield job
        finally:
            job.close()
            cluster.stop()
