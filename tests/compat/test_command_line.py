"""The commands, flags, variables, configuration keys and exit statuses of earlier releases.

The lists come from the release's own help. These tests start the program hundreds of times, and
so use the optimised build.
"""

import json
import re
import subprocess
from dataclasses import dataclass

import pytest

from harness.program import PATIENCE_SECONDS, RELEASE, environment, run

# A valid value for each placeholder in the help, for flags without a default. Others take "1".
EXAMPLES = {
    "TIME": "1h", "EPSILON": "0.1", "FIRST..LAST": "1..9", "HOST:PORT,...": "127.0.0.1:1",
    "URL,...": "http://127.0.0.1:1", "NAME=VALUE": "client.id=1", "NAME=FILE": "client.id=value",
    "FILE": "value", "": "true",
}
# A wrong value in the last flag stops a command after it has read the others, and before it runs.
STOP = ("--log-level", "stop-here")
INVALID = "there is no such value!"


@dataclass
class Setting:
    name: str
    placeholder: str
    variable: str
    default: str
    commands: list[str]

    @property
    def choices(self):
        return self.placeholder.split("\\|") if "|" in self.placeholder else []

    @property
    def example(self):
        if self.name == "config":
            return "empty"
        return self.default or EXAMPLES.get(self.placeholder, "1")

    @property
    def arguments(self):
        return [f"--{self.name}", *([self.example] if self.placeholder else [])]


def settings_of(program):
    page = run("help", "settings", program=program).stdout.decode()
    rows = re.findall(r"^\| `--(\S+) ?(.*?)` \| `(\w+)` \| (.*?) \| .* \| (.+) \|$", page, re.M)
    assert rows and len(rows) == page.count("\n| `--")
    return {row[0]: Setting(*row[:4], row[4].split(", ")) for row in rows}


def commands_of(program):
    found = re.findall(r"^  ([a-z]+)  ", run("--help", program=program).stdout.decode(), re.M)
    assert found
    return found


def outcome(program, *arguments, variables=None, stdin=""):
    done = subprocess.run(
        [program, *arguments], input=stdin, capture_output=True, text=True,
        env=environment(variables), timeout=PATIENCE_SECONDS,
    )
    return done.returncode, done.stderr


def complaint(command, *arguments):
    """What this build says of these arguments, be it an error or a warning. Empty if nothing."""
    status, message = outcome(RELEASE, command, *arguments, *STOP)
    lines = message.splitlines()
    return "" if status == 2 and STOP[1] in lines[0] else lines[0]


@pytest.fixture(autouse=True)
def example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "value").write_text("1\n")
    (tmp_path / "empty").touch()


@pytest.fixture(scope="module")
def settings(release):
    return list(settings_of(release.program).values())


def test_the_probe_notices_what_a_command_does_not_take(tmp_path):
    (tmp_path / "unknown").write_text("no-such-key = 1\n")
    assert complaint("analyze", "--hubs", "3") == ""
    assert "no-such-command" in complaint("no-such-command")
    assert "--no-such-flag" in complaint("analyze", "--no-such-flag")
    assert "--follow" in complaint("analyze", "--follow")
    assert "--header" in complaint("analyze", "--header", "no-such-choice")
    assert "no-such-key" in complaint("analyze", "--config", "unknown")


def test_every_command_takes_all_its_flags(release, settings):
    problems = []
    for command in commands_of(release.program):
        flags = [setting.arguments for setting in settings if command in setting.commands]
        assert flags, command
        if first := complaint(command, *sum(flags, [])):
            each = [said for flag in flags if (said := complaint(command, *flag))]
            problems += [f"{command}: {said}" for said in dict.fromkeys(each or [first])]
    assert not problems, "; ".join(problems)
    assert complaint("worker", "-X", "client.id=1", "-Xclient.id=1", "--job=j") == ""


def test_every_choice_of_a_flag_is_taken(settings):
    cases = [(s.commands[0], f"--{s.name}", choice) for s in settings for choice in s.choices]
    # The log's own flags change how the probe's error is written.
    refused = [case for case in cases if STOP[1] not in outcome(RELEASE, *case, *STOP)[1]]
    assert cases and not refused


