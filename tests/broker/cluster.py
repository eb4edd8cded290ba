"""A real Apache Kafka cluster in KRaft mode, on loopback."""

import random
import signal
import socket
import subprocess
import time
from pathlib import Path

from broker.certificates import self_signed
from broker.fetch import LIBRARIES

HOST = "127.0.0.1"
START_SECONDS = 180
POLICY = Path(__file__).with_name("RefusingPolicy.java")
# These users may do only what an ACL allows. Those after the first stand for a command each.
USER = "restricted"
USERS = (USER, "produce", "worker", "coordinator", "show", "status", "replay")
# This one, known by its password or by its certificate, may do everything.
TRUSTED = "trusted"
PASSWORD = "open@sesame:1"
GUARDED_LISTENERS = {
    "LOGIN": "SASL_PLAINTEXT", "TLS": "SSL", "MUTUAL_TLS": "SSL", "TLS_LOGIN": "SASL_SSL",
}

LOGGING = """\
appender.out.type=Console
appender.out.name=out
appender.out.layout.type=PatternLayout
appender.out.layout.pattern=%d %p %m%n
rootLogger.level=WARN
rootLogger.appenderRef.out.ref=out
logger.start.name=kafka.server.KafkaRaftServer
logger.start.level=INFO
"""


def java(
    main: str, *arguments: str, heap: str = "256m", logging: Path | None = None,
    classes: Path | None = None,
) -> list[str]:
    options = [f"-Xmx{heap}", "-XX:+UseSerialGC", "-Xshare:auto", "-XX:TieredStopAtLevel=1"]
    if logging:
        options.append(f"-Dlog4j2.configurationFile={logging}")
    class_path = f"{LIBRARIES}/*" + (f":{classes}" if classes else "")
    return ["java", *options, "-cp", class_path, main, *arguments]


