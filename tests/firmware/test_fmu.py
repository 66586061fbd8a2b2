"""`firmware export --fmu`, and the FMUs that it builds."""

import itertools
import math
import zipfile

import fmpy
import pytest
import yaml
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from hil.firmware.export import export_firmware
from hil.firmware.fmu.build import build_fmus
from hil.firmware.fmu.compiler import find_compiler
from railmodel import wires
from tests.firmware.models import Model
from tests.firmware.probe import DBC, Probe
from tests.firmware.workshop import require

CAB = {"active": 1, "doors_closed": 1}
CODE = {"block": 1, "signal_kmh": 40, "absolute_stop": 0}
CLEAR = {"clear_ahead": 2**24 - 1, "restriction_kmh": 327.67, "circuit_clear": 1}


@pytest.fixture(scope="module")
def fmus(published, tmp_path_factory):
    require("cc")
    folder = tmp_path_factory.mktemp("fmus")
    export_firmware(published.layout, folder, for_fmus=True)
    return build_fmus(folder, find_compiler())


@pytest.fixture(scope="module")
def onboard(fmus):
    return fmpy.extract(fmus["onboard"], fmus["onboard"].with_suffix(".unpacked"))


@pytest.fixture(scope="module")
def encoder(fmus):
    return fmpy.extract(fmus["encoder"], fmus["encoder"].with_suffix(".unpacked"))


def started(folder):
    unit = Model(folder)
    unit.send("Cab", **CAB)
    unit.send("TrainCode", **CODE)
    unit.send("WheelA")
    unit.send("WheelB")
    unit.step(times=10)
    return unit


def brake(unit):
    return unit["Demands.emergency_brake"], unit["Demands.trip"]


@pytest.mark.parametrize(("kind", "node"), [("onboard", "Onboard"), ("encoder", "Encoder")])
def test_an_fmu_is_valid_and_has_a_variable_for_every_signal(fmus, kind, node):
    assert validate_fmu(str(fmus[kind])) == []
    expected = {"number": "parameter"} if kind == "encoder" else {}
    for message in DBC.messages:
        if message.cycle_time and node in {*message.senders, *message.receivers}:
            names = {"valid", *(signal.name for signal in message.signals)} - {"crc", "counter"}
            causality = "output" if node in message.senders else "input"
            expected |= {f"{message.name}.{name}": causality for name in names}
    variables = fmpy.read_model_description(fmus[kind]).modelVariables
    assert {variable.name: variable.causality for variable in variables} == expected


def test_variables_have_their_types_units_and_safe_starts(onboard):
    unit = Model(onboard)
    for name, expected in {
        "WheelA.valid": ("Boolean", None, 0),
        "WheelA.speed_ms": ("Real", "m/s", 0),
        "TrainCode.absolute_stop": ("Boolean", None, 1),
        "Cab.mode": ("Integer", None, 0),
        "Demands.service_brake": ("Real", None, 1),
    }.items():
        assert (unit.variables[name].type, unit.variables[name].unit, unit[name]) == expected


def test_the_onboard_unit_speaks_only_while_it_hears_its_train(onboard):
    unit = Model(onboard)
    unit.step()
    assert not unit["Demands.valid"]
    unit.send("Cab", active=0)
    unit.step()
    assert (unit["Demands.valid"], unit["Display.valid"]) == (1, 1)
    assert brake(unit) == (1, wires.TRIP_STARTING_UP)
    unit["Cab.valid"] = False
    unit.step()
    assert (unit["Demands.valid"], unit["Display.valid"], *brake(unit)) == (0, 0, 1, 0)


def test_an_overspeed_trips_its_own_instance_and_no_other(onboard):
    fast, standing = started(onboard), started(onboard)
    assert brake(fast) == (0, wires.TRIP_NONE)
    for wheel in ("WheelA", "WheelB"):
        fast.send(wheel, speed_ms=15, odometer_m=0.75)
    for unit in (fast, standing):
        unit.step(times=5)
    assert brake(fast) == (1, wires.TRIP_OVERSPEED)
    assert brake(standing) == (0, wires.TRIP_NONE)


def test_an_invalid_code_is_lost_whatever_its_signals_hold(onboard):
    unit = started(onboard)
    unit["TrainCode.valid"] = False
    unit.step(150, times=3)
    assert brake(unit) == (0, wires.TRIP_NONE)
    unit.step(60)
    assert brake(unit) == (1, wires.TRIP_CODE_LOST)


@pytest.mark.parametrize(("name", "value"), [("mode", 3), ("handle", 1.2), ("handle", math.nan)])
def test_a_message_out_of_range_is_ignored_and_times_out(onboard, name, value):
    unit = started(onboard)
    unit[f"Cab.{name}"] = value
    unit.step(times=55)
    assert brake(unit) == (0, wires.TRIP_NONE)
    unit.step(times=10)
    assert brake(unit) == (1, wires.TRIP_CAB_LOST)


