"""In a copy of the sources that has no git history, the compatibility tests say so."""

import os
import shutil
import subprocess
import sys

import pytest

from harness.program import ROOT


@pytest.mark.parametrize("ci, status, words", [("", 0, "skipped"), ("true", 1, "a full clone")])
def test_they_are_skipped_and_under_ci_fail(ci, status, words, tmp_path):
    tests = tmp_path / "tests"
    shutil.copytree(ROOT / "tests/harness", tests / "harness")
    shutil.copy(ROOT / "tests/conftest.py", tests)
    (tests / "test_one.py").write_text("def test_one(release):\n    assert release.program\n")
    variables = {"CI": ci, "PYTHONPATH": str(tests), "GIT_DIR": str(tmp_path / ".git")}
    for command in (["harness.releases"], ["pytest", "-rs", "tests"]):
        done = subprocess.run(
            [sys.executable, "-m", *command], cwd=tmp_path, env=os.environ | variables,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        )
        assert done.returncode == status, done.stdout
        assert words in done.stdout and "not in this checkout's history" in done.stdout
