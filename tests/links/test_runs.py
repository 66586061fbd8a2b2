"""Whole runs with units on links."""

import os
import signal
import sys
import time
import uuid

import can
import cantools
import pytest

from controller.config import configure_onboard
from controller.onboard import Onboard, step_onboard
from hil.bench.attach import attach
from hil.bench.result import run_result
from hil.links import background
from hil.protocol.step import DONE_ID, STEP_ID
from railmodel.errors import BenchError
from railmodel.records import assign
from railmodel.wires import OnboardWires
from tests.conftest import ROOT
from tests.links.rigs import (
    PATIENCE_S,
    PLAN,
    bench_file,
    in_thread,
    layout,
    new_bench,
    serving,
    until,
)
from tests.protocol.reference import with_profile_1, with_profile_5

EXAMPLES = ROOT / "docs/examples"
IN_STEP = {"lock_step": True, "start_timeout_s": PATIENCE_S}


def unit_command(kind, *options):
    return [sys.executable, "-m", "hil", "unit", kind, PLAN, "--lock-step", *options]


def assert_normal_running(outcome):
    assert outcome.status == 0, outcome.out + outcome.err
    (train,) = outcome.json["trains"]
    assert train["stop_errors_m"] == [pytest.approx(0, abs=0.3)]
    assert all(link["received"] and not link["timeouts"] for link in outcome.json["links"])


def test_serial_framing_changes_nothing_that_can_carries(railhil):
    serial, by_can = (
        railhil("run", PLAN, "--fast", "--step", 20, "--link", link, "--json")
        for link in ("serial", "can")
    )
    assert_normal_running(serial)
    assert serial.json["trains"] == by_can.json["trains"]


def test_the_example_of_a_proprietary_serial_protocol(railhil):
    bench = EXAMPLES / "telegram/bench.yaml"
    assert_normal_running(railhil("run", PLAN, "--fast", "--step", 50, "--bench", bench, "--json"))


class AcmeUnit:
    """A unit that knows only its own DBC. It uses nothing of the bench's protocol or links."""

    def __init__(self, bus):
        self.bus, self.dbc = bus, cantools.database.load_file(EXAMPLES / "acme/acme.dbc")
        self.memory, self.wires = Onboard.new(), OnboardWires.new()
        self.config = configure_onboard(layout().plan.train, layout().plan.load)
        self.counts, self.sent, self.rejected = {}, 0, 0

    def run(self, stopped):
        while not stopped():
            if (message := self.bus.recv(0.05)) is None:
                continue
            if message.arbitration_id != STEP_ID:
                self.hear(message.arbitration_id, bytes(message.data))
                continue
            if step_us := int.from_bytes(message.data[3:6], "little"):
                step_onboard(
                    self.memory, self.config, self.wires.inputs, self.wires.outputs, step_us / 1e6
                )
                self.answer(self.wires.outputs.demands)
            self.bus.send(can.Message(arbitration_id=DONE_ID, data=message.data))

    def hear(self, frame_id, data):
        count = self.counts[frame_id] = self.counts.get(frame_id, data[1] % 16 - 1) + 1
        self.rejected += data != with_profile_1(data, 0x0A00 | frame_id >> 8 & 0xFF, count)
        name, inputs = self.dbc.get_message_by_frame_id(frame_id).name, self.wires.inputs
        got = self.dbc.decode_message(frame_id, data, decode_choices=False)
        if name.startswith("Tacho"):
            wheel = inputs.wheel_a if name == "Tacho1" else inputs.wheel_b
            assign(wheel, valid=1, speed_ms=got["Speed"] / 3.6)
            wheel.odometer_m = got["Distance"] / 1000 % 262.144
        elif name == "TrackCode":
            speed_kmh = [0, 47.81, 62.96, 72.82, 80][got["Aspect"]]
            assign(inputs.code, valid=1, signal_kmh=speed_kmh, block=got["Circuit"])
            assign(
                inputs.code,
                absolute_stop=not got["Permissive"],
                downgrade_permille=10 * got["Fall"],
            )
        elif name == "AtoOrder":
            assign(inputs.running, valid=1, running_kmh=got["Target"], coast_from_m=got["CoastAt"])
            inputs.running.coast_floor_kmh = got["CoastFloor"] * 3.6
        elif name == "Balise":
            assign(inputs.marker, valid=1, stop_distance_m=got["ToStop"] / 100)
            inputs.marker.odometer_m = got["SeenAt"] / 1000 % 262.144
        elif name == "Platform":
            assign(inputs.stop, valid=1, station=got["Station"], dwell_s=got["Dwell"] / 1000)
            inputs.stop.downgrade_permille = 10 * got["Fall"]
        else:
            powered = (got["Cars"], got["Voltage"]) == (6, 750)
            assign(inputs.cab, valid=powered, active=got["KeyOn"], hold=got["Hold"])
            inputs.cab.doors_closed = got["DoorsLocked"]

    def answer(self, demands):
        signals = {
            "Power": 100 * demands.traction,
            "Brake": 100 * demands.service_brake,
            "LoopClosed": 1 - demands.emergency_brake,
            "DoorRelease": demands.door_enable,
            "AtpBraking": demands.intervening,
            "Reason": demands.trip,
        }
        data = self.dbc.encode_message("ATC_Command", {"Crc": 0, "Alive": 0, **signals})
        self.bus.send(
            can.Message(arbitration_id=0x18FF1001, data=with_profile_5(data, 0x0A10, self.sent))
        )
        self.sent += 1


