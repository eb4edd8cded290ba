"""A real Apicurio Registry, in memory and on loopback, behind its Confluent-compatible API."""

import http.client
import shutil
import subprocess
import sys
import time
from pathlib import Path

from broker.cluster import HOST, START_SECONDS, free_port

HOME = Path(__file__).parents[2] / "build" / "registry"
RUNNER = HOME / "target" / "registry-1-runner.jar"
API = "/apis/ccompat/v6"

# Maven Central has the registry's classes but no runnable jar, so Quarkus assembles one.
POM = """\
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>edgesketch</groupId>
  <artifactId>registry</artifactId>
  <version>1</version>
  <properties>
    <apicurio.version>2.3.1.Final</apicurio.version>
    <quarkus.version>2.7.6.Final</quarkus.version>
    <maven.compiler.source>11</maven.compiler.source>
    <maven.compiler.target>11</maven.compiler.target>
    <quarkus.index-dependency.app.group-id>io.apicurio</quarkus.index-dependency.app.group-id>
    <quarkus.index-dependency.app.artifact-id>
      apicurio-registry-app
    </quarkus.index-dependency.app.artifact-id>
    <quarkus.package.type>legacy-jar</quarkus.package.type>
  </properties>
  <!-- Turns off the other repositories that Apicurio names. -->
  <repositories>
    <repository>
      <id>confluent</id><url>file:unused</url>
      <releases><enabled>false</enabled></releases>
      <snapshots><enabled>false</enabled></snapshots>
    </repository>
    <repository>
      <id>jitpack.io</id><url>file:unused</url>
      <releases><enabled>false</enabled></releases>
      <snapshots><enabled>false</enabled></snapshots>
    </repository>
  </repositories>
  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.apicurio</groupId><artifactId>apicurio-registry</artifactId>
        <version>${apicurio.version}</version><type>pom</type><scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>
  <dependencies>
    <dependency>
      <groupId>io.apicurio</groupId><artifactId>apicurio-registry-app</artifactId>
      <version>${apicurio.version}</version>
      <exclusions>
        <exclusion>
          <groupId>com.github.everit-org.json-schema</groupId><artifactId>*</artifactId>
        </exclusion>
        <exclusion>
          <groupId>io.apicurio</groupId>
          <artifactId>apicurio-common-app-components-config-index</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <!-- The excluded JSON Schema library, under the name that it has on Maven Central. -->
    <dependency>
      <groupId>com.github.erosb</groupId><artifactId>everit-json-schema</artifactId>
      <version>1.14.1</version>
    </dependency>
  </dependencies>
  <build>
    <plugins>
      <plugin>
        <groupId>io.quarkus</groupId><artifactId>quarkus-maven-plugin</artifactId>
        <version>${quarkus.version}</version>
        <executions><execution><goals><goal>build</goal></goals></execution></executions>
      </plugin>
    </plugins>
  </build>
</project>
"""

# The excluded config-index lists the settings that can change at run time. Its build step could
# not be had from Maven Central, and tests change no setting, so an empty list stands in.
SETTINGS = """\
package edgesketch;

import io.apicurio.common.apps.config.DynamicConfigPropertyList;

public class Settings {
    @javax.enterprise.inject.Produces
    public DynamicConfigPropertyList none() {
        return new DynamicConfigPropertyList(java.util.List.of());
    }
}
"""


def fetch() -> bool:
    fetched = HOME / "fetched.txt"
    if RUNNER.exists() and fetched.exists() and fetched.read_text() == POM + SETTINGS:
        return True
    print("Fetching Apicurio Registry from Maven Central", file=sys.stderr)
    shutil.rmtree(HOME, ignore_errors=True)
    sources = HOME / "src" / "main" / "java" / "edgesketch"
    sources.mkdir(parents=True)
    (sources / "Settings.java").write_text(SETTINGS)
    pom = HOME / "pom.xml"
    pom.write_text(POM)
    command = ["mvn", "-q", "-B", "-f", str(pom), "package"]
    if not shutil.which("mvn") or subprocess.run(command, stdout=sys.stderr).returncode:
        return False
    fetched.write_text(POM + SETTINGS)
    return True


class Registry:
    """Keeps its address across a restart, but not its schemas."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.log = directory / "registry.log"
        self.port = free_port()
        self.url = f"http://{HOST}:{self.port}{API}"
        self.process: subprocess.Popen[bytes] | None = None

    def serves(self) -> bool:
        connection = http.client.HTTPConnection(HOST, self.port, timeout=10)
        try:
            connection.request("GET", f"{API}/subjects")
            return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()

    def start(self) -> None:
        """Starts the registry and waits until it serves."""
        self.directory.mkdir(parents=True, exist_ok=True)
        command = ["java", "-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
        command += [f"-Dquarkus.http.host={HOST}", f"-Dquarkus.http.port={self.port}"]
        command += ["-jar", str(RUNNER)]
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                command, cwd=self.directory, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        deadline = time.monotonic() + START_SECONDS
        while not self.serves():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The registry did not start:\n{self.log.read_text()}")
            time.sleep(0.1)

    def stop(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None
