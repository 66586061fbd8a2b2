"""Counters and checksums: AUTOSAR's end-to-end profiles 1, 5 and 11, and the base of any other."""

import binascii
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

DataIdMode = Literal["both", "alternating", "low", "nibble"]
_SAE_J1850 = 0x1D


class Protection(ABC):
    """Guards the frames of one message of one unit. It keeps no state: the codec does."""

    counts: int  # the counter runs from 0 to one less than this
    bits: frozenset[int] = frozenset()  # that it writes, each as 8 × byte + bit

    @abstractmethod
    def protect(self, data: bytearray, count: int) -> None:
        """Write the counter, which is `count` modulo `counts`, and then the checksum."""

    @abstractmethod
    def check(self, data: bytes) -> int | None:
        """The counter of a sound frame, or None."""


class Profile5(Protection):
    """CRC-16/CCITT-FALSE, low byte first, then a byte of counter."""

    counts = 256

    def __init__(self, data_id: int, offset: int = 0) -> None:
        self._data_id, self._at = data_id.to_bytes(2, "little"), offset
        self.bits = frozenset(range(8 * offset, 8 * offset + 24))

    def protect(self, data: bytearray, count: int) -> None:
        data[self._at + 2] = count % self.counts
        data[self._at : self._at + 2] = self._crc(bytes(data))

    def check(self, data: bytes) -> int | None:
        return data[self._at + 2] if data[self._at : self._at + 2] == self._crc(data) else None

    def _crc(self, data: bytes) -> bytes:
        covered = data[: self._at] + data[self._at + 2 :] + self._data_id
        return binascii.crc_hqx(covered, 0xFFFF).to_bytes(2, "little")


class Profile1(Protection):
    """A byte of CRC-8, then a counter in the low nibble. Profile 11 is the same on the wire."""

    counts = 15

    def __init__(self, data_id: int, offset: int = 0, mode: DataIdMode = "both") -> None:
        low, high = data_id.to_bytes(2, "little")
        self._at, self._nibble = offset, high & 0xF if mode == "nibble" else None
        self._seeds = {  # for even and for odd counters
            "both": ([low, high], [low, high]),
            "alternating": ([low], [high]),
            "low": ([low], [low]),
            "nibble": ([low, 0], [low, 0]),
        }[mode]
        self.bits = frozenset(range(8 * offset, 8 * offset + (16 if mode == "nibble" else 12)))

    def protect(self, data: bytearray, count: int) -> None:
        high = data[self._at + 1] >> 4 if self._nibble is None else self._nibble
        data[self._at + 1] = high << 4 | count % self.counts
        data[self._at] = self._crc(bytes(data))

    def check(self, data: bytes) -> int | None:
        high, counter = divmod(data[self._at + 1], 16)
        sound = data[self._at] == self._crc(data) and self._nibble in (None, high)
        return counter if sound and counter < self.counts else None

    def _crc(self, data: bytes) -> int:
        crc, seed = 0, self._seeds[data[self._at + 1] & 1]
        for byte in (*seed, *data[: self._at], *data[self._at + 1 :]):
            crc = _CRC8[crc ^ byte]
        return crc


class LifeCounter(Protection):
    """A counter anywhere in the frame, and no checksum."""

    def __init__(self, bits: Sequence[int], counts: int) -> None:
        """Count in `bits`, which are given with the least significant first."""
        self._places, self.bits, self.counts = [divmod(b, 8) for b in bits], frozenset(bits), counts

    def protect(self, data: bytearray, count: int) -> None:
        for index, (byte, bit) in enumerate(self._places):
            data[byte] = data[byte] & ~(1 << bit) | (count % self.counts >> index & 1) << bit

    def check(self, data: bytes) -> int | None:
        counter = sum((data[at] >> bit & 1) << i for i, (at, bit) in enumerate(self._places))
        return counter if counter < self.counts else None


def _crc8_of(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 ^ (_SAE_J1850 if byte & 0x80 else 0)) & 0xFF
    return byte


_CRC8 = bytes(map(_crc8_of, range(256)))
