"""The training rig as users start it. Its clock stands except when a test runs it."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx

from tests.observed import eventually

PATIENCE_S = 60
_COMPILING_S = 600


class RunningRig:
    def __init__(self, address, token=None):
        self.address = address
        headers = {"authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(
            base_url=f"{address}/api/v1", headers=headers, trust_env=False, timeout=PATIENCE_S
        )

    def ask(self, do, headers=None, **details):
        """The response. A command that timed out was not carried out, so it is given again."""

        def answered():
            response = self.http.post("/commands", json={"do": do, **details}, headers=headers)
            return response.status_code != 504 and response

        return eventually(answered, PATIENCE_S)

    def do(self, do, **details):
        response = self.ask(do, **details)
        assert response.status_code == 200, response.text
        return response.json()

    def state(self, holds=lambda state: True, patience_s=PATIENCE_S):
        def look():
            response = self.http.get("/state")
            return response.is_success and holds(state := response.json()) and state

        return eventually(look, patience_s)

    def start(self, name=None):
        return self.renewed(lambda: self.do("start_exercise", name=name))

    def renewed(self, cause):
        """The state of the new bench that `cause` brings about."""
        epoch = self.state()["epoch"]
        cause()
        return self.state(lambda s: s["epoch"] > epoch and s["training"]["status"] == "paused")

    def run_to(self, t_s):
        """Or to the end of the exercise."""
        self.do("clock", running=True, speed=100, until_s=t_s)
        return self.state(
            lambda s: (
                s["training"]["status"] == "over"
                or (s["training"]["status"] == "paused" and s["t_s"] >= t_s - 0.005)
            )
        )


@contextmanager
def started_rig(plan, folder, *options, tokens=None):
    (path := folder / "plan.json").write_text(plan.model_dump_json(), encoding="utf-8")
    given = {f"RAILHIL_TOKEN_{role.upper()}": token for role, token in (tokens or {}).items()}
    command = [sys.executable, "-m", "hil", "train", path, "--port", "0", "--json", *options]
    log, environment = (
        folder / "log",
        {**os.environ, "RAILHIL_STORE": str(folder / "runs"), **given},
    )
    with log.open("w") as errors:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment)

    def announced():
        assert process.poll() is None, log.read_text()
        return re.search(r"http://127\.0\.0\.1:\d+(?=/)", log.read_text())

    try:
        rig = RunningRig(eventually(announced, _COMPILING_S)[0], (tokens or {}).get("instructor"))
        eventually(lambda: announced() and _is_listening(rig), _COMPILING_S)
        rig.state(lambda state: "training" in state)
        yield rig
        rig.http.close()
    finally:
        process.terminate()
        process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0, log.read_text()


def _is_listening(rig):
    try:
        return rig.http.get("/state").is_success
    except httpx.TimeoutException:
        return False
