"""The wires of every unit in one block of memory: records to a kernel, flat floats to a codec."""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np

from railmodel.records import Floats, Record, Table
from railmodel.wires import EncoderWires, OnboardWires, PointsWires

if TYPE_CHECKING:
    from hil.protocol.merging import MessageMerger

UnitKind = Literal["onboard", "encoder", "points"]
_FLOAT_BYTES = 8


class UnitKindSpec(NamedTuple):
    wires: type[Record]
    owner: str  # what its number counts
    key: str  # under which a bench file lists it
    vital: str  # the wire that shows it to be alive
    idle_input: str  # the wire that it is sent even when nothing is running


KINDS: dict[UnitKind, UnitKindSpec] = {
    "onboard": UnitKindSpec(OnboardWires, "train", "trains", "outputs.demands", "inputs.cab"),
    "encoder": UnitKindSpec(EncoderWires, "block", "blocks", "telegram.code", "track"),
    "points": UnitKindSpec(PointsWires, "points", "points", "state", "call"),
}


@dataclass(frozen=True)
class Units:
    """Some onboard units, encoders and points controllers, by number."""

    onboard: tuple[int, ...] = ()
    encoder: tuple[int, ...] = ()
    points: tuple[int, ...] = ()

    @classmethod
    def gather(cls, units: Iterable[tuple[UnitKind, int]]) -> Self:
        ordered = sorted(set(units))
        return cls(**{kind: tuple(n for k, n in ordered if k == kind) for kind in KINDS})

    def of(self, kind: UnitKind) -> tuple[int, ...]:
        numbers: tuple[int, ...] = getattr(self, kind)
        return numbers

    def __iter__(self) -> Iterator[tuple[UnitKind, int]]:
        return ((kind, number) for kind in KINDS for number in self.of(kind))

    def __and__(self, other: "Units") -> Self:
        return self.gather(set(self) & set(other))

    def __or__(self, other: "Units") -> Self:
        return self.gather([*self, *other])

    def __bool__(self) -> bool:
        return any(map(self.of, KINDS))

    def __str__(self) -> str:
        """The units in words, such as `train 1 and blocks 3-10, 15`."""
        return " and ".join(
            f"{kind.key if len(numbers) > 1 else kind.owner} {_ranges(numbers)}"
            for name, kind in KINDS.items()
            if (numbers := self.of(name))
        )


class Wiring:
    """One end's copy of the wires. The unit numbered n is at index n − 1."""

    def __init__(self, trains: int, blocks: int, points: int = 0) -> None:
        self._counts: dict[UnitKind, int] = {"onboard": trains, "encoder": blocks, "points": points}
        *starts, end = accumulate((self._counts[k] * _floats(k) for k in KINDS), initial=0)
        self._starts = dict(zip(KINDS, starts, strict=True))
        self.values: Floats = np.zeros(end)
        self.onboard: Table[OnboardWires] = self._table("onboard")
        self.encoders: Table[EncoderWires] = self._table("encoder")
        self.points: Table[PointsWires] = self._table("points")
        self.mergers: dict[tuple[str, int], MessageMerger] = {}  # by message and unit number

    @property
    def every_unit(self) -> Units:
        return Units(**{kind: tuple(range(1, n + 1)) for kind, n in self._counts.items()})

    def slot(self, kind: UnitKind, number: int, path: str) -> int:
        """Where in `values` a record or field such as `inputs.cab` of one unit starts."""
        return self._starts[kind] + (number - 1) * _floats(kind) + field_slot(kind, path)

    def silent(self, units: Units) -> Units:
        """Those of `units` that are not being heard."""
        return Units.gather(
            (kind, number)
            for kind, number in units
            if not self.values[self.slot(kind, number, KINDS[kind].vital)]
        )

    def _table(self, kind: UnitKind) -> Any:
        floats = self.values[self._starts[kind] :][: self._counts[kind] * _floats(kind)]
        return floats.view((np.record, KINDS[kind].wires.layout))


@functools.cache
def field_slot(kind: UnitKind, path: str) -> int:
    """How many floats into a unit's wires `path` starts."""
    layout: Any = KINDS[kind].wires.layout
    offset = 0
    for name in path.split("."):
        layout, start = layout.fields[name][:2]
        offset += start
    return offset // _FLOAT_BYTES


def _floats(kind: UnitKind) -> int:
    return KINDS[kind].wires.layout.itemsize // _FLOAT_BYTES


def _ranges(numbers: tuple[int, ...]) -> str:
    known = set(numbers)
    firsts = [n for n in numbers if n - 1 not in known]
    lasts = [n for n in numbers if n + 1 not in known]
    return ", ".join(f"{a}-{b}" if a < b else f"{a}" for a, b in zip(firsts, lasts, strict=True))
