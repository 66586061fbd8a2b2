"""The wires of every unit in one block of memory: records to a kernel, flat floats to a codec."""

from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np

from railmodel.records import Floats, Record, Table
from railmodel.wires import EncoderWires, OnboardWires

UnitKind = Literal["onboard", "encoder"]
_FLOAT_BYTES = 8


@dataclass(frozen=True)
class Units:
    """Some onboard units and encoders, by the numbers of their trains and blocks."""

    onboard: tuple[int, ...] = ()
    encoder: tuple[int, ...] = ()


class Wiring:
    """One end's copy of the wires. The unit numbered n is at index n − 1."""

    def __init__(self, trains: int, blocks: int) -> None:
        self._encoders_from = trains * _floats(OnboardWires)
        self.values: Floats = np.zeros(self._encoders_from + blocks * _floats(EncoderWires))
        onboard, encoders = np.split(self.values, [self._encoders_from])
        self.onboard = cast(Table[OnboardWires], onboard.view((np.record, OnboardWires.layout)))
        self.encoders = cast(Table[EncoderWires], encoders.view((np.record, EncoderWires.layout)))

    def slot(self, kind: UnitKind, number: int, path: str) -> int:
        """Where in `values` a record or field such as `inputs.cab` of one unit starts."""
        record = OnboardWires if kind == "onboard" else EncoderWires
        first = 0 if kind == "onboard" else self._encoders_from
        return first + (number - 1) * _floats(record) + field_slot(kind, path)


def field_slot(kind: UnitKind, path: str) -> int:
    """How many floats into a unit's wires `path` starts."""
    layout: Any = (OnboardWires if kind == "onboard" else EncoderWires).layout
    offset = 0
    for name in path.split("."):
        layout, start = layout.fields[name][:2]
        offset += start
    return offset // _FLOAT_BYTES


def _floats(record: type[Record]) -> int:
    return record.layout.itemsize // _FLOAT_BYTES
