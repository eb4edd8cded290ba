import pytest

from harness.program import RELEASE
from soak.round import Round
from soak.streams import Deletions, Windows


@pytest.mark.parametrize("stream, faults", [(Deletions, 15), (Windows, 8)])
def test_a_short_series_of_random_faults(make_job, stream, faults):
    played = Round(make_job(program=RELEASE), 1, stream(1))
    assert played.play(faults) > (1_000_000 if stream.fills_sketches else 400_000)
    assert played.done.total() == faults