def test_the_help_lists_every_command_flag_and_variable(release, settings):
    assert set(commands_of(release.program)) <= set(commands_of(RELEASE))

    def listed(rows):
        return {(row.name, row.variable, command) for row in rows for command in row.commands}

    gone = listed(settings) - listed(settings_of(RELEASE).values())
    assert not gone, f"the help no longer lists {sorted(gone)}"


def test_every_key_of_the_configuration_file_is_taken(settings, tmp_path):
    lines = [f"{s.name} = {s.example}\n" for s in settings if s.name != "config"]
    (tmp_path / "all.conf").write_text("# a comment\n" + "".join(lines))
    assert complaint("run", "--config", "all.conf") == ""


def test_every_variable_that_is_checked_is_read(release, settings):
    """A wrong value shows that a variable is read. Free text has none, and is tested below."""
    def refuses(program, setting):
        variables = {setting.variable: INVALID}
        return STOP[1] not in outcome(program, setting.commands[0], *STOP, variables=variables)[1]

    unread = [setting for setting in settings if not refuses(RELEASE, setting)]
    assert len(unread) < len(settings)
    assert not [setting.variable for setting in unread if refuses(release.program, setting)]


@pytest.mark.parametrize("source", ["flags", "variables", "file"])
def test_settings_of_free_text_have_the_same_effect(release, settings, source, tmp_path):
    values = {
        "src-field": "b", "dst-field": "a", "op-field": "what", "delete-values": "undo",
        "time-field": "at", "from": "2020-01-01T00:00Z", "encoding": "UTF-16LE", "json": "true",
        "save": "saved", "html": "page",
    }
    rows = "a,b,what,at\n1,2,do,2021\n1,3,do,2021\n1,2,undo,2021\n4,5,do,2019\n"
    (tmp_path / "edges").write_text(re.sub(r"(20\d\d)", r"\1-06-01T00:00Z", rows), "utf-16-le")
    (tmp_path / "file").write_text("".join(f"{name} = {text}\n" for name, text in values.items()))
    flags = [f"--{name}={text}" for name, text in values.items()]
    variables = {s.variable: values[s.name] for s in settings if s.name in values}

    def effect(program):
        done = run(
            "analyze", "edges", *{"flags": flags, "file": ["--config", "file"]}.get(source, []),
            variables=variables if source == "variables" else None, program=program,
        )
        for name in ("saved", "page"):
            (tmp_path / name).unlink()  # fails unless the command wrote it
        report = json.loads(done.stdout)
        return report["events"], report["fingerprint"]

    assert effect(RELEASE) == effect(release.program)


def test_exit_statuses_stay(release):
    unreachable = ["--brokers", "127.0.0.1:1", "--job", "j", "--connect-timeout", "100ms"]
    cases = [
        [], ["--help"], ["-h"], ["help"], ["help", "man"], ["help", "no-such-topic"], ["version"],
        ["--version"], ["no-such-command"], ["completion"],
        *(["completion", shell] for shell in ("bash", "zsh", "fish")),
        *([command, "--help"] for command in commands_of(release.program)),
        ["generate", "--edges", "10"], ["analyze", "-"], ["analyze", "empty"], ["analyze"],
        ["analyze", "value"], ["analyze", "value", "--skip-bad-rows"], ["analyze", "missing"],
        ["analyze", "-", "--no-such-flag"], ["analyze", "-", "--seed", "x"],
        ["analyze", "-", "--config", "missing"], ["analyze", "-", "--save", "missing/sketch"],
        ["analyze", "-", "--save", "one"], ["analyze", "-", "--save", "other", "--seed", "1"],
        ["estimate", "one"], ["estimate", "value"], ["merge", "one", "one"],
        ["merge", "one", "one", "--save", "sum"], ["merge", "one", "other", "--save", "sum"],
        ["worker"], ["show", *unreachable], ["worker", *unreachable, "--topics", "t"],
    ]
    old, new = (
        {" ".join(case): outcome(program, *case, stdin="1 2\n")[0] for case in cases}
        for program in (release.program, RELEASE)
    )
    assert set(old.values()) == {0, 1, 2}
    assert new == old