@pytest.mark.long
def test_a_unit_with_a_dbc_of_its_own_works_through_mapping_alone(railhil, saved):
    channel, mapping = str(uuid.uuid4()), str(EXAMPLES / "acme/mapping.yaml")
    link = {"type": "can", "interface": "virtual", "channel": channel, "mapping": mapping}
    with can.Bus(channel, "virtual", ignore_config=True) as bus:
        unit, file = AcmeUnit(bus), saved({**link, **IN_STEP, "trains": 1})
        with in_thread(unit.run):
            outcome = railhil("run", PLAN, "--fast", "--step", 40, "--bench", file, "--json")
    assert_normal_running(outcome)
    assert (len(unit.counts), unit.rejected) == (7, 0)


def test_a_mapping_that_cannot_say_a_code_does_not_blame_the_unit(railhil, saved, tmp_path):
    text = (EXAMPLES / "acme/mapping.yaml").read_text()
    text = text.replace(", Low: 47.81, Medium: 62.96, High: 72.82, Line: 80", "")
    text = text.replace("acme.dbc", str(EXAMPLES / "acme/acme.dbc"))
    (tmp_path / "mapping.yaml").write_text(text)
    file = saved({"type": "can", "emulated": True, "trains": 1, "mapping": "mapping.yaml"})
    outcome = railhil("run", PLAN, "--fast", "--duration", 5, "--bench", file, "--json")
    assert (outcome.status, outcome.json["violations"]) == (3, [])
    assert "is not in the values of Aspect" in outcome.json["bench_faults"][0]


@pytest.mark.long
def test_units_as_processes_over_serial_and_slcan(railhil, saved):
    onboard = unit_command("onboard", "--port", "{port}")
    encoders = unit_command(
        "encoder", "--numbers", "3-8", "--interface", "slcan", "--channel", "{port}"
    )
    slcan = {"name": "rack", "type": "can", "interface": "slcan", "channel": "pty"}
    file = saved(
        {"type": "serial", "port": "pty", "trains": 1, "command": onboard, **IN_STEP},
        {**slcan, "blocks": "3-8", "command": encoders, **IN_STEP},
    )
    assert_normal_running(railhil("run", PLAN, "--fast", "--step", 40, "--bench", file, "--json"))


@pytest.mark.long
def test_a_killed_program_brakes_the_train_and_is_started_again(monkeypatch):
    monkeypatch.setattr(background, "RETRY_S", 0.01)
    command = unit_command("onboard", "--port", "{port}")
    link = {"type": "serial", "port": "pty", "trains": 1, "command": command, **IN_STEP}
    with new_bench() as bench:
        attach(bench, bench_file(link))
        bench.advance_to(4.0)
        first = bench.links[0].transport._inner.process
        first.kill()
        first.wait()
        bench.advance_to(4.3)
        assert bench.plant.trains[0].emergency
        until(lambda: not bench.wiring.silent(bench.external), lambda: bench.advance(1))
        second = bench.links[0].transport._inner.process
        kinds = [event.kind for event in bench.events if event.kind.startswith("link")]
        assert kinds == ["link_lost", "link_restored"]
        assert "was killed by signal 9" in str(bench.faults[0])
    assert second.returncode is not None


