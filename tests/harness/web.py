"""Asking the HTTP server of a running process."""

import re
from http.client import HTTPConnection

from harness.program import PATIENCE_SECONDS, Process, eventually


class Site:
    def __init__(self, process: Process) -> None:
        process.await_log("http://")
        found = re.search(r"http://([\d.]+):(\d+)/", process.log)
        assert found, process.log
        self.url, self.host, self.port = found[0], found[1], int(found[2])

    def request(self, path: str, method: str = "GET") -> tuple[int, str, str]:
        """The status, the media type and the body."""
        connection = HTTPConnection(self.host, self.port, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path)
            reply = connection.getresponse()
            return reply.status, reply.headers.get_content_type(), reply.read().decode()
        finally:
            connection.close()

    def ask(self, path: str, method: str = "GET") -> tuple[int, str]:
        status, _, body = self.request(path, method)
        return status, body

    def await_status(self, path: str, status: int) -> str:
        def body() -> str | None:
            reply = self.ask(path)
            return reply[1] if reply[0] == status else None

        return eventually(body, f"{status} from {path}")

    def metrics(self) -> dict[str, float]:
        """By name with labels, and without the prefix."""
        lines = (line for line in self.ask("/metrics")[1].splitlines() if line[0] != "#")
        samples = (line.removeprefix("edgesketch_").rsplit(" ", 1) for line in lines)
        return {name: float(value) for name, value in samples}

    def await_metric(self, name: str, value: float) -> None:
        eventually(lambda: self.metrics().get(name) == value, f"{name} to be {value}")
