"""Frames on a stream of bytes: the serial framing, and the base of any other."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Sequence

from hil.protocol.frame import MOST_DATA_BYTES, Frame, Garbled, is_identifier

_EXTENDED = 1 << 31


class Framing(ABC):
    """The framing at one end of one stream. It must survive any bytes, and hold at most a frame."""

    rejected = 0  # stretches of the stream that were not frames

    @abstractmethod
    def encode(self, frames: Sequence[Frame]) -> bytes:
        """The bytes that carry a burst of frames."""

    @abstractmethod
    def decode(self, data: bytes) -> list[Frame]:
        """The frames that the next bytes of the stream complete."""


class Delimited(Framing):
    """A framing whose packets end in a byte that they never hold, so noise costs one packet."""

    delimiter: bytes
    longest: int  # of a packet, without the delimiter
    _begun = b""

    @abstractmethod
    def pack(self, frame: Frame) -> bytes:
        """A frame's packet, without the delimiter."""

    @abstractmethod
    def unpack(self, packet: bytes) -> Frame | None:
        """The frame in a packet; None if sound but no frame. Raises `ValueError` if damaged."""

    def encode(self, frames: Sequence[Frame]) -> bytes:
        """Join the packets. A first delimiter ends any noise since the last burst."""
        return self.delimiter.join([b"", *map(self.pack, frames), b""])

    def decode(self, data: bytes) -> list[Frame]:
        *packets, begun = (self._begun + data).split(self.delimiter)
        self.rejected += len(begun) > self.longest + 1  # a stream with no delimiter is noise too
        self._begun = begun[: self.longest + 1]
        frames = []
        for packet in filter(None, packets):
            try:
                if len(packet) > self.longest:
                    raise ValueError("too long")
                if frame := self.unpack(packet):
                    frames.append(frame)
            except ValueError:
                self.rejected += 1
        return frames


class SerialFraming(Delimited):
    """Identifier, data and CRC-32, stuffed by COBS and ended by a zero."""

    delimiter = b"\0"
    longest = 1 + 4 + MOST_DATA_BYTES + 4

    def pack(self, frame: Frame) -> bytes:
        body = (frame.id | _EXTENDED * frame.extended).to_bytes(4, "little") + frame.data
        plain = body + zlib.crc32(body).to_bytes(4, "little")
        return _damaged(plain, frame.damage) if isinstance(frame, Garbled) else stuff(plain)

    def unpack(self, packet: bytes) -> Frame:
        plain = unstuff(packet)
        body, crc = plain[:-4], int.from_bytes(plain[-4:], "little")
        if len(body) < 4 or zlib.crc32(body) != crc:
            raise ValueError("bad CRC")
        word = int.from_bytes(body[:4], "little")
        frame = Frame(word & ~_EXTENDED, body[4:], word >= _EXTENDED)
        if not is_identifier(frame.id, frame.extended):
            raise ValueError("bad identifier")
        return frame


def _damaged(plain: bytes, damage: str) -> bytes:
    """A packet with one of the `DAMAGES`. Its length is that of the last run of its stuffing."""
    packet = bytearray(stuff(plain))
    if damage == "checksum":
        crc = int.from_bytes(plain[-4:], "little")
        return stuff(plain[:-4] + (crc ^ 1 << crc % 32).to_bytes(4, "little"))
    if damage == "identifier":  # of more than 29 bits, under a right CRC
        body = plain[:3] + bytes([plain[3] | 0x20 << plain[-1] % 2]) + plain[4:-4]
        return stuff(body + zlib.crc32(body).to_bytes(4, "little"))
    if damage.startswith("length"):
        last_at = len(packet) - 1 - len(plain.rpartition(b"\0")[2])
        packet[last_at] = (packet[last_at] + (1 if damage == "length_high" else -1)) or 3
    return bytes(
        {"surplus": packet + b"\1", "cut": packet[:-1], "start": b"\1" + packet}.get(damage, packet)
    )


def stuff(plain: bytes) -> bytes:
    """Consistent overhead byte stuffing (Cheshire and Baker, 1999), of fewer than 254 bytes."""
    return b"".join([bytes([len(run) + 1]) + run for run in plain.split(b"\0")])


def unstuff(packet: bytes) -> bytes:
    runs, start = [], 0
    while start < len(packet):
        end = start + packet[start]
        if not start < end <= len(packet):
            raise ValueError("bad stuffing")
        runs.append(packet[start + 1 : end])
        start = end
    return b"\0".join(runs)
