"""The frame: what a codec makes and a transport carries."""

from typing import NamedTuple

CLASSIC_DATA_BYTES = 8
MOST_DATA_BYTES = 64
FD_LENGTHS = (*range(9), 12, 16, 20, 24, 32, 48, 64)  # by data length code, ISO 11898-1
# Each leaves the frame's own bytes as they are, so that only the framing can tell.
DAMAGES = ("checksum", "surplus", "cut", "length_high", "length_low", "start", "identifier")


class Frame(NamedTuple):
    id: int
    data: bytes
    extended: bool = True


class Garbled(Frame):
    """A frame that the bench's own framings are to damage on the line, for a test."""

    damage = "checksum"  # one of `DAMAGES`

    @classmethod
    def of(cls, frame: Frame, damage: str) -> "Garbled":
        garbled = cls(*frame)
        garbled.damage = damage
        return garbled


def is_identifier(number: int, extended: bool) -> bool:
    return 0 <= number < 1 << (29 if extended else 11)
