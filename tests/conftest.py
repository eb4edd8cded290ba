import os

import pytest

pytest.register_assert_rewrite("harness", "soak")

from harness.program import SHARED  # noqa: E402
from harness.releases import RELEASES, NoHistory, build_release  # noqa: E402


@pytest.fixture
def shared():
    """Gives the path of a file of real data, which is not part of the project."""
    def path_of(name):
        if not (SHARED / name).exists():
            pytest.skip(f"../shared/{name} is not there")
        return SHARED / name

    return path_of


@pytest.fixture(scope="session", params=RELEASES, ids="release{}".format)
def release(request):
    """The installation of each earlier release in turn."""
    try:
        return build_release(request.param)
    except NoHistory as error:
        reason = str(error)
    if os.environ.get("CI"):
        pytest.fail(f"CI needs a full clone: {reason}")
    pytest.skip(reason)
