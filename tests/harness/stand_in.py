"""A stand-in for the Schema Registry, from its REST documentation, for what the real one that the
tests run cannot be made to do: ask for a login, speak TLS, know GUIDs or contexts, or be away."""

import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs

from broker.cluster import HOST


class StandIn:
    def __init__(self, tls: ssl.SSLContext | None = None) -> None:
        self.answers: dict[str, dict[str, Any]] = {}
        self.authorization: str | None = None
        self.headers: dict[str, str] = {}
        self.needs_subject: str | None = None  # its ids are not in the default context
        self.away = False
        self.requests: list[str] = []
        registry = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                status, body = registry.answer(self.path, dict(self.headers))
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, format: str, *args: Any) -> None:
                pass

        self.server = ThreadingHTTPServer((HOST, 0), Handler)
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://{HOST}:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def answer(self, path: str, headers: dict[str, str]) -> tuple[int, bytes]:
        path, _, query = path.partition("?")
        self.requests.append(path)
        if self.away:
            return 503, b"away"
        wanted = self.headers | {"Authorization": self.authorization}
        if any(headers.get(name) != value for name, value in wanted.items()):
            return 401, b"<html>who are you?</html>"
        if not path.startswith(("/schemas/", "/subjects/")):
            return 404, b"<html>no such page</html>"
        subject = parse_qs(query).get("subject", [""])[0]
        hidden = path.startswith("/schemas/") and self.needs_subject not in (None, subject)
        if not hidden and (answer := self.answers.get(path)):
            return 200, json.dumps(answer).encode()
        return 404, b'{"error_code": 40403, "message": "Schema not found"}'

    def add(self, number: int, schema: Any, **more: Any) -> bytes:
        """Returns the frame of its messages."""
        text = schema if isinstance(schema, str) else json.dumps(schema)
        self.answers[f"/schemas/ids/{number}"] = {"schema": text, **more}
        return b"\0" + number.to_bytes(4, "big")

    def stop(self) -> None:
        self.server.shutdown()
        self.server.server_close()
