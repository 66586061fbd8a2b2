"""Databases from cantools and opendbc. None is a railway's, so any likely signal will do."""

import json

import cantools
import pytest

from hil.protocol.mapped import MappedCodec
from hil.protocol.mapping import load_mapping
from hil.protocol.wiring import Units, Wiring
from railmodel.errors import InputError
from railmodel.records import assign

pytestmark = pytest.mark.filterwarnings("ignore::railmodel.reading.InputWarning")
SPEED = "WheelA.speed_ms"


def speed(**how):
    return {"wire": SPEED, **how}


@pytest.fixture
def mapped(public_data, tmp_path):
    def load(file, *messages):
        entries = [{"name": name, "signals": signals} for name, signals in messages]
        spec = {"dbc": str(public_data / "dbc" / file), "messages": entries}
        (tmp_path / "mapping.json").write_text(json.dumps(spec))
        return load_mapping(tmp_path / "mapping.json")

    return load


@pytest.fixture
def ends():
    """Both ends of a link, which here need not carry a unit's answers."""

    def make(mapping):
        wirings = {end: Wiring(1, 0) for end in ("bench", "unit")}
        return [
            (w.onboard[0].inputs, MappedCodec(mapping, w, Units((1,)), end, 0.0))
            for end, w in wirings.items()
        ]

    return make


@pytest.mark.parametrize(
    ("file", "name", "signals", "expected"),
    [
        ("cantools/abs.dbc", "BREMSE_33", {"whlspeed_FL": SPEED}, {"whlspeed_FL": 2.5}),
        ("cantools/foobar.dbc", "Bar", {"Binary32": speed(unit="km/h")}, {"Binary32": 9}),
        ("cantools/foobar.dbc", "CanFd", {"Fas": speed(unit="mm/s")}, {"Fas": 2500}),
        (
            "cantools/motohawk.dbc",
            "ExampleMessage",
            {"AverageRadius": speed(scale=1), "Enable": "Enabled"},
            {"AverageRadius": 2.5, "Enable": 1},
        ),
        (
            "cantools/multiplex_2.dbc",
            "Extended",
            {"S0": 0, "S1": 2, "S6": 1, "S4": speed(unit="cm/s")},
            {"S0": 0, "S1": 2, "S4": 250},
        ),
        (
            "opendbc/comma_body.dbc",
            "MOTORS_DATA",
            {"SPEED_L": speed(scale=-0.01)},
            {"SPEED_L": -250},
        ),
        ("opendbc/nissan_xterra_2011.dbc", "SPEED", {"SPEED": SPEED}, {"SPEED": 9}),
    ],
)
def test_a_speed_crosses_a_real_database(mapped, ends, public_data, file, name, signals, expected):
    (told, bench), (heard, unit) = ends(mapped(file, (name, signals)))
    assign(told.wheel_a, valid=1, speed_ms=2.5)
    (frame,) = bench.frames_due(0.0)
    database = cantools.database.load_file(public_data / "dbc" / file, strict=False)
    decoded = database.decode_message(frame.id, frame.data, decode_choices=False)
    assert {key: decoded[key] for key in expected} == pytest.approx(expected, abs=0.01)
    unit.accept([frame], 0.0)
    assert heard.wheel_a.speed_ms == pytest.approx(2.5, abs=0.005)


def test_the_pages_of_a_multiplexed_message_carry_different_wires(mapped, ends):
    pages = [{"S0": 0, "S1": "Cab.active"}, {"S0": 1, "S2": speed(unit="m/s")}]
    mapping = mapped("cantools/multiplex_2.dbc", *(("Normal", page) for page in pages))
    (told, bench), (heard, unit) = ends(mapping)
    assign(told.cab, valid=1, active=1)
    assign(told.wheel_a, valid=1, speed_ms=7)
    unit.accept(bench.frames_due(0.0), 0.0)
    assert (heard.cab.active, heard.wheel_a.speed_ms) == (1, 7)


def test_a_float_that_is_no_number_is_rejected(mapped, ends):
    (told, bench), (heard, unit) = ends(
        mapped("cantools/foobar.dbc", ("Bar", {"Binary32": speed(scale=1)}))
    )
    told.wheel_a.valid = 1
    unit.accept([bench.frames_due(0.0)[0]._replace(data=b"\xff" * 4)], 0.0)
    assert (heard.wheel_a.valid, unit.counts()["bad_value"]) == (0, 1)


@pytest.mark.parametrize(
    ("file", "name", "signals", "words"),
    [
        (
            "opendbc/gm_global_a_lowspeed.dbc",
            "DriverDoorStatus",
            {},
            "29-bit identifier 0x10630000 without the extended flag",
        ),
        (
            "opendbc/nissan_xterra_2011.dbc",
            "ABS_1",
            {"WHEEL_1": 0, "WHEEL_2": 0},
            "overlaps WHEEL_1",
        ),
        ("cantools/multiplex_2.dbc", "Normal", {"S2": 1}, "only when the constant S0 is 1"),
    ],
)
def test_what_cannot_be_mapped_is_explained(mapped, file, name, signals, words):
    with pytest.raises(InputError, match=words):
        mapped(file, (name, signals))
