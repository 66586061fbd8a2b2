"""CAN frames as the text of a serial-line adapter (the Lawicel protocol).

python-can has this interface too, but it reads byte by byte, waits when there is nothing to read,
raises on noise and lets a truncated frame through, none of which a tick can afford.
"""

import re

from hil.protocol.frame import (
    CLASSIC_DATA_BYTES,
    FD_LENGTHS,
    MOST_DATA_BYTES,
    Frame,
    Garbled,
    is_identifier,
)
from hil.protocol.framing import Delimited

BITRATES = {  # and the digit of the command that sets each
    **{1000 * kbit: n for n, kbit in enumerate((10, 20, 50, 100, 125, 250, 500, 750))},
    800_000: 7,
    1_000_000: 8,
}
DOUBTFUL_BITRATES = (750_000, 800_000)  # one command gives either, by the adapter's make
DATA_BITRATES = (2_000_000, 5_000_000)
CLOSE = b"C\r"

_FRAME = re.compile(rb"([tdb][0-9A-Fa-f]{3}|[TDB][0-9A-Fa-f]{8})([0-9A-Fa-f])([0-9A-Fa-f]*)")
_NO_DATA = re.compile(rb"[zZCOL]?|[SY][0-9]|[rR][0-9A-Fa-f]+")  # replies, commands, remote frames
_TIMESTAMP_DIGITS = 4  # some adapters append their own time, which is of no use to the bench


def opening(bitrate: int, data_bitrate: int | None) -> list[bytes]:
    """The commands that put an adapter on the bus."""
    data_rate = [b"Y%d\r" % (data_bitrate // 1_000_000)] if data_bitrate else []
    return [CLOSE, b"S%d\r" % BITRATES[bitrate], *data_rate, b"O\r"]


class SlcanFraming(Delimited):
    delimiter = b"\r"
    longest = 1 + 8 + 1 + 2 * MOST_DATA_BYTES + _TIMESTAMP_DIGITS

    def __init__(
        self,
        fd: bool = False,
        switch_rate: bool = False,
        classic: frozenset[tuple[int, bool]] = frozenset(),
    ) -> None:
        """Frame as CAN FD if `fd`, but as classic CAN what is in `classic` and fits."""
        self.classic = classic
        self._letter = b"B" if switch_rate else b"D" if fd else b"T"

    def pack(self, frame: Frame) -> bytes:
        fits = len(frame.data) <= CLASSIC_DATA_BYTES
        letter = b"T" if fits and (frame.id, frame.extended) in self.classic else self._letter
        letter = letter if frame.extended else letter.lower()
        address = b"%08X" % frame.id if frame.extended else b"%03X" % frame.id
        code = b"%X" % FD_LENGTHS.index(len(frame.data))
        line = letter + address + code + frame.data.hex().upper().encode()
        if isinstance(frame, Garbled):
            return _damaged(line, 1 + len(address), frame.damage)
        return line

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


def _damaged(line: bytes, length_at: int, damage: str) -> bytes:
    """A line with one of the `DAMAGES`. It has no checksum, so gets a letter among its digits."""

    def raised(at: int, by: int) -> bytes:
        return line[:at] + b"%X" % ((int(line[at : at + 1], 16) + by) % 16) + line[at + 1 :]

    return {
        "checksum": line[:1] + b"G" + line[2:],
        "surplus": line + b"0",
        "cut": line[:-1],
        "length_high": raised(length_at, 1),
        "length_low": raised(length_at, -1),
        "start": b"R" + line[1:],
        "identifier": raised(1, 8),
    }[damage]
