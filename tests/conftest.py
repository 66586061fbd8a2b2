import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from hil.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws on constants in whichever of our modules are loaded, and that depends on
# which tests a worker has run before. Without them, a seeded test always sees the same examples.
providers._get_local_constants = lambda: providers._local_constants

ROOT = Path(__file__).resolve().parent.parent
os.environ["PYTHONPATH"] = str(ROOT)  # so that `python -m hil` runs this tree from any folder


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("RAILHIL_PUBLIC_DATA")
    if not folder:
        pytest.skip(
            "set RAILHIL_PUBLIC_DATA to a folder of public data from TTOBench, TrainRuns.jl, "
            "ms-eetc, cantools and opendbc; docs/development.md lists the files"
        )
    return Path(folder)


@pytest.fixture(autouse=True)
def store(tmp_path_factory, monkeypatch):
    """Each test records into a store of its own, never into the user's."""
    folder = tmp_path_factory.mktemp("store")
    monkeypatch.setenv("RAILHIL_STORE", str(folder))
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def railhil(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code or 0, *capsys.readouterr())

    return run


def pytest_sessionfinish(session):
    """CI installs every outside tool, so there a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("RAILHIL_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