@pytest.mark.parametrize("steps_ms", [[10], [50], [5, 25, 20]])
def test_the_onboard_fmu_answers_exactly_as_the_unit_on_a_wire(published, onboard, steps_ms):
    """A start, a run with some frames lost, and a stop under a stop code."""
    model, steps = Model(onboard), itertools.cycle(steps_ms)
    now_ms, speed_ms, at_m, fastest_ms = 0, 0.0, 250.0, 0.0
    with Probe(published.host("onboard")) as wired:
        while now_ms < 40_000:
            if now_ms % 50 == 0 and not 8_000 < now_ms < 8_200:
                wheel = {"speed_ms": round(speed_ms, 3), "odometer_m": round(at_m, 3) % 262.144}
                for unit in (model, wired):
                    unit.send("WheelA", **wheel)
                    unit.send("WheelB", **wheel)
                    unit.send("Cab", **CAB)
                    unit.send("TrainCode", **CODE | {"signal_kmh": 40 * (now_ms < 15_000)})
                    unit.send("TrainRunning", running_kmh=35)
            model.step(ms := next(steps))
            for message in wired.step(ms):
                for name, value in wired.latest[message].items():
                    if name not in ("crc", "counter"):
                        assert model[f"{message}.{name}"] == pytest.approx(value, abs=1e-9), now_ms
            force_ms2 = model["Demands.traction"] - model["Demands.service_brake"]
            speed_ms = max(0.0, speed_ms + force_ms2 * ms / 1000)
            now_ms, at_m = now_ms + ms, at_m + speed_ms * ms / 1000
            fastest_ms = max(fastest_ms, speed_ms)
    assert fastest_ms > 5
    assert speed_ms == 0


def test_every_encoder_shows_the_codes_of_the_plan(published, encoder):
    signalling, blocks = published.layout.plan.signalling, published.layout.blocks
    table = [0] * signalling.overlap + sorted(signalling.codes_kmh)  # by blocks clear ahead
    units = [Model(encoder, number=block.number) for block in blocks]
    for clear, code_kmh in enumerate(table):
        for unit in units:
            unit.send("Track", **CLEAR | {"clear_ahead": 2**clear - 1})
            unit.step()
        for unit, block in zip(units, blocks, strict=True):
            shown_kmh = min(code_kmh, block.civil_kmh)
            assert unit["BlockCode.signal_kmh"] == pytest.approx(shown_kmh, abs=0.0051)
            assert unit["BlockCode.absolute_stop"] == (clear < signalling.overlap)
            assert (unit["BlockCode.block"], unit["BlockCode.occupied"]) == (block.number, 0)
            assert unit["BlockRunning.running_kmh"] == pytest.approx(block.running_kmh, abs=0.0051)


def test_an_encoder_that_hears_nothing_shows_absolute_stop(encoder):
    unit = Model(encoder, number=4)
    unit.send("Track", **CLEAR, valid=False)
    unit.step()
    names = "valid", "signal_kmh", "absolute_stop", "occupied"
    assert [unit[f"BlockCode.{name}"] for name in names] == [1, 0, 1, 1]


@pytest.mark.parametrize("number", [0, -1, 18, 65537])
def test_a_block_that_the_site_lacks_fails_initialisation(encoder, number):
    with pytest.raises(FMICallException, match="fmi2ExitInitializationMode"):
        Model(encoder, number=number)


def test_a_reset_is_a_power_up(onboard):
    unit = started(onboard)
    unit.fmu.reset()
    unit.start()
    unit.send("Cab", **CAB)
    unit.step()
    assert brake(unit) == (1, wires.TRIP_STARTING_UP)


def test_a_wrong_or_unsupported_call_is_an_error(encoder):
    unit = Model(encoder)
    for call in (
        lambda: unit.step(-10),
        lambda: unit.step(math.nan),
        lambda: unit.send("BlockCode"),
        lambda: unit.fmu.setInteger([unit.variables["number"].valueReference], [2]),
        lambda: unit.fmu.getReal([unit.variables["number"].valueReference]),
        lambda: unit.fmu.getReal([1000]),
        unit.fmu.getFMUstate,
    ):
        with pytest.raises(FMICallException):
            call()


@pytest.mark.long
def test_an_export_is_reproducible_and_an_edit_shows_in_it(railhil, fmus, tmp_path):
    done = railhil("firmware", "export", tmp_path, "--fmu", "--json").json
    assert done["fmus"] == {"onboard": "onboard.fmu", "encoder": "encoder.fmu"}
    links = yaml.safe_load((tmp_path / done["fmu_bench"]).read_text())["links"]
    assert [link["model"] for link in links] == ["onboard.fmu", "encoder.fmu"]
    for path in fmus.values():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()
        with zipfile.ZipFile(path) as archive:
            assert {entry.date_time[0] for entry in archive.infolist()} == {1980}

    source, edited = tmp_path / "encoder" / "encoder.c", tmp_path / "encoder.fmu"
    source.write_text(source.read_text().replace("= block->running_kmh", "= 12.5f"))
    assert railhil("firmware", "export", tmp_path, "--fmu").status == 0
    unit = Model(fmpy.extract(edited, tmp_path / "unpacked"))
    unit.step()
    assert unit["BlockRunning.running_kmh"] == 12.5
    assert unit.fmu.guid != fmpy.read_model_description(fmus["encoder"]).guid


def test_a_failed_build_gives_the_compilers_words_and_no_fmu(railhil, tmp_path):
    require("cc")
    (tmp_path / "encoder").mkdir()
    (tmp_path / "encoder" / "mine.c").write_text("#error unfinished\n")
    outcome = railhil("firmware", "export", tmp_path, "--fmu")
    assert outcome.status == 2
    assert "could not build the FMU" in outcome.err
    assert "encoder/mine.c:1" in outcome.err
    assert not list(tmp_path.glob("*.fmu"))


def test_only_fmus_need_a_compiler(railhil, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler -O1")
    outcome = railhil("firmware", "export", tmp_path / "firmware", "--fmu")
    assert outcome.status == 2
    assert "needs a C compiler, and `no-such-compiler` was not found" in outcome.err
    assert not (tmp_path / "firmware").exists()

    plain = railhil("firmware", "export", tmp_path / "firmware", "--json").json
    assert (plain["fmus"], plain["fmu_bench"]) == ({}, None)
    assert not [name for name in plain["written"] if "fmu" in name]
