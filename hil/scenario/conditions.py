"""Conditions on signals. One that could never hold, or never fail, is refused: it tests nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from hil.actions.base import Extent, OnLine, Place, TrainNumber, unknown
from hil.actions.routes import route_index
from hil.actions.signals import FLAGS, SIGNALS, TRIPS, Signal
from hil.scenario.ranges import WHOLE, codes_of, range_of
from railmodel.junction import PLATFORMS, ROUTES, Move
from railmodel.schema import Fault

_OWNER_OF_KEY = {
    "train": "train",
    "block": "block",
    "points": "points",
    "junction": "route",
    "move": "route",
    "platform": "route",
}
_EQUAL_WITHIN = 0.005  # half the resolution of a code
_PASSING = (Signal.SPEED_KMH, Signal.POSITION_M, Signal.ACCELERATION_MS2, Signal.GAP_M)
_CODES = (Signal.CODE_KMH, Signal.CAB_CODE_KMH)

LISTED = BeforeValidator(lambda value: [value] if isinstance(value, dict | str) else value)


def one_of(what: str, names: Any) -> AfterValidator:
    """Annotates a word that must be one of `names`, in any case and with spaces for `_`."""

    def check(word: str) -> str:
        if (name := "_".join(word.lower().split())) not in names:
            raise ValueError(unknown(what, word, names))
        return name

    return AfterValidator(check)


def _parse_value(value: Any) -> Any:
    if isinstance(value, str):
        with suppress(ValueError):
            return _parse_value(float(value))
        return {"yes": True, "no": False}.get(value.lower(), value)
    if isinstance(value, list | dict) or (isinstance(value, float) and not math.isfinite(value)):
        raise ValueError("must be true, false, a number or the name of a trip")
    return value


class Reading(OnLine):
    """A signal, and whose it is."""

    signal: Annotated[str, one_of("signal", SIGNALS)]
    train: TrainNumber | None = None
    block: Place | None = None
    points: Place | None = None
    junction: Place | None = None
    move: Move | None = None
    platform: int | None = Field(default=None, ge=1, le=PLATFORMS)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value that satisfy it, inclusive."""
        return -math.inf, math.inf

    @property
    def subject(self) -> str:
        owner = [f"of {k} {v}" for k in _OWNER_OF_KEY if (v := getattr(self, k)) is not None]
        return " ".join([self.signal, *owner])

    def index(self, extent: Extent) -> int:
        """Returns the index of the train, block, points or route that the signal belongs to."""
        if self.junction and self.move and self.platform:
            return ROUTES * extent.junction(self.junction) + route_index(self.move, self.platform)
        if self.block or self.points:
            return extent.block(self.block) if self.block else extent.points(self.points or 0)
        return (self.train or 1) - 1

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        owner = SIGNALS[self.signal].owner
        for key, names in _OWNER_OF_KEY.items():
            if names == owner and getattr(self, key) is None:
                yield ("signal",), f"{self.signal} is a signal of the {owner}, so `{key}` is needed"
            elif names != owner and getattr(self, key) is not None:
                yield (key,), f"{self.signal} is a signal of the {owner}, not of the {names}"


