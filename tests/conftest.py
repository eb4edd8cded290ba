import pytest

pytest.register_assert_rewrite("harness", "soak")


@pytest.fixture
def shared():
    """Gives the path of a file of real data, which is not part of the project."""
    from harness.program import SHARED

    def path_of(name):
        if not (SHARED / name).exists():
            pytest.skip(f"../shared/{name} is not there")
        return SHARED / name

    return path_of
