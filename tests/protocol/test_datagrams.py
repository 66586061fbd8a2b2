import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.protocol.datagrams import HEADERS, IdHeader, NoHeader, TrdpHeader
from hil.protocol.frame import Frame
from tests.protocol.reference import flips

# Checked against the TCNOpen stack: comId 1001, with ten bytes of data.
KNOWN = bytes.fromhex(
    "0000000001005064000003e900000000000000000000000a0000000000000000000000008851dfe3"
    "7261696c68696c3132000000"
)
FRAME = Frame(1001, b"railhil12\0", False)


def altered(at, data):
    """The known datagram with other bytes in its header, under a checksum that is right."""
    header = KNOWN[:at] + data + KNOWN[at + len(data) : 36]
    return header + struct.pack("<I", zlib.crc32(header)) + KNOWN[40:]


def test_trdp_matches_the_known_frame_both_ways():
    assert TrdpHeader([]).wrap(FRAME) == KNOWN
    assert TrdpHeader([FRAME]).unwrap(KNOWN) == FRAME


def test_each_com_id_has_its_own_sequence():
    header = TrdpHeader([])
    frames = FRAME, FRAME, FRAME._replace(id=7), FRAME
    assert [header.wrap(frame)[3] for frame in frames] == [0, 1, 0, 2]


@pytest.mark.parametrize(
    ("counts", "heard"),
    [
        ([5, 5, 6], [5, 6]),
        ([5, 7, 6, 8], [5, 7, 8]),
        ([900, 0, 1], [900, 1]),
        ([2**32 - 1, 0], [2**32 - 1, 0]),
    ],
)
def test_a_repeated_or_older_datagram_is_dropped(counts, heard):
    header = TrdpHeader([FRAME])
    assert [n for n in counts if header.unwrap(altered(0, n.to_bytes(4)))] == heard


def test_a_damaged_header_is_garbage_and_a_request_is_no_news():
    damaged = [flipped + KNOWN[40:] for flipped in flips(KNOWN[:40])]
    damaged += [KNOWN[:length] for length in range(50)] + [altered(4, b"\2"), altered(23, b"\x0d")]
    for datagram in damaged:
        with pytest.raises(ValueError, match="wrong"):
            TrdpHeader([FRAME]).unwrap(datagram)
    assert TrdpHeader([FRAME]).unwrap(altered(6, b"Pr")) is None


def test_the_other_headers():
    assert IdHeader([]).wrap(FRAME) == b"\0\0\x03\xe9railhil12\0"
    assert NoHeader([]).wrap(FRAME) == b"railhil12\0"
    with pytest.raises(ValueError, match="length"):
        NoHeader([FRAME]).unwrap(b"railhil")


@given(
    st.sampled_from([*HEADERS]), st.integers(0, 2**32 - 1), st.binary(max_size=1432), st.booleans()
)
def test_any_frame_comes_back_as_it_went(name, identifier, data, extended):
    frame = Frame(identifier, data, extended)
    assert HEADERS[name]([frame]).unwrap(HEADERS[name]([]).wrap(frame)) == frame


@given(st.binary(max_size=100))
def test_noise_is_never_process_data(noise):
    with pytest.raises(ValueError, match="checksum"):
        TrdpHeader([FRAME]).unwrap(noise + b"\1")
