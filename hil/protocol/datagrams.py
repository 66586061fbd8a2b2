"""One frame in one UDP datagram: bare, behind its identifier, or as TRDP process data."""

import struct
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

from hil.protocol.frame import Frame

TRDP_PORT = 17224
MOST_DATASET_BYTES = 1432
# Sequence counter, version, type, comId, two topology counters, length, and fields for replies
_PROCESS_DATA = struct.Struct(">IH2sIIII12x")
_FCS = struct.Struct("<I")
_IDENTIFIER = struct.Struct(">I")
_VERSION, _PUSHED = 0x0100, b"Pd"
_COUNTS = 1 << 32


class Header(ABC):
    """What goes before the data. It is given an example of each frame that is to be heard."""

    def __init__(self, heard: Sequence[Frame]) -> None:
        self._extended = {frame.id: frame.extended for frame in heard}

    @abstractmethod
    def wrap(self, frame: Frame) -> bytes: ...

    @abstractmethod
    def unwrap(self, datagram: bytes) -> Frame | None:
        """The frame in a datagram; None if it holds no news. Raises `ValueError` if damaged."""

    def _frame(self, identifier: int, data: bytes) -> Frame:
        return Frame(identifier, data, self._extended.get(identifier, True))


class NoHeader(Header):
    """Bare data. The messages that are heard are told apart by their lengths."""

    def __init__(self, heard: Sequence[Frame]) -> None:
        super().__init__(heard)
        self._by_length = {len(frame.data): frame.id for frame in heard}

    def wrap(self, frame: Frame) -> bytes:
        return frame.data

    def unwrap(self, datagram: bytes) -> Frame:
        if len(datagram) not in self._by_length:
            raise ValueError("no message has this length")
        return self._frame(self._by_length[len(datagram)], datagram)


class IdHeader(Header):
    """The identifier in four bytes, the highest first."""

    def wrap(self, frame: Frame) -> bytes:
        return _IDENTIFIER.pack(frame.id) + frame.data

    def unwrap(self, datagram: bytes) -> Frame:
        if len(datagram) < _IDENTIFIER.size:
            raise ValueError("too short")
        return self._frame(_IDENTIFIER.unpack_from(datagram)[0], datagram[_IDENTIFIER.size :])


class TrdpHeader(Header):
    """Pushed process data of IEC 61375-2-3. The identifier is the comId."""

    def __init__(self, heard: Sequence[Frame]) -> None:
        super().__init__(heard)
        self._sent, self._last_heard = Counter[int](), dict[int, int]()

    def wrap(self, frame: Frame) -> bytes:
        sequence, length = self._sent[frame.id] % _COUNTS, len(frame.data)
        self._sent[frame.id] += 1
        header = _PROCESS_DATA.pack(sequence, _VERSION, _PUSHED, frame.id, 0, 0, length)
        return header + _FCS.pack(zlib.crc32(header)) + frame.data + bytes(-length % 4)

    def unwrap(self, datagram: bytes) -> Frame | None:
        """The frame; None if it is repeated, older, or the first of a restarted sender."""
        header, start = datagram[: _PROCESS_DATA.size], _PROCESS_DATA.size + _FCS.size
        if datagram[len(header) : start] != _FCS.pack(zlib.crc32(header)):
            raise ValueError("wrong checksum")
        sequence, version, kind, com_id, _, _, length = _PROCESS_DATA.unpack(header)
        if version >> 8 != _VERSION >> 8 or length > min(MOST_DATASET_BYTES, len(datagram) - start):
            raise ValueError("wrong version or length")
        if kind != _PUSHED:
            return None
        if com_id in self._extended:
            last, self._last_heard[com_id] = self._last_heard.get(com_id), sequence
            if last is not None and not 0 < (sequence - last) % _COUNTS < _COUNTS // 2:
                return None
        return self._frame(com_id, datagram[start : start + length])


HEADERS: dict[str, type[Header]] = {"none": NoHeader, "id": IdHeader, "trdp": TrdpHeader}
