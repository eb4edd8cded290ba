"""Earlier releases, built from git history. `python -m harness.releases` builds them all."""

import fcntl
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness.program import ROOT

# The commit of each release. The compatibility tests run once for each row.
RELEASES = {
    1: "49a3fc2bd9ebbbac39bcbb686dfc5ab108244bb4",
}


class NoHistory(Exception):
    """The checkout lacks a release's commit, as a tarball or a shallow clone does."""


@dataclass(frozen=True)
class Installation:
    """The files that `cmake --install` puts under a prefix."""

    prefix: Path

    @property
    def program(self) -> Path:
        return self.prefix / "bin/edgesketch"

    @property
    def library(self) -> Path:
        # The name of the library folder depends on the distribution.
        return next(self.prefix.rglob("libedgesketch.so"))

    @property
    def headers(self) -> Path:
        return self.prefix / "include"

    @property
    def schemas(self) -> Path:
        return self.prefix / "share/edgesketch/schemas"

    @property
    def docs(self) -> Path:
        return self.prefix / "share/doc/edgesketch/docs"


def output_of(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]}: exit {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def install(build_directory: Path, prefix: Path) -> Installation:
    output_of("cmake", "--install", build_directory, "--prefix", prefix)
    return Installation(prefix)


def extract_source(number: int, directory: Path) -> None:
    commit = RELEASES[number]
    try:
        output_of("git", "-C", ROOT, "cat-file", "-e", f"{commit}^{{commit}}")
    except (RuntimeError, FileNotFoundError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise NoHistory(f"release {number} is not in this checkout's history ({cause})") from None
    output_of("git", "-C", ROOT, "archive", "--output", directory / "source.tar", commit)
    output_of("tar", "-xf", directory / "source.tar", "-C", directory)


def build_release(number: int) -> Installation:
    """Builds the release, optimised, into build/releases/NUMBER, unless it is there already.

    Several processes may call this at once. Raises NoHistory where git lacks the commit.
    """
    prefix = ROOT / "build/releases" / str(number)
    stamp = prefix / "commit"
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with prefix.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if stamp.exists() and stamp.read_text() == RELEASES[number]:
            return Installation(prefix)
        shutil.rmtree(prefix, ignore_errors=True)
        with tempfile.TemporaryDirectory(dir=prefix.parent) as directory:
            source, build = Path(directory), Path(directory, "build")
            extract_source(number, source)
            print(f"Building release {number} from git history", file=sys.stderr)
            output_of("cmake", "-S", source, "-B", build, "-GNinja", "-DCMAKE_BUILD_TYPE=Release")
            output_of("cmake", "--build", build)
            installation = install(build, prefix)
        stamp.write_text(RELEASES[number])
    return installation


def main() -> None:
    for number in RELEASES:
        try:
            build_release(number)
        except NoHistory as error:
            if os.environ.get("CI"):
                sys.exit(f"CI needs a full clone: {error}")
            print(f"Compatibility tests will be skipped: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