def free_port() -> int:
    """One below the range of outgoing connections, so that it stays free while a node is down."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        with socket.socket() as probe:
            try:
                probe.bind((HOST, port))
            except OSError:
                continue
        return port


def free_ports(count: int) -> list[int]:
    ports: set[int] = set()
    while len(ports) < count:
        ports.add(free_port())
    return list(ports)


class Cluster:
    def __init__(
        self, directory: Path, size: int = 1, port: int | None = None, guarded: bool = False
    ) -> None:
        """A guarded cluster also has listeners with TLS and logins, and a policy for new topics."""
        self.directory = directory
        self.size = size
        self.guarded = guarded
        self.protocols = {"PLAINTEXT": "PLAINTEXT"} | (GUARDED_LISTENERS if guarded else {})
        spare = free_ports((len(self.protocols) + 1) * size)
        self.ports = {name: [spare.pop() for _ in range(size)] for name in self.protocols}
        if port:
            self.ports["PLAINTEXT"][0] = port
        self.controller_ports = spare
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        self.address = self.address_of("PLAINTEXT")
        if guarded:
            self.make_certificates()
            compiler = ["javac", "-proc:none", "-cp", f"{LIBRARIES}/*", "-d", str(directory)]
            subprocess.run([*compiler, str(POLICY)], check=True)

    def address_of(self, listener: str) -> str:
        return ",".join(f"{HOST}:{port}" for port in self.ports[listener])

    def make_certificates(self) -> None:
        self.directory.mkdir(parents=True, exist_ok=True)
        self_signed(self.directory, TRUSTED)
        certificate, key = self_signed(self.directory, "broker")
        (self.directory / "broker.pem").write_text(key.read_text() + certificate.read_text())

    def guards(self) -> dict[str, object]:
        users = " ".join(f'user_{user}="{PASSWORD}"' for user in (*USERS, TRUSTED))
        logins = f"org.apache.kafka.common.security.plain.PlainLoginModule required {users};"
        return {
            "create.topic.policy.class.name": POLICY.stem,
            "sasl.enabled.mechanisms": "PLAIN",
            "listener.name.login.plain.sasl.jaas.config": logins,
            "listener.name.tls_login.plain.sasl.jaas.config": logins,
            "listener.name.mutual_tls.ssl.client.auth": "required",
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": self.directory / "broker.pem",
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self.directory / f"{TRUSTED}.crt",
        }

    def properties(self, node: int) -> dict[str, object]:
        voters = ",".join(f"{n}@{HOST}:{port}" for n, port in enumerate(self.controller_ports))
        public = ",".join(f"{name}://{HOST}:{ports[node]}" for name, ports in self.ports.items())
        protocols = ",".join(f"{name}:{protocol}" for name, protocol in self.protocols.items())
        in_sync = min(self.size, 2)
        return {
            "process.roles": "broker,controller",
            "node.id": node,
            "controller.quorum.voters": voters,
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{public},CONTROLLER://{HOST}:{self.controller_ports[node]}",
            "advertised.listeners": public,
            "listener.security.protocol.map": f"{protocols},CONTROLLER:PLAINTEXT",
            **(self.guards() if self.guarded else {}),
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": f"User:ANONYMOUS;User:{TRUSTED};User:CN={TRUSTED}",
            "log.dirs": self.data(node),
            "default.replication.factor": self.size,
            "min.insync.replicas": in_sync,
            "offsets.topic.replication.factor": self.size,
            "offsets.topic.num.partitions": 3,
            "transaction.state.log.replication.factor": self.size,
            "transaction.state.log.min.isr": in_sync,
            "transaction.state.log.num.partitions": 1,
            # The rest only shortens waits.
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 4000,
            "log.cleaner.backoff.ms": 500,
            "log.cleaner.dedupe.buffer.size": 8 << 20,
            "log.initial.task.delay.ms": 500,
            "log.retention.check.interval.ms": 1000,
            "log.segment.delete.delay.ms": 1000,
            "log.index.size.max.bytes": 1 << 20,
        }

    def data(self, node: int) -> Path:
        return self.directory / f"data-{node}"

    def log(self, node: int) -> Path:
        return self.directory / f"node-{node}.log"

    def launch(self, node: int, detached: bool = False) -> None:
        self.directory.mkdir(parents=True, exist_ok=True)
        settings = self.directory / f"node-{node}.properties"
        settings.write_text("".join(f"{k}={v}\n" for k, v in self.properties(node).items()))
        logging = self.directory / "log4j2.properties"
        logging.write_text(LOGGING)
        if not self.data(node).exists():
            arguments = ("format", "-t", "ZWRnZXNrZXRjaC10ZXN0cw", "-c", str(settings))
            command = java("kafka.tools.StorageTool", *arguments, classes=self.directory)
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        with self.log(node).open("wb") as log:
            self.processes[node] = subprocess.Popen(
                java("kafka.Kafka", str(settings), heap="1g", logging=logging,
                     classes=self.directory),
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=detached,
            )

    def start(self, *nodes: int, detached: bool = False) -> None:
        """Starts these nodes, or all, and waits until they serve."""
        for node in nodes or range(self.size):
            self.launch(node, detached)
        deadline = time.monotonic() + START_SECONDS
        for node in nodes or range(self.size):
            while "Kafka Server started" not in self.log(node).read_text():
                if self.processes[node].poll() is not None or time.monotonic() > deadline:
                    self.stop()
                    raise RuntimeError(f"Kafka did not start:\n{self.log(node).read_text()}")
                time.sleep(0.1)

    def stop(self, *nodes: int, how: signal.Signals = signal.SIGKILL) -> None:
        for node in nodes or list(self.processes):
            process = self.processes.pop(node)
            process.send_signal(how)
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def run_tool(address: str, name: str, *arguments: str) -> str:
    """Runs one of Kafka's own command-line tools."""
    command = java(f"org.apache.kafka.tools.{name}", "--bootstrap-server", address, *arguments)
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=120).stdout
