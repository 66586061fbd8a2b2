import math
import shutil

import cantools
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.protocol.frame import Frame
from hil.protocol.gaps import gaps
from hil.protocol.mapped import MappedCodec
from hil.protocol.mapping import load_mapping
from hil.protocol.wiring import Units, Wiring
from railmodel.errors import InputError
from railmodel.records import assign
from tests.conftest import ROOT
from tests.protocol.reference import flips, with_profile_1, with_profile_5

EXAMPLES = ROOT / "docs/examples"
ACME = cantools.database.load_file(EXAMPLES / "acme/acme.dbc")
ACME_MAPPING = load_mapping(EXAMPLES / "acme/mapping.yaml")
RACK_MAPPING = load_mapping(EXAMPLES / "telegram/mapping.yaml")


def bench_end(mapping=ACME_MAPPING, units=None):
    wiring = Wiring(2, 4)
    return wiring, MappedCodec(mapping, wiring, units or Units((1,)), "bench", 0.0)


def sent(codec, now_s, name, database=ACME):
    message = database.get_message_by_name(name)
    return [message.decode(f.data) for f in codec.frames_due(now_s) if f.id == message.frame_id]


def command(count=0, **values):
    message = ACME.get_message_by_name("ATC_Command")
    data = message.encode({s.name: 0 for s in message.signals} | values, strict=False)
    return Frame(message.frame_id, with_profile_5(data, 0x0A10, count))


@pytest.fixture
def edited(tmp_path):
    """The example mapping, with one text in it or in its DBC replaced."""

    def edit(old, new, file="mapping.yaml"):
        shutil.copytree(EXAMPLES / "acme", tmp_path, dirs_exist_ok=True)
        text = (tmp_path / file).read_text()
        assert old in text
        (tmp_path / file).write_text(text.replace(old, new, 1))
        mapping = load_mapping(tmp_path / "mapping.yaml")
        if problems := [*gaps([mapping], "onboard")]:
            raise InputError(problems)
        return mapping

    return edit


def test_values_are_sent_in_the_users_units_with_their_protection():
    wiring, codec = bench_end()
    assign(wiring.onboard[0].inputs.wheel_a, valid=1, speed_ms=10, odometer_m=1.5)
    (frame,) = codec.frames_due(0.0)
    body = bytes(2) + (7200).to_bytes(3) + (3000).to_bytes(3)  # 0.005 km/h and 0.5 mm a step
    assert frame == Frame(0x18FF2001, with_profile_1(body, 0x0A20, 0))
    assert str(codec.subject_of(frame)) == "WheelA of train 1"


def test_value_tables_inverted_flags_and_constants():
    wiring, codec = bench_end()
    inputs = wiring.onboard[0].inputs
    assign(inputs.code, valid=1, signal_kmh=62.96, downgrade_permille=24)
    (code,) = sent(codec, 0.0, "TrackCode")
    assert (code["Aspect"], code["Permissive"], code["Fall"]) == ("Medium", 1, pytest.approx(2.4))
    assign(inputs.cab, valid=1, active=1)
    (desk,) = sent(codec, 0.01, "Desk")  # at once, on the change
    assert (desk["KeyOn"], desk["Cars"], desk["Voltage"]) == (1, 6, 750)


@pytest.mark.parametrize(("name", "frames"), [("Tacho1", 50), ("Balise", 4), ("Platform", 1)])
def test_the_cycle_is_the_dbcs_or_the_mappings_or_the_benchs(name, frames):
    wiring, codec = bench_end()
    inputs = wiring.onboard[0].inputs
    inputs.wheel_a.valid = inputs.marker.valid = inputs.stop.valid = 1
    assert (
        sum(len(sent(codec, tick / 100, name)) for tick in range(100)) == frames + 1
    )  # the first twice


def test_a_code_that_the_unit_has_no_word_for_is_the_benchs_fault():
    wiring, codec = bench_end()
    assign(wiring.onboard[0].inputs.code, valid=1, signal_kmh=55)
    assert codec.frames_due(0.0) == []
    assert "TrainCode.signal_kmh = 55 is not in the values of Aspect" in codec.failure


