"""CAN frames as the text of a serial-line adapter (the Lawicel protocol).

python-can has this interface too, but it reads byte by byte, waits when there is nothing to read,
raises on noise and lets a truncated frame through, none of which a tick can afford.
"""

import re

from hil.protocol.frame import FD_LENGTHS, MOST_DATA_BYTES, Frame, Garbled, is_identifier
from hil.protocol.framing import Delimited

BITRATES = (10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 750_000, 1_000_000)
DATA_BITRATES = (2_000_000, 5_000_000)
CLOSE = b"C\r"

_FRAME = re.compile(rb"([tdb][0-9A-Fa-f]{3}|[TDB][0-9A-Fa-f]{8})([0-9A-Fa-f])([0-9A-Fa-f]*)")
_NO_DATA = re.compile(rb"[zZCOL]?|[SY][0-9]|[rR][0-9A-Fa-f]+")  # replies, commands, remote frames
_TIMESTAMP_DIGITS = 4  # some adapters append their own time, which is of no use to the bench


def opening(bitrate: int, data_bitrate: int | None) -> bytes:
    """The commands that put an adapter on the bus."""
    data_rate = b"Y%d\r" % (data_bitrate // 1_000_000) if data_bitrate else b""
    return CLOSE + b"S%d\r" % BITRATES.index(bitrate) + data_rate + b"O\r"


class SlcanFraming(Delimited):
    delimiter = b"\r"
    longest = 1 + 8 + 1 + 2 * MOST_DATA_BYTES + _TIMESTAMP_DIGITS

    def __init__(self, fd: bool = False, switch_rate: bool = False) -> None:
        self._letter = b"B" if switch_rate else b"D" if fd else b"T"

    def pack(self, frame: Frame) -> bytes:
        letter = self._letter if frame.extended else self._letter.lower()
        address = b"%08X" % frame.id if frame.extended else b"%03X" % frame.id
        code = b"%X" % FD_LENGTHS.index(len(frame.data))
        digits = frame.data.hex().upper().encode()
        if not isinstance(frame, Garbled):
            return letter + address + code + digits
        return {  # a line has no checksum but its form, so that damage is a letter among the digits
            "checksum": letter + b"G" + address[1:] + code + digits,
            "surplus": letter + address + code + digits + b"0",
            "cut": letter + address + code + digits[:-1],
            "length_high": letter + address + b"F" + digits,
            "length_low": letter + address + b"1" + digits,
            "start": b"R" + address + code + digits,
            "identifier": letter + b"%X" % (int(address[:1], 16) | 8) + address[1:] + code + digits,
        }[frame.damage]

    def unpack(self, packet: bytes) -> Frame | None:
        line = packet.lstrip(b"\a\n")  # an adapter refuses a command with a bare bell
        if not (found := _FRAME.fullmatch(line)):
            if _NO_DATA.fullmatch(line):
                return None
            raise ValueError("not a frame")
        address, code, digits = found[1], int(found[2], 16), found[3]
        frame_id, extended, length = int(address[1:], 16), address[:1].isupper(), FD_LENGTHS[code]
        if len(digits) - 2 * length not in (0, _TIMESTAMP_DIGITS):
            raise ValueError("truncated")
        if not is_identifier(frame_id, extended) or (address[:1] in b"tT" and code > 8):
            raise ValueError("not a frame")
        return Frame(frame_id, bytes.fromhex(digits[: 2 * length].decode()), extended)
