"""What a mapping can say without Python: formulas, patterns, two channels and counters."""

import math
import shutil

import cantools
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.protocol.formula import Formula
from hil.protocol.frame import Frame
from hil.protocol.gaps import gaps
from hil.protocol.mapped import MappedCodec
from hil.protocol.mapping import load_mapping
from hil.protocol.wiring import Units, Wiring
from railmodel.errors import InputError
from railmodel.records import assign
from tests.conftest import ROOT

EXAMPLE = ROOT / "docs/examples/trdp"
DATASETS = cantools.database.load_file(EXAMPLE / "datasets.dbc")
MAPPING = load_mapping(EXAMPLE / "mapping.yaml")
COM_IDS = {"Command": 2001, "Odometry": 1001, "Track": 1002, "Desk": 1003, "StartUp": 1000}
PULSE_M = 0.0264


class End:
    def __init__(self, end="bench", mapping=MAPPING):
        wiring = Wiring(1, 0)
        self.codec = MappedCodec(mapping, wiring, Units((1,)), end, 0.0)
        self.inputs, self.demands = wiring.onboard[0].inputs, wiring.onboard[0].outputs.demands
        self.life = 0

    def sends(self, name, now_s):
        frames = (frame for frame in self.codec.frames_due(now_s) if frame.id == COM_IDS[name])
        return [DATASETS.decode_message(name, frame.data) for frame in frames]

    def hears(self, name, now_s, step=1, pad=b"", **values):
        self.life += step
        message = DATASETS.get_message_by_name(name)
        raws = {s.name: 0 for s in message.signals} | {"Life": self.life % 2**16} | values
        frame = Frame(COM_IDS[name], message.encode(raws, strict=False) + pad, False)
        return self.codec.accept([frame], now_s)


def released(now_s=0.0, mapping=MAPPING):
    bench = End(mapping=mapping)
    for _ in range(2):
        bench.hears("Command", now_s, Loop1=1, Loop2=1)
    assert (bench.demands.valid, bench.demands.emergency_brake) == (1, 0)
    return bench


@pytest.fixture
def edited(tmp_path):
    def edit(*texts):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        text = (tmp_path / "mapping.yaml").read_text()
        for old, new in zip(texts[::2], texts[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "mapping.yaml").write_text(text)
        mapping = load_mapping(tmp_path / "mapping.yaml")
        if problems := [*gaps([mapping], "onboard")]:
            raise InputError(problems)
        return mapping

    return edit


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("max(-a, 0) / 100 + floor(b.c)", 2.3),
        ("a < 0 and not b.c == 2", 1),
        ("7 // 2 % 2 if 0 < b.c <= 2.5 else 9", 1),
        ("round(b.c * 3) - ceil(abs(a) / 7) + min(1, 2, a)", -27),
    ],
)
def test_arithmetic(text, value):
    assert Formula(text)({"a": -30.0, "b.c": 2.5}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "9 ** 9",
        "'a' * 9",
        "a[0]",
        "(1).real",
        "open(a)",
        "abs(x=a)",
        "lambda: 1",
        "a; a",
        "",
        "a << 9",
    ],
)
def test_nothing_else_is_a_formula(text):
    with pytest.raises(ValueError, match="is not a formula"):
        Formula(text)


@given(
    st.lists(
        st.sampled_from([*"a0()+-*/%<,.", "abs(", "max(", "round(", "1e300", " if ", " else "])
    )
)
def test_any_text_is_refused_or_gives_a_number(parts):
    try:
        formula = Formula("".join(parts))
    except ValueError:
        return
    assert isinstance(formula(dict.fromkeys(formula.names, 2.0)), float)


def test_a_result_that_is_no_number():
    assert math.isnan(Formula("1 / a")({"a": 0.0}))
    assert math.isnan(Formula("round(a * 1e300 * 1e300)")({"a": 1.0}))


@pytest.mark.parametrize(("lever", "traction", "brake"), [(62.5, 0.625, 0), (-40, 0, 0.4)])
def test_one_lever_both_ways(lever, traction, brake):
    bench, unit = released(), End("unit")
    bench.hears("Command", 0.0, Lever=lever, Loop1=1, Loop2=1)
    assert (bench.demands.traction, bench.demands.service_brake) == (traction, brake)
    assign(unit.demands, valid=1, traction=traction, service_brake=brake)
    assert unit.sends("Command", 0.0)[0]["Lever"] == pytest.approx(lever)
    assert unit.codec.notches().combined


