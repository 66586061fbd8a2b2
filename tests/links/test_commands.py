import subprocess
import sys
from types import SimpleNamespace

import cantools
import pytest

from hil.bench import host
from tests.links.rigs import PATIENCE_S, PLAN, STRANGER, serving


@pytest.fixture(autouse=True)
def hardware(monkeypatch):
    def detect(interface):
        if interface == "kvaser":
            raise OSError("half a driver")
        return [{"interface": interface, "channel": "can0"}] * (interface == "socketcan")

    monkeypatch.setattr(
        host, "comports", lambda: [SimpleNamespace(device="COM3", description="FTDI")]
    )
    monkeypatch.setattr(host.can, "detect_available_configs", detect)


def test_ports_adapters_and_timing(railhil):
    outcome = railhil("doctor", "--listen", 0.1)
    assert outcome.status == 0
    for words in "COM3 (FTDI)", "socketcan (can0)", "in 10 steps":
        assert words in outcome.out


def test_a_healthy_unit(railhil, saved, device):
    link = {**device.keys, "trains": 1, "lock_step": True, "start_timeout_s": PATIENCE_S}
    send = device.far.send
    device.far.send = lambda frames: send([STRANGER, *frames])
    with serving(link, device.far):
        outcome = railhil("doctor", "--bench", saved(link), "--listen", 1, "--json")
    (report,) = outcome.json["links"]
    assert (outcome.status, report["problems"], report["unexpected"]) == (0, [], ["0x1abcdef"])
    rates = {message["name"]: message["measured_hz"] for message in report["messages"]}
    assert rates == pytest.approx({"Demands of train 1": 20, "Display of train 1": 5}, abs=1)
    assert report["measured_load"]["baud"] == pytest.approx(125 * 190 / 115_200, rel=0.02)
    assert 0 < report["round_trip_us"]["median"] <= report["round_trip_us"]["worst"]


def test_every_link_that_is_not_working_is_named(railhil, saved):
    silent = {"type": "serial", "port": "pty", "blocks": "2-3", "start_timeout_s": 0.1}
    missing = {"name": "cab", "type": "serial", "port": "none/ttyUSB0", "trains": 1}
    outcome = railhil("doctor", "--bench", saved(silent, missing), "--listen", 0.1)
    assert outcome.status == 3
    for words in "no answer from blocks 2-3", "BlockCode of block 3", "cannot open none/ttyUSB0":
        assert words in outcome.out


def test_a_bench_file_is_checked_against_the_plan(railhil, saved):
    emulated = {"type": "can", "emulated": True}
    assert "--plan" in railhil("doctor", "--bench", saved({**emulated, "blocks": "all"})).err
    outcome = railhil("doctor", "--bench", saved({**emulated, "blocks": 99}), "--plan", PLAN)
    assert outcome.status == 2
    assert "lists block 99" in outcome.err


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["onboard", PLAN], 2, "--serial-port: is missing"),
        (["encoder", PLAN, "--port", "pty", "--numbers", 99], 2, "--numbers: lists block 99"),
        (["onboard", PLAN, "--port", "none/ttyUSB0"], 3, "cannot open"),
        (["encoder", PLAN, "--port", "pty", "--duration", 0.1], 0, "link encoder is at /dev/"),
    ],
)
def test_the_unit_command(railhil, options, status, words):
    outcome = railhil("unit", *options)
    assert outcome.status == status
    assert words in outcome.err


def test_the_dbc_command(railhil, tmp_path):
    assert railhil("dbc", PLAN, "--trains", 2, "-o", tmp_path / "all.dbc").status == 0
    names = {message.name for message in cantools.database.load_file(tmp_path / "all.dbc").messages}
    assert {"Demands_2", "BlockCode_17"} <= names
    assert "Demands_3" not in names


def test_a_run_on_the_direct_link_imports_no_library_for_frames_pages_or_optimising():
    heavy = {"can", "cantools", "jinja2", "scipy.optimize"}
    code = (
        "import atexit, sys; from hil.cli import main; "
        f"atexit.register(lambda: print({heavy} & sys.modules.keys())); "
        "main(['run', 'example:two-stations-published', '--fast', '--duration', '1'])"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == "set()"
