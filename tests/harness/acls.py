"""Granting permissions by the protocol's CreateAcls request, version 1. Debian 12's Python client
lacks it, and Kafka's own tool takes seconds for each user and resource."""

import os
import socket
import struct
from collections.abc import Iterable
from typing import NamedTuple

from broker.cluster import PASSWORD, USER
from harness.program import PATIENCE_SECONDS
from harness.topics import Topics

CREATE_ACLS, VERSION = 30, 1
KINDS = {"topic": 2, "group": 3}
OPERATIONS = {"Read": 3, "Write": 4, "Create": 5, "Describe": 8}
LITERAL = ALLOW = b"\3"


class Grant(NamedTuple):
    user: str
    operation: str
    kind: str
    name: str


def login(password: str = PASSWORD, user: str = USER) -> list[str]:
    """The flags with which a command is one of the users whom ACLs restrict."""
    properties = {"security.protocol": "SASL_PLAINTEXT", "sasl.mechanism": "PLAIN",
                  "sasl.username": user, "sasl.password": password}
    flags = [flag for name, value in properties.items() for flag in ("-X", f"{name}={value}")]
    return ["--brokers", os.environ["TEST_LOGIN_BROKER"], *flags]


def string(text: str) -> bytes:
    return struct.pack(">h", len(text.encode())) + text.encode()


def encoded(grant: Grant) -> bytes:
    resource = bytes([KINDS[grant.kind]]) + string(grant.name) + LITERAL
    who = string(f"User:{grant.user}") + string("*")
    return resource + who + bytes([OPERATIONS[grant.operation]]) + ALLOW


def allow(topics: Topics, grants: Iterable[Grant]) -> None:
    entries = [encoded(grant) for grant in grants]
    request = struct.pack(">hhi", CREATE_ACLS, VERSION, 0) + string("tests")
    request += struct.pack(">i", len(entries)) + b"".join(entries)
    host, port = topics.address.split(":")
    with socket.create_connection((host, int(port)), PATIENCE_SECONDS) as connection:
        connection.sendall(struct.pack(">i", len(request)) + request)
        with connection.makefile("rb") as reader:
            reply = reader.read(int.from_bytes(reader.read(4), "big"))
    # Past the request's id, the throttle time and a count, each result is no error and no message.
    results = [reply[at:at + 4] for at in range(12, len(reply), 4)]
    assert len(results) == len(entries) and set(results) <= {b"\0\0\0\0", b"\0\0\xff\xff"}, reply
    topics.await_changes()
