"""What a codec makes and a transport carries."""

from typing import NamedTuple

CLASSIC_DATA_BYTES = 8
MOST_DATA_BYTES = 64
FD_LENGTHS = (*range(9), 12, 16, 20, 24, 32, 48, 64)  # by data length code, ISO 11898-1


class Frame(NamedTuple):
    id: int
    data: bytes
    extended: bool = True


class Garbled(Frame):
    """A frame that the bench's own framings are to damage on the line, for a test."""

    __slots__ = ()


def is_identifier(number: int, extended: bool) -> bool:
    return 0 <= number < 1 << (29 if extended else 11)
