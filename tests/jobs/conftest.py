import json
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from tests.jobs.units import wait_until


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two workers of two threads each, all on loopback."""
    pytest.importorskip("distributed", reason="install the `cluster` extra")
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *private, *options]
            process = subprocess.Popen([*command, "--scheduler-file", contact], cwd=folder)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "2", "--local-directory", folder)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        yield Cluster(json.loads(contact.read_text())["address"], scheduler)
