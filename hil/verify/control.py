"""The control table: what a block must show for each state of the blocks ahead."""

from typing import NamedTuple

from trackside.signalling import Signalling

ControlLines = dict[float, tuple[int, int]]  # by code: the first and last block that must be clear


class Aspect(NamedTuple):
    code_kmh: float
    absolute_stop: bool

    def __str__(self) -> str:
        if self.code_kmh == 0:
            return "absolute stop" if self.absolute_stop else "stop"
        return f"{self.code_kmh:g} km/h" + " with absolute stop" * self.absolute_stop

    def exceeds(self, other: "Aspect") -> bool:
        """Whether it allows anything that `other` does not."""
        return self.code_kmh > other.code_kmh or other.absolute_stop > self.absolute_stop


def code_sequence(signalling: Signalling, civil_kmh: float) -> list[Aspect]:
    """A block's aspects with 0, 1, 2… blocks clear ahead. The last holds for any more."""
    overlap = [Aspect(0.0, True)] * signalling.overlap
    return overlap + [Aspect(min(code, civil_kmh), False) for code in sorted(signalling.codes_kmh)]


def control_lines(sequence: list[Aspect], block: int, last_block: int) -> ControlLines:
    """The same table as a signal engineer writes it. No line reaches beyond `last_block`."""
    lines: ControlLines = {}
    for clear, aspect in enumerate(sequence):
        if aspect.code_kmh and block < last_block:
            lines.setdefault(aspect.code_kmh, (block + 1, min(block + clear, last_block)))
    return lines
