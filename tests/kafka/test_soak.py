from harness.program import RELEASE
from soak.round import Round


def test_a_short_series_of_random_faults(make_job):
    played = Round(make_job(program=RELEASE), seed=1)
    assert played.play(15) > 1_000_000
    assert played.done.total() == 15