def test_a_lever_beyond_its_range_is_rejected_though_its_formula_would_clip_it(edited):
    bench = released(mapping=edited("max(Lever, 0) / 100", "min(max(Lever, 0) / 100, 1)"))
    bench.hears("Command", 0.0, Lever=100.1, Loop1=1, Loop2=1)
    assert (bench.demands.traction, bench.codec.counts()["bad_value"]) == (0, 1)


def test_magnitude_and_direction():
    bench = End()
    assign(bench.inputs.wheel_a, valid=1, speed_ms=-0.5)
    assign(bench.inputs.wheel_b, valid=1, speed_ms=10)
    (sent,) = bench.sends("Odometry", 0.0)
    expected = {"Speed1": 1.8, "Reverse1": 1, "Speed2": 36, "Reverse2": 0}
    assert {name: sent[name] for name in expected} == pytest.approx(expected)
    bench.inputs.wheel_b.speed_ms = 40
    assert bench.sends("Odometry", 1.0) == []
    assert "the formula of Speed2 gives 144, beyond its range" in bench.codec.failure


@pytest.mark.parametrize("first", ["Loop1", "Loop2"])
def test_either_channel_brakes_at_once_and_they_must_agree_in_time(first):
    bench, apart = released(), {"Loop1": 1, "Loop2": 1, first: 0}
    assert bench.hears("Command", 0.05, **apart) == bench.hears("Command", 0.15, **apart) == []
    assert (bench.demands.valid, bench.demands.emergency_brake) == (1, 1)
    (lapsed,) = bench.hears("Command", 0.16, **apart)
    assert "disagreed for more than 0.1 s" in lapsed.lapse
    assert (bench.demands.valid, bench.demands.emergency_brake) == (0, 1)
    bench.hears("Command", 0.2, Loop1=1, Loop2=1)
    assert (bench.demands.valid, bench.demands.emergency_brake) == (1, 0)


def test_a_life_counter_may_stand_but_not_for_the_time_out():
    bench = released()
    bench.hears("Command", 0.2, step=0, Lever=50, Loop1=1, Loop2=1)
    assert bench.demands.traction == 0.5
    assert [str(s) for s in bench.hears("Command", 0.25, step=0)] == ["Demands of train 1"]
    bench.hears("Command", 0.3, step=0, Loop1=1, Loop2=1)
    assert (bench.demands.valid, bench.codec.counts()["bad_counter"]) == (0, 1)


def test_a_life_counter_must_not_go_back_and_is_sent_in_its_own_bits():
    bench = released()
    bench.hears("Command", 0.1, step=-1, Lever=50, Loop1=1, Loop2=1)
    assert bench.demands.traction == 0
    bench.inputs.cab.valid = 1
    assert [bench.sends("Desk", second)[0]["Life"] for second in range(300)] == [*range(300)]


def test_a_padded_frame_is_read():
    bench = released()
    bench.hears("Command", 0.0, pad=b"\xcc" * 4, Lever=50, Loop1=1, Loop2=1)
    assert bench.demands.traction == 0.5


@pytest.mark.parametrize("gap_s", [0.05, 0.2])
def test_a_short_pulse_counter_is_followed_even_over_lost_frames(gap_s):
    """At 22 m/s the longer gap is 4.4 m, which is more than half of the counter's 6.8 m."""
    unit = End("unit")
    for step in range(-1, 50):
        pulses = round(max(step, 0) * gap_s * 22 / PULSE_M)
        unit.hears("Odometry", step * gap_s, Speed1=79.2, Pulses1=pulses % 256 * 26.4)
    assert unit.inputs.wheel_a.odometer_m == pytest.approx(pulses * PULSE_M, abs=1e-6)


def test_two_markers_at_one_count_are_told_apart():
    unit = End("unit")
    for second, to_stop_cm in enumerate([0, 30_000, 2000]):
        for pulses in range(0, 257, 32):
            unit.hears("Odometry", second / 100, Pulses1=pulses % 256 * 26.4)
        unit.hears("Track", second / 100, ToStop=to_stop_cm, SeenAt=255 * 26.4)
    assert unit.inputs.marker.odometer_m == pytest.approx((3 * 256 - 1) * PULSE_M)


def test_a_unit_with_no_count_works_out_its_distance_from_its_speed(edited):
    unit = End("unit", edited("      Pulses1: WheelA.odometer_m\n", ""))
    for step in range(-1, 21):
        unit.hears("Odometry", max(step, 0) * 0.05, Speed1=max(step, 0) * 0.05 * 3.6)
    assert unit.inputs.wheel_a.odometer_m == pytest.approx(0.5)  # 1 m/s² for 1 s


