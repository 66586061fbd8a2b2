"""Families of cases: one procedure, crossed with the classes of input that could matter to it."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hil.oracle.requirements import Req
from hil.protocol.wiring import UnitKind

_CROSSED_IN_FULL = 16  # with more combinations than this, every pair of classes is tried


class UnmetError(Exception):
    """The unit did not do what a case was waiting for."""


class NotTestedError(Exception):
    """A case cannot be run on this unit, link or plan. The message says why."""


@dataclass(frozen=True)
class PassLimit:
    unit: str
    low: float = -math.inf
    high: float = math.inf

    def admits(self, value: float) -> bool:
        return self.low - 1e-6 <= value <= self.high + 1e-6

    def words(self, value: float) -> str:
        return f"{round(value, 3) + 0:g} {self.unit}".rstrip()

    def __str__(self) -> str:
        if (self.low, self.high) == (-math.inf, math.inf):
            return "as the oracle allows"
        if self.low == -math.inf:
            return f"at most {self.words(self.high)}"
        if self.high == math.inf:
            return f"at least {self.words(self.low)}"
        return f"{round(self.low, 3):g} to {self.words(self.high)}"


class Measure(NamedTuple):
    """A figure for the report. A limit on it is checked besides all that the oracle checks."""

    quantity: str
    value: float
    limit: PassLimit


def measured(quantity: str, value: float, unit: str, at_most: float = math.inf) -> Measure:
    return Measure(quantity, value, PassLimit(unit, high=at_most))


Procedure = Callable[..., Measure | None]


@dataclass(frozen=True)
class Family:
    name: str
    kind: UnitKind
    purpose: str
    shows: tuple[Req, ...]  # each must have demanded something of the unit
    nears: tuple[Req, ...]  # each must have come close, and demanded that the unit hold back
    borders: tuple[Req, ...]  # it stays just inside the threshold of each, by its own design
    measures: tuple[Req, ...]  # its own figure, and no checker, decides these
    aims: Callable[..., tuple[Req, ...]]  # more for `shows`, by a case's classes
    procedure: Procedure


@dataclass(frozen=True)
class ConformanceCase:
    family: Family
    classes: Mapping[str, Any]
    rank: int  # within its family; the first goes by the family's name alone

    @property
    def name(self) -> str:
        labels = [f"{axis}={value}" for axis, value in self.classes.items()] if self.rank else []
        return "/".join([self.family.name, *labels])

    @property
    def shows(self) -> tuple[Req, ...]:
        return *self.family.shows, *self.family.aims(**self.classes)

    @property
    def requirements(self) -> tuple[Req, ...]:
        """The requirements that it aims at, chief first. The oracle judges all others too."""
        family = self.family
        return tuple(dict.fromkeys((*family.measures, *self.shows, *family.nears, *family.borders)))

    @property
    def requirement(self) -> str:
        return f"{', '.join(map(str, self.requirements)) or 'All'}: {self.family.purpose}"


@dataclass
class Cases:
    """A decorator that collects cases. A procedure's docstring is their purpose."""

    kind: UnitKind
    listed: list[ConformanceCase] = field(default_factory=list)

    def __call__(
        self,
        *shows: Req,
        nears: tuple[Req, ...] = (),
        borders: tuple[Req, ...] = (),
        measures: tuple[Req, ...] = (),
        aims: Callable[..., tuple[Req, ...]] = lambda **_: (),
        unless: Callable[..., object] = lambda **_: False,
        name: str = "",
        **axes: Sequence[Any],
    ) -> Callable[[Procedure], Procedure]:
        """Register a family. Each of `axes` is an argument and its classes, plainest first."""

        def collect(procedure: Procedure) -> Procedure:
            purpose = " ".join((procedure.__doc__ or "").split())
            title = f"{self.kind}.{name or procedure.__name__}"
            family = Family(
                title, self.kind, purpose, shows, nears, borders, measures, aims, procedure
            )
            rows = (dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values()))
            chosen = _covering([row for row in rows if not unless(**row)])
            self.listed += [ConformanceCase(family, row, n) for n, row in enumerate(chosen)]
            return procedure

        return collect


def _covering(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Choose rows that cover all pairs of classes. Those that bring most that is new come first."""
    in_full, seen = len(rows) <= _CROSSED_IN_FULL, set[object]()
    waiting = [(row, set(row.items()), set(itertools.combinations(row.items(), 2))) for row in rows]
    while waiting:
        best = max(waiting, key=lambda each: (len(each[1] - seen), len(each[2] - seen)))
        row, singles, pairs = best
        if not in_full and singles | pairs <= seen:
            return
        yield row
        seen |= singles | pairs
        waiting.remove(best)
