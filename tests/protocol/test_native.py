import math

import cantools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.protocol.catalogue import catalogue, dbc_text
from hil.protocol.export import expanded_dbc
from hil.protocol.frame import Frame
from hil.protocol.native import NativeCodec
from hil.protocol.step import done_frame, step_frame, step_length_s
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError
from tests.protocol.reference import flips, with_profile_5

DATABASE = cantools.database.load_string(dbc_text(), "dbc")
MESSAGES = {message.name: message for message in catalogue()}
NUMBER = 2
every_message = pytest.mark.parametrize("name", MESSAGES)


class End:
    """The end of a link that sends one message of unit 2, or the end that hears it."""

    def __init__(self, name, sends):
        self.message, self.wiring = MESSAGES[name], Wiring(*[NUMBER] * len(KINDS))
        end = "bench" if self.message.from_bench == sends else "unit"
        self.codec = NativeCodec(self.wiring, Units(**{self.message.kind: (NUMBER,)}), end, -9.0)

    def slot(self, signal):
        return self.wiring.slot(self.message.kind, NUMBER, f"{self.message.wire}.{signal}")

    def __getitem__(self, signal):
        return self.wiring.values[self.slot(signal)]

    def set(self, **values):
        for signal, value in {"valid": 1, **values}.items():
            self.wiring.values[self.slot(signal)] = value
        return self

    def values(self):
        return {signal.name: self[signal.name] for signal in self.message.signals}

    def hear(self, count, now_s=0.0, **values):
        return self.codec.accept([made_by_cantools(self.message, count, values)], now_s)


def made_by_cantools(message, count, values, number=NUMBER):
    signals = {"crc": 0, "counter": 0, **{s.name: s.safe for s in message.signals}, **values}
    data = DATABASE.encode_message(message.name, signals, strict=False)
    data_id = (message.type * 4096 + number) % 65536
    return Frame(message.type * 65536 + NUMBER, with_profile_5(data, data_id, count))


def any_values(name):
    def steps(signal):
        ends = (round(end / signal.scale) for end in (signal.low, signal.high))
        return st.integers(*ends).map(lambda raw: raw * signal.scale)

    return st.fixed_dictionaries({signal.name: steps(signal) for signal in MESSAGES[name].signals})


@every_message
@settings(max_examples=15)
@given(data=st.data())
def test_frames_are_those_that_cantools_makes_and_reads(name, data):
    values = data.draw(any_values(name))
    expected = made_by_cantools(MESSAGES[name], 0, values)
    assert End(name, sends=True).set(**values).codec.frames_due(0.0) == [expected]
    receiver = End(name, sends=False)
    receiver.codec.accept([expected], 0.0)
    assert receiver["valid"]
    assert receiver.values() == pytest.approx(values)


@every_message
@settings(max_examples=5)
@given(data=st.data())
def test_every_single_bit_error_is_rejected(name, data):
    frame = made_by_cantools(MESSAGES[name], 1, data.draw(any_values(name)))
    receiver = End(name, sends=False)
    damaged = [frame._replace(data=wrong) for wrong in flips(frame.data)]
    damaged += [frame._replace(id=frame.id ^ 1 << bit) for bit in range(29)]
    before = receiver.wiring.values.copy()
    receiver.codec.accept([*damaged, frame._replace(extended=False)], 0.0)
    assert (receiver.wiring.values == before).all()
    assert receiver.codec.counts()["bad_crc"] >= 64


@given(st.lists(st.binary(max_size=64)))
def test_noise_never_releases_the_brake(payloads):
    bench = End("Demands", sends=False)
    bench.codec.accept([Frame(0x10002, payload) for payload in payloads], 0.0)
    counts = bench.codec.counts()
    assert counts["bad_length"] + counts["bad_crc"] == len(payloads)
    assert (bench["valid"], bench["emergency_brake"]) == (0, 1)


