import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.protocol.e2e import Profile1, Profile5
from hil.protocol.packing import frame_crc
from tests.protocol.reference import crc, flips

SCHEMES = [
    Profile5(0x1234),
    Profile5(0x1234, offset=3),
    *(Profile1(0x123, mode=mode) for mode in ("both", "alternating", "low", "nibble")),
    Profile1(0x123, offset=6),
]


def protected(scheme, count, data=bytes(8)):
    frame = bytearray(data)
    scheme.protect(frame, count)
    return bytes(frame)


@pytest.mark.parametrize(
    ("scheme", "count", "start"),
    [
        (Profile1(0x123), 0, "CC00"),
        (Profile1(0x123), 1, "9101"),
        (Profile5(0x1234), 0, "1CCA00"),
        (Profile5(0x1234), 1, "CF8D01"),
    ],
)
def test_published_vectors(scheme, count, start):
    assert protected(scheme, count) == bytes.fromhex(start).ljust(8, b"\0")


def test_the_compiled_crc_gives_the_published_vectors():
    assert [frame_crc(count << 16, 0x1234) for count in (0, 1)] == [0xCA1C, 0x8DCF]


@pytest.mark.parametrize(
    ("mode", "count", "seed", "second_byte"),
    [
        ("low", 3, [0x23], 0x03),
        ("alternating", 2, [0x23], 0x02),
        ("alternating", 3, [0x01], 0x03),
        ("nibble", 3, [0x23, 0], 0x13),
        ("both", 15, [0x23, 0x01], 0x00),
    ],
)
def test_each_way_of_including_the_data_id(mode, count, seed, second_byte):
    rest = bytes([second_byte]) + bytes(6)
    expected = bytes([crc(bytes(seed) + rest, 8, 0x1D, 0)]) + rest
    assert protected(Profile1(0x123, mode=mode), count) == expected


@pytest.mark.parametrize("scheme", SCHEMES)
@given(data=st.binary(min_size=8, max_size=8), count=st.integers(0, 1000))
def test_every_single_bit_error_is_rejected(scheme, data, count):
    frame = protected(scheme, count, data)
    assert scheme.check(frame) == count % scheme.counts
    assert {scheme.check(damaged) for damaged in flips(frame)} == {None}
    changed = int.from_bytes(frame, "little") ^ int.from_bytes(data, "little")
    assert {bit for bit in range(64) if changed >> bit & 1} <= scheme.bits


@pytest.mark.parametrize("profile", [Profile1, Profile5])
def test_another_senders_frame_is_rejected(profile):
    assert profile(0x124).check(protected(profile(0x123), 0)) is None
