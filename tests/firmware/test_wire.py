"""The C units' side of the protocol, under the sanitizers. An encoder shows what it believed."""

import random
import subprocess
import time
from collections import Counter

import pytest

from tests.firmware.probe import DBC, Probe, frame, identifier, on_line

BLOCK = 9  # of the published plan: its civil code is the top code
CLEAR = {"circuit_clear": 1, "clear_ahead": 2**24 - 1, "restriction_kmh": 327.67}
BOTH_FRAMINGS = pytest.mark.parametrize("encoder", ["serial", "slcan"], indirect=True)


@pytest.fixture
def encoder(published, request):
    framing = getattr(request, "param", "serial")
    with Probe(published.host("encoder", framing, str(BLOCK)), framing, BLOCK) as probe:
        yield probe


def shows(encoder, ms=10):
    encoder.step(ms)
    return round(encoder.latest["BlockCode"]["signal_kmh"], 2)


def believes(encoder, counter):
    """Whether a frame with this counter changes the code."""
    wanted = 30 if shows(encoder) != 30 else 40
    encoder.send("Track", counter, **CLEAR | {"restriction_kmh": wanted})
    return shows(encoder) == wanted


@pytest.mark.parametrize(
    ("clear_ahead", "code", "absolute"),
    [(0b111110, 0, 1), (0b1, 0, 0), (0b111011, 47.81, 0), (0b1111, 72.82, 0), (2**24 - 1, 80, 0)],
)
def test_the_code_follows_the_clear_blocks_in_a_row(encoder, clear_ahead, code, absolute):
    encoder.send("Track", **CLEAR | {"clear_ahead": clear_ahead})
    assert shows(encoder) == code
    assert encoder.latest["BlockCode"]["absolute_stop"] == absolute


def test_silence_brings_the_safe_telegram_at_the_time_out(encoder):
    encoder.send("Track", **CLEAR)
    assert [shows(encoder, 1000), shows(encoder, 1)] == [80, 0]
    assert encoder.latest["BlockCode"].items() >= {"occupied": 1, "absolute_stop": 1}.items()


def test_messages_keep_their_cycles_whatever_the_step(encoder):
    encoder.step()
    sent = Counter(name for _ in range(200) for name in encoder.step(70))
    assert sent == {"BlockCode": 35, "BlockRunning": 7}
    assert encoder.latest["BlockCode"]["counter"] == 35


def test_a_counter_must_be_one_to_sixteen_ahead(encoder):
    counters = {250: True, 251: True, 250 + 256: False, 251 + 256: False, 268: False, 267: True}
    assert {counter: believes(encoder, counter) for counter in counters} == counters


def test_it_takes_two_frames_in_sequence_to_revive_a_message(encoder):
    assert believes(encoder, 100)
    encoder.step(1100)
    assert [believes(encoder, counter) for counter in (0, 0, 1)] == [False, False, True]


@BOTH_FRAMINGS
def test_every_single_bit_error_in_a_frame_is_rejected(encoder):
    frame_id, data = frame("Track", BLOCK, 0, **CLEAR)
    for bit in range(64):
        damaged = (int.from_bytes(data) ^ 1 << bit).to_bytes(8)
        encoder.write(on_line(encoder.framing, frame_id, damaged))
    for bit in range(29):
        encoder.write(on_line(encoder.framing, frame_id ^ 1 << bit, data))
    assert shows(encoder) == 0
    assert believes(encoder, 0)


@BOTH_FRAMINGS
def test_every_single_bit_error_on_the_line_is_rejected(encoder):
    line = encoder.line("Track", **CLEAR)
    for bit in range(8 * len(line)):
        damaged = (int.from_bytes(line) ^ 1 << bit).to_bytes(len(line))
        if encoder.framing == "serial" or damaged.upper() != line:  # a digit's case is no error
            encoder.write(damaged + line[-1:])
    assert shows(encoder) == 0
    assert believes(encoder, 0)


@BOTH_FRAMINGS
def test_a_frame_of_another_unit_or_length_is_ignored(encoder):
    frame_id, data = frame("Track", BLOCK, 0, **CLEAR)
    _, neighbours = frame("Track", BLOCK + 1, 0, **CLEAR)
    for wrong in (neighbours, data[:7], data + b"\0", data * 8):
        encoder.write(on_line(encoder.framing, frame_id, wrong))
    encoder.write(on_line(encoder.framing, identifier("Track", BLOCK + 1), neighbours))
    assert shows(encoder) == 0


