"""Packs samples and frames in compressed chunks, since a row each would slow a fast run down."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_FRAME = struct.Struct("<dIHBH")  # time, identifier, link, flags, length; then the data
_SENT, _EXTENDED = 1, 2


class LoggedFrame(NamedTuple):
    t_s: float
    link: int  # its place in the run's list of links, from 0
    sent: bool  # by the bench
    id: int
    data: bytes
    extended: bool


def pack_samples(rows: bytes, row_size: int) -> bytes:
    """Compresses rows byte column by byte column, since like bytes compress better together."""
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return packer.compress(b"".join(rows[i::row_size] for i in range(row_size))) + packer.flush()


def unpack_samples(chunk: bytes, row_size: int) -> bytearray:
    planes = zlib.decompress(chunk)
    rows, count = bytearray(len(planes)), len(planes) // row_size
    for index in range(row_size):
        rows[index::row_size] = planes[index * count : (index + 1) * count]
    return rows


def pack_frames(frames: Iterable[tuple[float, int, bool, int, bytes, bool]]) -> bytes:
    packed = (
        _FRAME.pack(t_s, frame_id, link, sent * _SENT | extended * _EXTENDED, len(data)) + data
        for t_s, link, sent, frame_id, data, extended in frames
    )
    return zlib.compress(b"".join(packed), 1)


def unpack_frames(chunk: bytes) -> Iterator[LoggedFrame]:
    packed, end = zlib.decompress(chunk), 0
    while end < len(packed):
        t_s, frame_id, link, flags, length = _FRAME.unpack_from(packed, end)
        end += _FRAME.size + length
        sent, extended = bool(flags & _SENT), bool(flags & _EXTENDED)
        yield LoggedFrame(t_s, link, sent, frame_id, packed[end - length : end], extended)
