"""What only Linux or POSIX has is either done without, or refused in so many words."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.long

PLAN = "example:two-stations-published"
BRIEFLY = ("run", PLAN, "--duration", "2", "--speed", "4", "--json")


@pytest.fixture
def elsewhere(tmp_path):
    def run(system, *arguments, console="cp1252"):
        python = sys.executable, "-X", "warn_default_encoding"
        done = subprocess.run(
            [*python, "-m", "tests.install.elsewhere", system, *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONIOENCODING": console},
            capture_output=True,
            encoding=console,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("darwin", ["--link", "can", "--port", "0"]),
        ("win32", ["--link", "serial", "--no-record"]),  # sharing a socket takes a real Windows
    ],
)
def test_a_run_keeps_real_time(elsewhere, system, options):
    result = json.loads(elsewhere(system, *BRIEFLY, *options, "--trace", "trace.csv").stdout)
    assert (result["verdict"], result["timing"]["steps"]) == ("pass", 200)


def test_a_processor_cannot_be_reserved(elsewhere):
    done = elsewhere("win32", *BRIEFLY, "--no-record", "--cpu", "0")
    assert (done.returncode, "--cpu: is only for Linux" in done.stderr) == (3, True)


def test_there_is_no_pseudo_terminal(elsewhere):
    done = elsewhere("win32", "unit", "onboard", PLAN, "--port", "pty")
    assert (done.returncode, "no pseudo-terminals" in done.stderr) == (3, True)


@pytest.mark.parametrize(("console", "shown"), [("cp1252", "‰"), ("cp437", "?")])
def test_a_console_shows_what_it_can(elsewhere, console, shown):
    done = elsewhere("win32", "performance", "example:c371", console=console)
    assert (done.returncode, shown in done.stdout) == (0, True)
