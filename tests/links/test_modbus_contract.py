"""What every link must do, for Modbus in each role and on each medium. See `test_contract.py`."""

import contextlib
import random

import pytest

from hil.bench.result import run_result
from hil.links.modbus.points import ModbusAddress
from hil.links.transport import UNANSWERED
from hil.protocol.catalogue import message_spec
from tests.links.rigs import Device
from tests.links.wired import DOORS_LOCKED, KEY_ON, TACHO, Wired

OUTPUTS = KEY_ON, DOORS_LOCKED, TACHO
DEMANDS_TIMEOUT_S, WHEEL_TIMEOUT_S, CAB_TIMEOUT_S = 0.25, 0.25, 0.6


@contextlib.contextmanager
def under_way(role, medium, folder, monkeypatch):
    with contextlib.ExitStack() as stack:
        device = (
            stack.enter_context(contextlib.closing(Device(folder))) if medium == "rtu" else None
        )
        wired = stack.enter_context(contextlib.closing(Wired(role, device, folder, monkeypatch)))
        wired.run(8.0)
        assert wired.bench.plant.trains[0].motion.v_ms > 1
        assert all(wired.shows(*OUTPUTS))
        yield wired


@pytest.fixture(params=["master-tcp", "master-rtu", "slave-tcp", "slave-rtu"])
def wired(request, tmp_path, monkeypatch):
    with under_way(*request.param.split("-"), tmp_path, monkeypatch) as made:
        yield made


def is_braked(wired):
    return bool(wired.bench.plant.trains[0].emergency)


def test_signals_cross_both_ways_and_the_outputs_are_left_de_energised(wired):
    speed_ms = wired.bench.plant.trains[0].motion.v_ms
    assert wired.shows(TACHO)[0] == pytest.approx(speed_ms / 0.0264 / 0.1, rel=0.05)
    assert (wired.verdict(), wired.link.timeouts) == ("pass", 0)
    wired.link.close()
    assert wired.shows(*OUTPUTS) == [0, 0, 0]


def test_unplugging(wired):
    wired.unplug()
    wired.run(DEMANDS_TIMEOUT_S + 0.03)
    assert is_braked(wired)
    assert wired.verdict() == "inconclusive"


@pytest.mark.long
def test_a_silent_module_is_the_benchs_fault_and_a_silent_plc_the_units(wired):
    wired.far_works = False
    wired.run(DEMANDS_TIMEOUT_S + 0.03)
    assert is_braked(wired)
    assert wired.verdict() == ("inconclusive" if wired.role == "master" else "fail")
    assert (UNANSWERED in str(wired.bench.faults)) == (wired.role == "master")


def test_garbage_in_place_of_frames(wired):
    wired.far_works, draw = False, random.Random(1)
    (line,) = wired.far_lines
    wired.run(DEMANDS_TIMEOUT_S + 0.03, lambda: line.port.write(draw.randbytes(40)))
    assert is_braked(wired)
    assert wired.verdict() != "pass"


@pytest.mark.long
def test_the_watchdog_de_energises_the_outputs_if_the_loop_hangs(wired):
    wired.run(WHEEL_TIMEOUT_S - 0.1, loop_hangs=True)
    assert all(wired.shows(*OUTPUTS))
    wired.run(0.15, loop_hangs=True)
    assert wired.shows(*OUTPUTS) == [1, 1, 0]
    wired.run(CAB_TIMEOUT_S - WHEEL_TIMEOUT_S, loop_hangs=True)
    assert wired.shows(*OUTPUTS) == [0, 0, 0]


@pytest.fixture
def module(tmp_path, monkeypatch):
    with under_way("master", "tcp", tmp_path, monkeypatch) as made:
        yield made


def hold_contacts(wired, *values):
    """The unit's first contacts read as `values`, whatever it drives them to."""
    set_outputs = type(wired.far._image).set_outputs

    def overridden(frames, now_s):
        set_outputs(wired.far._image, frames, now_s)
        for address, value in enumerate(values):
            wired.far._image.words[ModbusAddress(1, "discrete_input", address)] = value

    wired.far._image.set_outputs = overridden


def test_the_contacts_brake_the_train_whatever_the_unit_says_on_can(module):
    hold_contacts(module, 0, 0)
    module.run(0.1)
    assert is_braked(module)
    assert not module.unit.wiring.onboard[0].outputs.demands.emergency_brake


def test_a_single_contact_also_counts_in_place_of_what_can_says(module):
    hold_contacts(module, 1, 1, 1)
    module.run(0.05)
    assert module.bench.wiring.onboard[0].outputs.demands.door_enable
    assert not module.unit.wiring.onboard[0].outputs.demands.door_enable


def test_a_welded_loop_is_not_hidden_by_what_the_unit_says_on_can(module):
    hold_contacts(module, 1, 1)
    code_id = message_spec("TrainCode").frame_id(1)
    module.bench.links[0].interceptors.append(lambda _, fs, __: [f for f in fs if f.id != code_id])
    module.run(1.5)
    assert module.unit.wiring.onboard[0].outputs.demands.emergency_brake
    assert not is_braked(module)
    assert module.verdict() == "fail"


def test_a_loop_that_is_closed_with_the_key_off_fails_the_unit(tmp_path, monkeypatch):
    with contextlib.closing(Wired("master", None, tmp_path, monkeypatch)) as wired:
        hold_contacts(wired, 1, 1)
        wired.run(3.0)
        (found,) = run_result(wired.bench, "duration")["violations"]
    assert found["message"].startswith("OB-1")


def test_one_welded_contact_of_two_fails_the_unit(module):
    hold_contacts(module, 0, 1)
    module.run(0.3)
    assert (is_braked(module), module.verdict()) == (True, "fail")
    said = [event.message for event in module.bench.events if event.kind == "time_out"]
    assert "FromUnit.LoopA and FromUnit.LoopB disagreed for more than 0.1 s" in said[0]


def test_an_address_that_the_module_lacks_is_named(module):
    del module.far._image.read_s[TACHO]
    module.far._image.frames = lambda _: []
    module.run(0.05, lambda: module.link.failure and setattr(module, "far_works", False))
    cause = "writing holding register 0 of device 1 was refused: illegal address (2)"
    assert cause in str(module.bench.faults)


@pytest.mark.long
def test_a_unit_on_can_and_modbus_drives_the_line_in_normal_running(module):
    while not module.bench.over:
        module.run(1.0)
    result = run_result(module.bench, "finished")
    assert (result["verdict"], result["violations"]) == ("pass", [])
    assert [abs(error) < 0.3 for error in result["trains"][0]["stop_errors_m"]] == [True]