@every_message
def test_silence_gives_the_safe_values_at_the_time_out(name):
    receiver, message = End(name, sends=False), DATABASE.get_message_by_name(name)
    timeout_s = message.dbc.attributes["TimeoutMs"].value / 1000
    receiver.hear(0, **{s.name: s.low if s.safe else s.high for s in MESSAGES[name].signals})
    assert not receiver.codec.accept([], timeout_s - 0.001)
    assert [subject.message.name for subject in receiver.codec.accept([], timeout_s)] == [name]
    safe = {s.name: (s.raw_initial or 0) * s.scale for s in message.signals[2:]}
    assert (receiver["valid"], receiver.values()) == (0, safe)


@pytest.mark.parametrize(
    ("count", "accepted"), [(251, True), (10, True), (11, False), (250, False), (249, False)]
)
def test_the_counter_allows_loss_but_not_repetition_or_disorder(count, accepted):
    bench = End("Demands", sends=False)
    bench.hear(250)
    bench.hear(count, traction=0.5)
    assert bench["traction"] == 0.5 * accepted


def test_it_takes_two_frames_in_sequence_to_revive_a_message():
    bench = End("Demands", sends=False)
    bench.hear(7)
    bench.codec.accept([], 1.0)
    bench.hear(100, 1.0)
    assert not bench["valid"]
    bench.hear(101, 1.05)
    assert bench["valid"]


def test_another_units_frame_and_a_value_out_of_range_are_rejected():
    bench = End("Demands", sends=False)
    bench.codec.accept([made_by_cantools(bench.message, 0, {}, number=1)], 0.0)
    bench.hear(1, traction=1.01)
    counts = bench.codec.counts()
    assert (bench["valid"], counts["bad_crc"], counts["bad_value"]) == (0, 1, 1)


def test_a_message_keeps_its_cycle_and_is_sent_at_once_on_a_change():
    unit = End("Demands", sends=True).set()
    unit.codec.frames_due(0.0)
    ticks = [tick for tick in range(1, 101) if unit.codec.frames_due(tick / 100)]
    assert ticks == list(range(4, 101, 5))
    assert not unit.set(traction=0.5).codec.frames_due(1.01)
    assert unit.set(emergency_brake=1).codec.frames_due(1.02)


def test_no_cycle_is_lost_after_hours_of_running():
    codec = End("Demands", sends=True).set().codec
    codec.frames_due(0.0), codec.frames_due(100_000.01)
    sent = [len(codec.frames_due(round(100_000.04 + n / 20, 2))) for n in range(5000)]
    assert set(sent) == {1}


@pytest.mark.parametrize(("value", "sent"), [(math.nan, 1), (math.inf, 1), (-3, 0)])
def test_a_value_that_does_not_fit_never_wraps(value, sent):
    (frame,) = End("Demands", sends=True).set(service_brake=value).codec.frames_due(0.0)
    assert DATABASE.decode_message("Demands", frame.data)["service_brake"] == sent


def test_the_last_frame_is_safe_and_in_sequence():
    unit = End("Demands", sends=True).set(traction=1)
    unit.codec.frames_due(0.0)
    assert unit.codec.last_frames() == [made_by_cantools(unit.message, 1, {})]


def test_a_number_beyond_the_address_is_refused():
    with pytest.raises(InputError, match="16383"):
        NativeCodec(Wiring(1, 16_384), Units(encoder=(16_384,)), "bench", 0.0)


def test_step_and_its_answer():
    step = step_frame(0, 0.01)
    assert step == Frame(0x200001, with_profile_5(bytes(3) + (10_000).to_bytes(5, "little"), 1, 0))
    assert (step_length_s(step), done_frame(step)) == (0.01, Frame(0x300001, step.data))
    damaged = [*flips(step.data), step.data[:7], b""]
    assert {step_length_s(step._replace(data=data)) for data in damaged} == {None}


def test_the_expanded_dbc_decodes_every_address():
    database = cantools.database.load_string(expanded_dbc(Units((1, 2), (2, 900))), "dbc")
    frame = made_by_cantools(MESSAGES["Demands"], 0, {"traction": 0.25, "trip": 2})
    decoded = database.decode_message(frame.id, frame.data)
    assert (decoded["traction"], decoded["trip"]) == (0.25, "overspeed")
    track = database.get_message_by_frame_id(7 * 65536 + 900)
    assert (track.name, track.cycle_time, track.is_extended_frame) == ("Track_900", 400, True)