def test_one_unit_serves_run_after_run(device):
    link, travelled_m = {**device.keys, **IN_STEP, "trains": 1}, []
    with serving(link, device.far):
        for _ in range(2):
            with new_bench() as bench:
                attach(bench, bench_file(link))
                bench.advance_to(10.0)
                assert run_result(bench, "duration")["verdict"] == "pass"
                travelled_m.append(bench.plant.trains[0].motion.x_m)
    assert travelled_m[1] == pytest.approx(travelled_m[0], abs=0.5)  # two ticks
    assert travelled_m[0] > 10


def test_a_unit_that_falls_silent_during_the_power_up_is_reported(device):
    link = {**device.keys, **IN_STEP, "blocks": 17}
    with serving(link, device.far), new_bench() as bench:
        attach(bench, bench_file(link))
        bench.links[0].interceptors.append(lambda *_: [])
        bench.advance_to(1.0)
    assert [e.message for e in bench.events if e.kind == "time_out"] == [
        "link unit: block 17 fell silent during the power-up"
    ]


def test_a_unit_in_lock_step_that_hangs_is_waited_for_once(device):
    link = {**device.keys, **IN_STEP, "trains": 1}
    with new_bench() as bench:
        with serving(link, device.far):
            attach(bench, bench_file(link))
            bench.advance_to(4.0)
        bench.links[0]._patience_s = 0.05
        bench.advance_to(100.0)
        assert bench.plant.trains[0].emergency
        assert "does not answer Step" in str(bench.faults[0])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_with_the_safe_values(railhil, saved, device, number):
    link, receive, cabs = {**device.keys, **IN_STEP, "trains": 1}, device.far.receive, []

    def watch():
        frames = receive()
        for active in (frame.data[3] & 1 for frame in frames if frame.id == 0x50001):
            cabs.append(active)
            if active and sum(cabs) == 20:
                os.kill(os.getpid(), number)
        return frames

    device.far.receive = watch
    with serving(link, device.far):
        outcome = railhil("run", PLAN, "--fast", "--step", 50, "--bench", saved(link), "--json")
        until(lambda: not cabs[-1])
    assert (outcome.status, outcome.json["ended"]) == (1, "interrupted")
    assert outcome.json["trains"][0]["energy_kwh"] > 0


def test_the_last_word_of_a_unit_is_the_emergency_brake(device):
    link = {**device.keys, **IN_STEP, "trains": 1}
    with new_bench() as bench:
        with serving(link, device.far):
            attach(bench, bench_file(link))
            bench.advance_to(4.0)
        demands, ours = bench.wiring.onboard[0].outputs.demands, bench.links[0]
        assert not demands.emergency_brake
        until(
            lambda: demands.emergency_brake,
            lambda: ours.codec.accept(ours.transport.receive(), 0.0),
        )
        assert demands.valid


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"port": "pty", "start_timeout_s": 0.1}, "no answer from train 1 in 0.1 s"),
        ({"port": "pty", "start_timeout_s": 0.1, "lock_step": True}, "does not answer Step"),
        ({"port": "none/ttyUSB0"}, "cannot open none/ttyUSB0: no such file"),
        ({"port": "pty", "command": ["./none"]}, "cannot start ./none"),
        ({"port": "pty", "command": [sys.executable, "-c", "exit(7)"], **IN_STEP}, "status 7"),
    ],
)
def test_a_unit_that_never_comes_up_is_a_fault_of_the_bench(railhil, saved, keys, words):
    outcome = railhil("run", PLAN, "--bench", saved({"type": "serial", "trains": 1, **keys}))
    assert (outcome.status, outcome.out) == (3, "")
    assert words in outcome.err


def test_garbage_at_start_up_points_to_the_bit_rate(device):
    def wrong_rate(stopped):
        until(stopped, lambda: device.noise() or time.sleep(0.01))

    link = {**device.keys, "trains": 1, "start_timeout_s": 1}
    with new_bench() as bench, in_thread(wrong_rate), pytest.raises(BenchError, match="bit rate"):
        attach(bench, bench_file(link))


def test_taps_see_what_interceptors_leave():
    with new_bench() as bench:
        attach(bench, link="can")
        (link,), seen = bench.links, set()

        def delete_demands(direction, frames, now_s):
            return [
                f for f in frames if now_s < 4 or link.codec.subject_of(f).message.name != "Demands"
            ]

        link.interceptors.append(delete_demands)
        link.taps.append(
            lambda way, frames, now_s: seen.update((way, f.id, now_s < 4) for f in frames)
        )
        bench.advance_to(4.3)
        assert bench.plant.trains[0].emergency
    assert {("received", 0x10001, True), ("sent", 0x30001, False)} <= seen
    assert ("received", 0x10001, False) not in seen
