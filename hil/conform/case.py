"""A case: a requirement, a limit, and a function that measures."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, TypeVar

S = TypeVar("S")


class Framing(IntEnum):
    """What a link carries, and what a case needs it to carry."""

    NONE = 0
    ANY = 1
    NATIVE = 2


class UnmetError(Exception):
    """The unit did not do what a case was waiting for."""


@dataclass(frozen=True)
class Limit:
    unit: str
    low: float = -math.inf
    high: float = math.inf

    def admits(self, value: float) -> bool:
        return self.low <= round(value, 6) <= self.high

    def words(self, value: float) -> str:
        return f"{round(value, 3) + 0:g} {self.unit}".rstrip()

    def __str__(self) -> str:
        if self.low == -math.inf:
            return f"at most {self.words(self.high)}"
        if self.high == math.inf:
            return f"at least {self.words(self.low)}"
        return f"{round(self.low, 3):g} to {self.words(self.high)}"


def at_most(high: float, unit: str) -> Limit:
    return Limit(unit, high=high)


@dataclass(frozen=True)
class ConformanceCase(Generic[S]):
    name: str
    requirement: str
    quantity: str
    limit: Callable[[S], Limit]
    measure: Callable[[S], float]
    needs: Framing
    wire: str  # one that it works, and that a mapping may leave out


@dataclass
class Cases(Generic[S]):
    """A decorator that collects cases. A function's docstring is its requirement."""

    kind: str
    wire: str = ""
    listed: list[ConformanceCase[S]] = field(default_factory=list)

    def __call__(
        self, quantity: str, limit: Limit | Callable[[S], Limit], needs: Framing = Framing.NONE
    ) -> Callable[[Callable[[S], float]], None]:
        def collect(measure: Callable[[S], float]) -> None:
            name = f"{self.kind}.{measure.__name__}"
            requirement = " ".join((measure.__doc__ or "").split())
            limit_on = limit if callable(limit) else lambda _: limit
            self.listed.append(
                ConformanceCase(name, requirement, quantity, limit_on, measure, needs, self.wire)
            )

        return collect