@pytest.mark.parametrize(
    ("send", "frames"), [("once", [1, 0, 0, 0]), ("until_heard", [1, 1, 0, 1])]
)
def test_a_start_up_frame(edited, send, frames):
    bench, sent = End(mapping=edited("until_heard", send)), []
    for second in range(4):
        for _ in range(2 * (second == 2)):
            bench.hears("Command", second)
        bench.codec.accept([], second)
        sent.append(len(bench.sends("StartUp", second)))
    assert sent == frames
    assert bench.codec.last_frames() == []


PATTERN = (
    "      Hold: Cab.hold\n      Skip: Cab.skip\n      Reset: Cab.reset\n",
    "    wires:\n"
    "      Cab.mode: {pattern: [Hold, Skip, Reset], values: {0 0 0: 0, 0 1 1: 1, '100': 2}}\n",
)


def test_a_code_as_a_pattern_of_bits(edited):
    bench, unit = (End(end, edited(*PATTERN)) for end in ("bench", "unit"))
    assign(bench.inputs.cab, valid=1, mode=1)
    (sent,) = bench.sends("Desk", 0.0)
    assert (sent["Hold"], sent["Skip"], sent["Reset"]) == (0, 1, 1)
    for bits in {}, {"Hold": 1}, {"Hold": 1, "Reset": 1}:
        unit.hears("Desk", 0.0, **bits)
    assert (unit.inputs.cab.mode, unit.codec.counts()["bad_value"]) == (2, 1)


def test_a_formula_never_rounds_a_code_up(edited):
    mapping = edited(
        "Code: TrainCode.signal_kmh",
        "Code: {formula: 5 * round(TrainCode.signal_kmh / 5)}",
        "      Dwell: Stop.dwell_s\n",
        "      Dwell: Stop.dwell_s\n    wires: {TrainCode.signal_kmh: Code}\n",
    )
    bench = End(mapping=mapping)
    assert [bench.codec.can_say("TrainCode.signal_kmh", kmh) for kmh in (45, 47.81)] == [
        True,
        False,
    ]
    for name in "code", "running", "marker", "stop":
        getattr(bench.inputs, name).valid = 1
    bench.inputs.code.signal_kmh = 47.81
    assert bench.sends("Track", 0.0) == []
    assert "round TrainCode.signal_kmh = 47.81 up" in bench.codec.failure


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (("max(Lever, 0) / 100", "max(Lever, 0) / 200"), "does not undo the formulas"),
        (("max(Lever, 0) / 100", "0"), "1 comes back as 0"),
        (("max(-Lever, 0)", "max(Lever, 0)"), "wires.Demands.service_brake: does not undo"),
        (("else Speed1) / 3.6", "else Speed1)"), "does not undo the formulas"),
        (("max(Lever, 0)", "max(Levr, 0)"), "did you mean Lever?"),
        (("max(Lever, 0)", "max(Reason, 0)"), "must give it a formula too"),
        (("max(Lever, 0)", "max(Lever)"), "max takes two or more"),
        (("abs(WheelA.speed_ms)", "abs(WheelA.speed)"), "did you mean WheelA.speed_ms?"),
        (("abs(WheelA.speed_ms)", "WheelA.odometer_m"), "cannot be in a formula"),
        (("      WheelA.speed_ms: (-Speed1", "      # "), "so `wires` must say how it follows"),
        ((", agree_within_s: 0.1", ""), "give Command.Loop2 an agree_within_s"),
        (("Reason: Demands.trip", "Reason: {wire: Demands.trip, invert: true}"), "is no flag"),
        (("id: 1001", "id: 1001\n    cycle_s: 0.1"), "must count at least 10 m"),
        (
            ("Pulses1: WheelA.odometer_m", "Pulses1: {wire: WheelA.odometer_m, wraps_at: 9000}"),
            "full",
        ),
        (("id: 1003", "id: 1003\n    send: once"), "may hold only constants"),
        (("{counter: Life}", "{counter: Life, counts: 70000}"), "cannot hold the count"),
        (("{counter: Life}", "{counter: Lever}"), "overlaps the counter"),
        ((PATTERN[0], PATTERN[1].replace("0 1 1", "0 1")), "is not a pattern of 3 bits"),
        ((PATTERN[0], PATTERN[1].replace("Hold", "Life")), "Life is more than one bit"),
    ],
)
def test_a_mistake_is_named(edited, texts, words):
    with pytest.raises(InputError) as raised:
        edited(*texts)
    assert words in str(raised.value)
