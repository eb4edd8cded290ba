"""What a round of the soak sends, and what its reports must then say."""

import random

from harness.job import Job, check_intervals_overlap, made_up
from harness.program import Report
from harness.timed import START, check_final_windows, text_of

EVENTS_PER_SECOND = 12_000
EVENTS_PER_LOAD = 10 * EVENTS_PER_SECOND


class Stream:
    """Insertions only, so that faults may change no estimate."""

    name = "insertions"
    settings: tuple[object, ...] = ()
    columns: tuple[object, ...] = ()
    fills_sketches = True
    deleted = 0.0

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.loads = 0

    def history(self) -> bytes:
        return made_up(900_000, self.seed, vertices=10**9, deleted=self.deleted)

    def more(self) -> bytes:
        self.loads += 1
        return made_up(EVENTS_PER_LOAD, 1000 * self.seed + self.loads, deleted=self.deleted)

    def check(self, job: Job, report: Report) -> None:
        expected = job.expected()
        assert report["events"] == expected["events"], "events were lost or doubled"
        assert report["fingerprint"] == expected["fingerprint"], "the graph differs"
        self.check_estimates(report["estimates"], expected["estimates"])

    def check_estimates(self, found: Report, expected: Report) -> None:
        assert found == expected, "the faults changed the estimates"


class Deletions(Stream):
    """Where the segments are cut may move a sample's level."""

    name = "deletions"
    columns = ("--delta-field", 3)
    deleted = 0.3

    def check_estimates(self, found: Report, expected: Report) -> None:
        assert check_intervals_overlap(found, expected) > 0


class Windows(Stream):
    name = "sliding windows"
    settings = (
        "--sketch-size", "256KiB", "--window", "20s", "--hop", "10s", "--grace", "2s",
        "--time-field", "time",
    )
    columns = ("--time-field", 3)
    fills_sketches = False
    seconds_per_load = 30

    def history(self) -> bytes:
        return self.more() + self.more()

    def more(self) -> bytes:
        chance = random.Random(1000 * self.seed + self.loads)
        first = START + self.loads * self.seconds_per_load
        self.loads += 1
        return text_of(
            (int(chance.paretovariate(0.5)) % 50_000, chance.randrange(50_000),
             first + number * self.seconds_per_load // EVENTS_PER_LOAD)
            for number in range(EVENTS_PER_LOAD)
        )

    def check(self, job: Job, report: Report) -> None:
        assert report["late"] == 0
        assert check_final_windows(job, START + self.loads * self.seconds_per_load - 10) > 0