@BOTH_FRAMINGS
def test_the_first_frame_after_any_noise_is_heard(encoder):
    draw = random.Random(1)
    for counter in range(100):
        alphabet = draw.choice([range(256), range(1, 256), range(20), b"T0189AFaf\r"])
        encoder.write(bytes(draw.choices(alphabet, k=draw.choice([1, 16, 17, 26, 300, 5000]))))
        assert believes(encoder, counter)


def test_a_signal_out_of_its_range_rejects_the_whole_frame(published):
    with Probe(published.host("onboard")) as onboard:
        for name in ("WheelA", "WheelB"):
            onboard.send(name)
        onboard.send("TrainCode", block=1, signal_kmh=40)
        for mode, emergency_brake in ((3, 1), (0, 0)):
            onboard.send("Cab", active=1, doors_closed=1, mode=mode)
            onboard.step()
            assert onboard.latest["Demands"]["emergency_brake"] == emergency_brake


def any_values(draw, name):
    signals = DBC.get_message_by_name(name).signals[2:]
    extremes = {s.name: (s.minimum, s.maximum) for s in signals}
    values = {k: draw.choice([0, *ends, draw.uniform(*ends)]) for k, ends in extremes.items()}
    return values | ({"active": draw.random() < 0.98} if name == "Cab" else {})


def test_no_input_makes_the_onboard_unit_contradict_itself(published):
    draw, trips = random.Random(2), set()
    names = [m.name for m in DBC.messages if m.cycle_time and m.receivers == {"Onboard"}]
    with Probe(published.host("onboard")) as onboard:
        for _ in range(1500):
            standing = draw.random() < 0.5
            for name in (name for name in names if draw.random() < 0.8):
                still = standing and name.startswith("Wheel")
                onboard.send(name, **({} if still else any_values(draw, name)))
            if "Demands" in onboard.step(draw.choice([1, 10, 50, 50, 50, 200, 700])):
                demands = onboard.latest["Demands"]
                trips.add(demands["trip"])
                assert demands["emergency_brake"] == (demands["trip"] != 0)
                if demands["emergency_brake"] or demands["intervening"]:
                    assert (demands["traction"], demands["service_brake"]) == (0, 1)
                if demands["door_enable"]:
                    assert (demands["traction"], demands["emergency_brake"]) == (0, 0)
    assert len(trips) >= 6


@pytest.mark.parametrize("board", ["host", pytest.param("qemu", marks=pytest.mark.long)])
def test_a_real_time_unit_times_out_by_its_own_clock(published, board):
    """A busy machine can only lengthen what is measured, so the best of a few tries is judged."""
    if board == "host":
        command = published.host("encoder", serve=str(BLOCK), lock_step=False)
    else:
        command = published.qemu("encoder", f"FIRST_BLOCK={BLOCK}")
    with Probe(command, number=BLOCK) as encoder:
        encoder.read()
        for _ in range(5):
            began = time.monotonic()
            encoder.send("Track", **CLEAR)
            for occupied in (0, 1):
                while (
                    encoder.read() != "BlockCode"
                    or encoder.latest["BlockCode"]["occupied"] != occupied
                ):
                    assert time.monotonic() < began + 30
            if 0.95 < time.monotonic() - began < 1.3:
                return
        pytest.fail("the time-out of 1 s was never met")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("", 2, "usage"),
        ("--serial", 2, "usage"),
        ("--serial port --fast", 2, "usage"),
        ("--serial port --serve 3-", 2, "'3-' is not a list"),
        ("--serial port --serve 3;4", 2, "'3;4' is not a list"),
        ("--serial port --serve 16-99999999999999999999", 2, "18 is unknown"),
        ("--serial port --serve 2-4,3", 2, "3 is unknown, repeated"),
        ("--serial port", 3, "port: No such file"),
    ],
)
def test_a_bad_command_line_is_explained(published, tmp_path, arguments, status, message):
    command = [published.host("encoder")[0], *arguments.split()]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == status
    assert message in ended.stderr
