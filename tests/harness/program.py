"""Running the edgesketch program, to its end or in the background."""

import json
import os
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
RELEASE = ROOT / "build" / "edgesketch"
CHECKED = Path(os.environ.get("TEST_PROGRAM", ROOT / "build" / "checked" / "edgesketch"))
# Only a test that is about to fail waits this long.
PATIENCE_SECONDS = int(os.environ.get("TEST_PATIENCE", "150"))
SANITIZER_STATUS = 99

Report = dict[str, Any]
T = TypeVar("T")


def environment(extra: dict[str, str] | None = None) -> dict[str, str]:
    kept = {k: v for k, v in os.environ.items() if not k.startswith("EDGESKETCH_")}
    options = f"exitcode={SANITIZER_STATUS}"
    sanitizers = {f"{name}_OPTIONS": options for name in ("ASAN", "UBSAN", "LSAN")}
    return kept | sanitizers | {"LC_ALL": "C.UTF-8"} | (extra or {})


def run(
    *arguments: object,
    stdin: bytes = b"",
    status: int = 0,
    program: Path = CHECKED,
    variables: dict[str, str] | None = None,
) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(
        [str(program), *map(str, arguments)],
        input=stdin, capture_output=True, env=environment(variables), timeout=PATIENCE_SECONDS,
    )
    assert done.returncode == status, f"exit {done.returncode}: {done.stderr.decode()}"
    return done


def report_of(*arguments: object, stdin: bytes = b"", program: Path = CHECKED) -> Report:
    report: Report = json.loads(run(*arguments, "--json", stdin=stdin, program=program).stdout)
    return report


def failure_of(*arguments: object, stdin: bytes = b"", status: int = 1) -> str:
    done = run(*arguments, stdin=stdin, status=status)
    assert done.stdout == b""
    return done.stderr.decode()


def peak_kib(*arguments: object, stdin: int | None = None) -> int:
    """The most memory that the optimised program held. GNU time forks it from a small process."""
    command = ["/usr/bin/time", "-f", "%M", str(RELEASE), *map(str, arguments)]
    done = subprocess.run(command, stdin=stdin, capture_output=True, check=True, env=environment())
    return int(done.stderr.split()[-1])


def eventually(condition: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


class Process:
    """A long-running command, whose log goes to a file."""

    def __init__(self, program: Path, arguments: list[object], log: Path) -> None:
        self.log_path = log
        with log.open("wb") as out:
            self.handle = subprocess.Popen(
                [str(program), *map(str, arguments)],
                stdin=subprocess.DEVNULL, stdout=out, stderr=out, env=environment(),
            )

    @property
    def log(self) -> str:
        return self.log_path.read_text()

    @property
    def alive(self) -> bool:
        return self.handle.poll() is None

    def await_log(self, text: str, times: int = 1) -> None:
        def logged() -> bool:
            alive = self.alive
            found = self.log.count(text) >= times
            assert found or alive, f"it ended without saying {text!r}:\n{self.log}"
            return found

        eventually(logged, repr(text))

    def signal(self, number: signal.Signals) -> None:
        self.handle.send_signal(number)

    def kill(self) -> None:
        self.handle.kill()
        self.handle.wait()

    def await_exit(self, status: int) -> str:
        assert self.handle.wait(PATIENCE_SECONDS) == status, self.log
        return self.log

    def stop(self) -> str:
        self.signal(signal.SIGCONT)
        self.signal(signal.SIGTERM)
        return self.await_exit(0)

    def resident_kib(self) -> int:
        status = Path(f"/proc/{self.handle.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0])