def test_a_limit_is_rounded_down_and_far_blocks_are_left_out():
    wiring, codec = bench_end(RACK_MAPPING, Units(encoder=(3, 4)))
    assign(wiring.encoders[2].track, valid=1, clear_ahead=0xFF0005, restriction_kmh=39.9)
    assign(wiring.encoders[3].track, valid=1, circuit_clear=1, restriction_kmh=327.67)
    assert codec.frames_due(0.0) == [
        Frame(0x103, bytes([0, 5, 39]), False),
        Frame(0x104, bytes([0x80, 0, 255]), False),
    ]


def test_an_odometer_wraps_where_the_users_signal_does():
    wiring, codec = bench_end()
    inputs, wrap_mm = wiring.onboard[0].inputs, 2**23
    for second, run_m in enumerate(range(0, 9000, 30)):
        assign(inputs.wheel_a, valid=1, odometer_m=run_m % 262.144)
        assert sent(codec, second, "Tacho1")[0]["Distance"] == run_m * 1000 % wrap_mm
    assign(inputs.marker, valid=1, odometer_m=(run_m - 2) % 262.144)
    assert sent(codec, 400, "Balise")[0]["SeenAt"] == (run_m - 2) * 1000 % wrap_mm


def test_a_command_reaches_the_wires_and_then_times_out():
    wiring, codec = bench_end()
    demands = wiring.onboard[0].outputs.demands
    assert demands.emergency_brake == 1
    codec.accept([command(Power=62.5, LoopClosed=1)], 0.0)
    assert not codec.accept([command(Power=62.5, LoopClosed=1)], 0.24)  # a repetition
    assert (demands.valid, demands.traction, demands.emergency_brake) == (1, 0.625, 0)
    assert [str(subject) for subject in codec.accept([], 0.25)] == ["Demands of train 1"]
    assert (demands.valid, demands.traction, demands.emergency_brake) == (0, 0, 1)
    codec.accept([command(90)], 0.3)
    assert not demands.valid
    codec.accept([command(91)], 0.34)
    assert demands.valid


def test_a_value_beyond_the_dbcs_range_is_rejected():
    wiring, codec = bench_end()
    codec.accept([command(Power=102.3, LoopClosed=1)], 0.0)
    assert (wiring.onboard[0].outputs.demands.valid, codec.counts()["bad_value"]) == (0, 1)


@settings(max_examples=20)
@given(st.integers(0, 100), st.lists(st.binary(max_size=64)))
def test_noise_and_every_single_bit_error_are_rejected(power, noise):
    wiring, codec = bench_end()
    frame = command(Power=power, LoopClosed=1)
    codec.accept([frame._replace(data=data) for data in (*flips(frame.data), *noise)], 0.0)
    assert wiring.onboard[0].outputs.demands.emergency_brake == 1
    assert sum(codec.counts().values()) - codec.counts()["received"] == 64 + len(noise)


def test_the_last_frames_and_a_value_that_is_no_number_are_safe():
    wiring, codec = bench_end()
    assign(wiring.onboard[0].inputs.code, valid=1, signal_kmh=80, downgrade_permille=math.nan)
    assert sent(codec, 0.0, "TrackCode")[0]["Fall"] == 0
    (last,) = [ACME.decode_message(frame.id, frame.data) for frame in codec.last_frames()]
    assert (last["Aspect"], last["Permissive"], last["Alive"]) == ("Stop", 0, 1)


def test_a_valid_flag_is_sent_in_place_of_silence(edited):
    wiring, codec = bench_end(edited("Skip: Cab.skip", "Skip: Cab.valid"))
    wiring.onboard[0].inputs.cab.active = 1
    (desk,) = sent(codec, 0.0, "Desk")
    assert (desk["Skip"], desk["KeyOn"]) == (0, 0)


