import random
import tracemalloc
import zlib
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.protocol.frame import DAMAGES, Frame, Garbled
from hil.protocol.framing import Framing, SerialFraming, stuff, unstuff
from hil.protocol.native import NativeCodec
from hil.protocol.plugins import load_plugin
from hil.protocol.slcan import SlcanFraming
from hil.protocol.wiring import Units, Wiring
from tests.conftest import ROOT
from tests.protocol.reference import flips, with_profile_5

Telegrams = load_plugin("telegram.py:Telegrams", Framing, ROOT / "docs/examples/telegram")


def frames(lengths, extended=(False, True)):
    data = st.sampled_from(lengths).flatmap(lambda n: st.binary(min_size=n, max_size=n))
    return st.sampled_from(extended).flatmap(
        lambda long: st.builds(
            Frame, st.integers(0, 2 ** (29 if long else 11) - 1), data, st.just(long)
        )
    )


FRAMINGS = {
    "serial": (SerialFraming, frames(range(65))),
    "slcan": (SlcanFraming, frames(range(9))),
    "slcan FD": (partial(SlcanFraming, True, True), frames([0, 8, 12, 48, 64])),
    "example": (Telegrams, frames(range(17), [False])),
}
every_framing = pytest.mark.parametrize("name", FRAMINGS)


@pytest.mark.parametrize(
    ("plain", "stuffed"),
    [("00", "0101"), ("0000", "010101"), ("11220033", "0311220233"), ("11000000", "0211010101")],
)
def test_stuffing_by_the_definition_of_cobs(plain, stuffed):
    assert stuff(bytes.fromhex(plain)) == bytes.fromhex(stuffed)
    assert unstuff(bytes.fromhex(stuffed)) == bytes.fromhex(plain)


def test_the_bytes_of_a_serial_frame():
    crc = zlib.crc32(bytes.fromhex("01000280 AB")).to_bytes(4, "little")
    expected = bytes.fromhex("00 0201 080280AB") + crc + b"\0"
    assert SerialFraming().encode([Frame(0x20001, b"\xab")]) == expected


@every_framing
@given(data=st.data(), noise=st.binary(max_size=300), chunk=st.integers(1, 90))
def test_frames_that_follow_any_noise_arrive_however_they_are_split(name, data, noise, chunk):
    make, any_frame = FRAMINGS[name]
    sent, receiver = data.draw(st.lists(any_frame, min_size=1, max_size=5)), make()
    stream = noise + make().encode(sent)
    pieces = [stream[start : start + chunk] for start in range(0, len(stream), chunk)]
    assert [frame for piece in pieces for frame in receiver.decode(piece)] == sent


@pytest.mark.parametrize("name", ["serial", "example"])
@settings(max_examples=25)
@given(data=st.data())
def test_every_single_bit_error_is_rejected_and_costs_one_frame(name, data):
    make, any_frame = FRAMINGS[name]
    frame, after = data.draw(any_frame), make().encode([Frame(1, b"next", False)])
    for damaged in flips(make().encode([frame])):
        assert make().decode(damaged + after) == [Frame(1, b"next", False)]


@settings(max_examples=10)
@given(st.integers(0, 4000))
def test_no_single_bit_error_in_slcan_text_changes_what_reaches_the_wires(traction):
    """The text has no checksum of its own, so the frame's must catch it."""
    sent = Frame(0x10001, with_profile_5(bytes(3) + traction.to_bytes(5, "little"), 0x1001, 0))
    codec = NativeCodec(Wiring(2, 0), Units((1, 2)), "bench", 0.0)
    for damaged in flips(SlcanFraming().encode([sent])):
        codec.accept([frame for frame in SlcanFraming().decode(damaged) if frame != sent], 0.0)
    assert codec.counts()["received"] == 0
    codec.accept([sent], 0.0)
    assert codec.counts()["received"] == 1


@every_framing
@pytest.mark.parametrize("alphabet", [b"A", b"\0\r\n", b"T18\r", bytes(range(256))], ids=len)
def test_endless_noise_takes_bounded_memory(name, alphabet):
    receiver, noise = FRAMINGS[name][0](), bytes(random.Random(1).choices(alphabet, k=4000))
    tracemalloc.start()
    for _ in range(25):
        receiver.decode(noise)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 20_000  # of 100,000 bytes


def test_slcan_skips_replies_and_rejects_truncated_frames():
    receiver = SlcanFraming()
    replies = b"\rz\rZ\r\aC\rS6\rO\rr1230\r"
    broken = b"T0001000181122\rt80011\rt8001AA\rt1239" + b"00" * 12 + b"\r\xff\xfe\r"
    stream = replies + b"\at1232AABB\r" + broken + b"T000100011CC12EF\r"
    assert receiver.decode(stream) == [Frame(0x123, b"\xaa\xbb", False), Frame(0x10001, b"\xcc")]
    assert receiver.rejected == 5


@pytest.mark.parametrize("framing", [SerialFraming, SlcanFraming])
@pytest.mark.parametrize("damage", DAMAGES)
@given(frame=frames(range(9)))
def test_a_damaged_packet_is_no_frame_and_costs_no_other(framing, damage, frame):
    assert framing().decode(framing().encode([Garbled.of(frame, damage), frame])) == [frame]