class Condition(Reading):
    """A signal and its bounds. A flag with no bounds must be true."""

    above: float | None = None
    below: float | None = None
    equals: Annotated[bool | float | str | None, BeforeValidator(_parse_value)] = None

    @property
    def bounds(self) -> tuple[float, float]:
        if self.above is None and self.below is None:
            wanted = True if self.equals is None else self.equals
            value = TRIPS[wanted] if isinstance(wanted, str) else float(wanted)
            return value - _EQUAL_WITHIN, value + _EQUAL_WITHIN
        return (
            -math.inf if self.above is None else math.nextafter(self.above, math.inf),
            math.inf if self.below is None else math.nextafter(self.below, -math.inf),
        )

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from super().validate_for(extent)
        yield from list(self._bad_bounds()) or self._never_holds(extent)

    def always_holds(self, extent: Extent) -> bool:
        least, most = range_of(SIGNALS[self.signal], extent)
        return self.bounds[0] <= least and most <= self.bounds[1]

    def misses_every_code(self, extent: Extent, injected_kmh: Iterable[float]) -> Iterator[Fault]:
        """Refuses bounds that hold no code. An open bound may stay: a faulty unit can pass it."""
        (low, high), codes_kmh = self.bounds, {*codes_of(extent), *injected_kmh}
        closed = SIGNALS[self.signal] in _CODES and -math.inf < low and high < math.inf
        if closed and not any(low <= code_kmh <= high for code_kmh in codes_kmh):
            nearest = min(sorted(codes_kmh), key=lambda code_kmh: abs(code_kmh - (low + high) / 2))
            cause = f"no code of this plan is {self._wanted}; the nearest is {nearest:g}"
            yield ("above" if self.equals is None else "equals",), cause

    def _bad_bounds(self) -> Iterator[Fault]:
        signal, ranged = SIGNALS[self.signal], (self.above, self.below) != (None, None)
        if signal in FLAGS:
            if ranged or self.equals not in (None, True, False):
                yield ("signal",), f"{self.signal} is a flag, so it `equals` true or false"
        elif ranged == (self.equals is not None):
            yield ("signal",), "needs either `equals`, or `above` or `below` or both"
        elif isinstance(self.equals, str) and signal == Signal.TRIP:
            if self.equals not in TRIPS:
                yield ("equals",), unknown("trip", self.equals, TRIPS)
        elif isinstance(self.equals, str | bool):
            yield ("equals",), f"must be a number, not {self.equals}"
        elif self.bounds[0] > self.bounds[1]:
            yield ("below",), "must be greater than `above`"

    def _never_holds(self, extent: Extent) -> Iterator[Fault]:
        """Refuses a value that the signal never has, or has only between two ticks."""
        signal, (low, high) = SIGNALS[self.signal], self.bounds
        least, most = range_of(signal, extent)
        if high < least or low > most:
            yield ("signal",), f"{self.signal} runs from {least:g} to {most:g}, so this never holds"
        elif signal in WHOLE and math.ceil(max(low, least)) > min(high, most):
            yield ("signal",), f"{self.signal} is a whole number, so this never holds"
        elif signal in (*_PASSING, Signal.TIME_S) and self.equals is not None:
            rests_there = self.equals == 0 and signal in (Signal.SPEED_KMH, Signal.ACCELERATION_MS2)
            if not (rests_there or (signal == Signal.TIME_S and float(self.equals).is_integer())):
                yield ("equals",), f"{self.signal} may pass it between two ticks: use `above`"

    @property
    def _wanted(self) -> str:
        bounds = [f"{k} {v:g}" for k in ("above", "below") if (v := getattr(self, k)) is not None]
        wanted = str(True if self.equals is None else self.equals).lower().removesuffix(".0")
        return " and ".join(bounds) or wanted

    def __str__(self) -> str:
        return f"{self.subject} is {self._wanted}"


Conditions = Annotated[tuple[Condition, ...], LISTED]  # all of which must hold


def contradiction(conditions: Sequence[Condition], extent: Extent) -> str:
    """Why some conditions cannot all hold at once, if two of them plainly exclude each other."""
    for one, other in combinations(conditions, 2):
        signal, low, high = _as_bounds(one, extent)
        other_signal, other_low, other_high = _as_bounds(other, extent)
        alike = (signal, one.index(extent)) == (other_signal, other.index(extent))
        if alike and max(low, other_low) > min(high, other_high):
            return f"`{one}` and `{other}` cannot hold together"
    return ""


def _as_bounds(condition: Condition, extent: Extent) -> tuple[Signal, float, float]:
    """Returns a signal and bounds, with standing put as a speed and a head block as a position."""
    signal, (low, high) = SIGNALS[condition.signal], condition.bounds
    if signal == Signal.STANDING and high > 1:
        return Signal.SPEED_KMH, 0.0, 0.0
    if signal == Signal.HEAD_BLOCK and extent.layout and not extent.double_track:
        first, last = math.ceil(max(low, 1)), math.floor(min(high, extent.blocks))
        blocks = extent.layout.blocks
        return Signal.POSITION_M, blocks[first - 1].start_m, blocks[last - 1].end_m
    return signal, low, high