def test_a_protection_of_the_users_own(edited, tmp_path):
    (tmp_path / "own.py").write_text(
        "from hil.protocol.e2e import Protection\n"
        "class Sum(Protection):\n"
        "    counts = 16\n"
        "    def __init__(self, data_id, offset): self.seed = data_id\n"
        "    def protect(self, data, count):\n"
        "        data[1] = count % 16\n"
        "        data[0] = (self.seed + sum(data[1:])) % 256\n"
        "    def check(self, data):\n"
        "        return data[1] if data[0] == (self.seed + sum(data[1:])) % 256 else None\n"
    )
    wiring, codec = bench_end(
        edited("profile: 1, data_id: 0x0A26", "plugin: own.py:Sum, data_id: 9")
    )
    wiring.onboard[0].inputs.cab.valid = 1
    assert codec.frames_due(0.0)[0].data == bytes([9 + 6 + 75, 0, 6, 75])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "name: Tacho1",
            "name: Tacho_1",
            "line 15, messages[1]: Tacho_1 is no message of the DBC; did you mean Tacho1?",
        ),
        ("Power: Demands", "power: Demands", "did you mean Power?"),
        ("WheelA.speed_ms", "WheelA.speed", "did you mean WheelA.speed_ms?"),
        ("Reason: Demands.trip", "Reason: 0", "must map or assume Demands.trip"),
        ("Reason: Demands.trip", "Reason: Demands.intervening", "already told by another"),
        ("Reason: Demands.trip", "Reason: Cab.mode", "mixes the wires of two directions"),
        ("Reason: Demands.trip", "Alive: Demands.trip", "overlaps the counter or the checksum"),
        ("Speed: WheelA.speed_ms", "Speed: Cab.handle", "is in km/h, and handle is a plain number"),
        ("Station: Stop.station", "Station: Stop.dwell_s", "has no unit, and dwell_s is in s"),
        ("Stop: 0, Low", "Low", "TrainCode.signal_kmh = 0 is not in the values of Aspect"),
        ("Line: 80", "Full: 80", "its values are Stop, Low, Medium, High, Line"),
        ("Line: 80", "Line: 800", "runs from 0 to 327.67, not 800"),
        ("Cars: 6", "Cars: 8", "does not fit in the signal's 3 bits"),
        ("Cars: 6", "Cars: {}", "needs either a wire or a constant"),
        ("scale: -1,", "scale: -1, unit: m,", "cannot be given together with unit"),
        ("0x0A26}", "0x0A26, offset: 3}", "does not fit in the message's 4 bytes"),
        ("0x0A10}", "0x0A10, mode: nibble}", "nibble is not a mode of this profile"),
        ("profile: 5", "plugin: none.py:X", "cannot load none.py:X"),
        ("profile: 5", "plugin: hil.protocol.e2e:Protection", "lacks check, protect"),
        ("0x0A10}", "0x0A10}\n    cycle_s: 0.2", "give a timeout_s of two cycles or more"),
        ("messages:", "assume: {Cab.hold: 0}\nmessages:", "cannot be assumed"),
        ("messages:", "assume: {Cab.mode: 7}\nmessages:", "must lie between 0 and 2"),
        ("messages:", "encoding: klingon\nmessages:", "is no known encoding"),
        ("acme.dbc", "none.dbc", "none.dbc: no such file"),
        ("acme.dbc", "mapping.yaml", "line 1: is not valid DBC"),
    ],
)
def test_a_mistake_is_named(edited, old, new, words):
    with pytest.raises(InputError) as raised:
        edited(old, new)
    assert words in str(raised.value)


def test_units_that_the_mapping_cannot_address_are_refused():
    clash = "Desk of train 2 has the identifier 0x18ff2601, and so has Desk of train 1"
    with pytest.raises(InputError, match=clash):
        bench_end(units=Units((1, 2)))
    assert "need a message that carries BlockCode" in str([*gaps([ACME_MAPPING], "encoder")])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk", "big5"])
def test_a_dbc_in_the_encodings_that_users_have(tmp_path, encoding):
    """In Big5 the comment's last character ends in a backslash, which would hide its quote."""
    text = (EXAMPLES / "acme/acme.dbc").read_text().replace('"Stop"', '"停止"')
    text = text.replace("BA_DEF_ ", 'CM_ "成功";\nBA_DEF_ ', 1)
    (tmp_path / "acme.dbc").write_bytes(text.encode(encoding))
    spec = yaml.safe_load((EXAMPLES / "acme/mapping.yaml").read_text().replace("{Stop", "{停止"))
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(spec | {"encoding": encoding}))
    wiring, codec = bench_end(load_mapping(tmp_path / "m.yaml"))
    wiring.onboard[0].inputs.code.valid = 1
    assert sent(codec, 0.0, "TrackCode")[0]["Aspect"] == "Stop"
