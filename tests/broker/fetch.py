"""Fetches the Apache Kafka release that pom.xml pins, with Maven."""

import shutil
import subprocess
import sys
from pathlib import Path

POM = Path(__file__).with_name("pom.xml")
HOME = POM.parents[2] / "build" / "kafka"
LIBRARIES = HOME / "libraries"


def fetch() -> bool:
    fetched = HOME / "pom.xml"
    if fetched.exists() and fetched.read_bytes() == POM.read_bytes():
        return True
    print("Fetching Apache Kafka from Maven Central", file=sys.stderr)
    shutil.rmtree(LIBRARIES, ignore_errors=True)
    command = ["mvn", "-q", "-B", "-f", str(POM), "dependency:copy-dependencies"]
    command += ["-DincludeScope=runtime", f"-DoutputDirectory={LIBRARIES}"]
    if not shutil.which("mvn") or subprocess.run(command, stdout=sys.stderr).returncode:
        return False
    shutil.copyfile(POM, fetched)
    return True


if __name__ == "__main__":
    sys.exit(0 if fetch() else 1)
