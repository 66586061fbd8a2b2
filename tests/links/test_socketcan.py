"""The bench and the C onboard unit on `vcan0` of a real kernel, with `candump` as a witness."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hil.links.transport import FLOODED
from hil.protocol.step import DONE_ID, step_frame
from tests.conftest import ROOT, Outcome
from tests.firmware.workshop import PATIENCE_S, Workshop, require
from tests.links.guest import Guest
from tests.links.rigs import layout

GUEST_PATIENCE_S = 900  # only ever used up by a test that is failing
STEPS = 200
OPTIONS = ["--fast", "--step", "50", "--duration", "10", "--no-record", "--json"]
BUS_OFF = "20000040#0000000000000000"
STEP_ID = step_frame(1, 0.05).id


def bench_files(program):
    """The links of each, by its name."""

    def link(option, **keys):
        command = [program, option, "{port}", "--lock-step"]
        can = {"type": "can", "interface": "socketcan", "channel": "vcan0", "command": command}
        return {**can, **keys}

    unit = shlex.join([program, "--socketcan", "vcan0", "--lock-step"])
    midway = f"candump -n {STEPS // 2} vcan0,{STEP_ID:08X}:1FFFFFFF > /dev/null"
    spoiler = f"({midway}; cansend vcan0 {BUS_OFF}) & exec {unit}"
    return {
        "serial": {"type": "serial", "port": "pty", "command": link("--serial")["command"]},
        "classic": link("--socketcan"),
        "fd": link("--socketcan-fd", fd=True),
        "bus-off": link("--socketcan", command=["sh", "-c", spoiler]),
        "no-fd": link("--socketcan-fd", fd=True, channel="vcan1"),
    }


def outcome_of(bench):
    status, out, err = (bench.with_suffix(end).read_text() for end in (".status", ".out", ".err"))
    return Outcome(int(status), out, err)


def witnessed(bench):
    """The identifier of each extended frame, and whether it was CAN FD."""
    frames = re.findall(r" vcan0 ([0-9A-F]{8})(##?)", bench.with_suffix(".log").read_text())
    return [(int(frame_id, 16), marks == "##") for frame_id, marks in frames]


@pytest.mark.long
def test_a_unit_in_another_process_drives_over_socketcan(tmp_path, cache):
    """One test, so that the guest boots once however the tests are shared among workers."""
    path = f"{os.environ['PATH']}{os.pathsep}/usr/sbin"
    require("candump", "cansend", "cangen")
    if not shutil.which("ip", path=path):
        pytest.skip("ip is not installed")
    guest, shop = Guest(tmp_path), Workshop(layout(), tmp_path / "firmware")
    benches = {}
    for name, link in bench_files(shop.make("build/host/onboard")).items():
        unit = {"name": "cab", "trains": 1, "lock_step": True, "start_timeout_s": PATIENCE_S}
        benches[name] = shop.bench({**unit, **link}).rename(tmp_path / f"{name}.yaml")

    # The run over a pseudo-terminal is the reference, and compiles the kernels for the guest.
    arguments, kernels = ["run", str(shop.plan), *OPTIONS], cache.mkdir("generic-kernels")
    environment = {
        "PATH": path,
        "PYTHONPATH": str(ROOT),
        "HOME": str(tmp_path),
        "LANG": "C.UTF-8",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "RAILHIL_CACHE": str(kernels),
    }
    on_the_host = [sys.executable, "-m", "hil", *arguments, "--bench", benches.pop("serial")]
    reference = json.loads(subprocess.check_output(on_the_host, env=environment))
    assert reference["trains"][0]["energy_kwh"] > 0

    environment["RAILHIL_CACHE"] = shutil.copytree(kernels, tmp_path / "kernels")
    script = Path(__file__).with_name("in_guest.py")
    command = [sys.executable, script, json.dumps(arguments), *benches.values()]
    guest.run(command, environment, GUEST_PATIENCE_S)

    for name in "classic", "fd":
        outcome = outcome_of(benches[name])
        assert outcome.status == 0, outcome.err
        [train], [link] = outcome.json["trains"], outcome.json["links"]
        assert outcome.json["verdict"] == "pass"
        assert train["energy_kwh"] == pytest.approx(reference["trains"][0]["energy_kwh"])
        assert link == reference["links"][0]
        frames = witnessed(benches[name])
        assert {is_fd for _, is_fd in frames} == {name == "fd"}
        assert frames.count((DONE_ID, name == "fd")) >= STEPS
        messages = [frame for frame in frames if frame[0] not in (STEP_ID, DONE_ID)]
        assert len(messages) >= link["sent"] + link["received"]

    spoiled = outcome_of(benches["bus-off"])
    assert (spoiled.status, spoiled.json["verdict"]) == (3, "inconclusive")
    assert "bus-off" in str(spoiled.json["bench_faults"])

    refused = outcome_of(benches["no-fd"])
    assert refused.status == 3
    assert "set up for classic CAN" in refused.out + refused.err

    assert json.loads((tmp_path / "burst.json").read_text()) == ["", FLOODED, ""]
