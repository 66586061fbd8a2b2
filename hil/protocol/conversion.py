"""Between the value on one of the bench's wires and the raw value of a user's signal."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from cantools.database.can import Signal

from hil.protocol.catalogue import MessageSpec, SignalSpec
from hil.protocol.mappingfile import SignalMap
from railmodel.files.quantities import DURATION, GRADIENT, LENGTH, SPEED, squeeze
from railmodel.wires import ODOMETER_WRAP_M

_KMH = {**SPEED.units, "cm/s": 0.036, "mm/s": 0.0036}
_UNITS: dict[str, Mapping[str, float]] = {  # by the bench's unit: how many of it each other one is
    "": {"": 1, "-": 1, "%": 0.01},
    "km/h": _KMH,
    "m/s": {name: factor / 3.6 for name, factor in _KMH.items()},
    "m": {**LENGTH.units, "dm": 0.1, "cm": 0.01, "mm": 0.001},
    "s": {**DURATION.units, "ms": 0.001},
    "permille": {name: factor for name, factor in GRADIENT.units.items() if factor},
}
_LIMITS = ("signal_kmh", "running_kmh", "restriction_kmh", "distance_m")  # never rounded up
_SAME_CODE = 0.05  # how far a value table may be from the plan's code
_SLACK = 1e-6


class Inexpressible(ValueError):
    """One side has a value that the other has no way to say."""


@dataclass(frozen=True)
class Conversion:
    """The bench's value is raw × `scale` + `offset`, or is looked up in `table`."""

    theirs: Signal
    message: MessageSpec
    ours: SignalSpec
    scale: float
    offset: float
    table: Mapping[int, float] | None
    raw_range: tuple[float, float]

    @cached_property
    def wire(self) -> str:
        return f"{self.message.name}.{self.ours.name}"

    @cached_property
    def wraps_at(self) -> float | None:
        """An odometer fills its signal's bits, and then starts again."""
        is_count = self.ours.name == "odometer_m"
        return abs(self.scale) * 2**self.theirs.length if is_count else None

    @cached_property
    def precision(self) -> float:
        """The most by which a value may change on its way through the user's signal."""
        if self.table is not None:
            return _SAME_CODE if self.ours.name in _LIMITS else _SLACK
        return self.ours.scale / 2 if self.theirs.is_float else abs(self.scale)

    def to_raw(self, value: float) -> float:
        if self.table is not None:
            return self._code_for(value, self.table)
        if self.ours.name == "speed_ms":
            value = self._wheel_speed(value)
        steps, (low, high) = (value - self.offset) / self.scale, self.raw_range
        if self.wraps_at:
            return (round(steps) - int(low)) % (1 << self.theirs.length) + int(low)
        if self.ours.name == "clear_ahead":  # the nearest blocks; clipping would show all clear
            return int(value) & int(high)
        if not (low - 1 < steps < high + 1 or self._may_be_clipped(value, steps)):
            raise Inexpressible(
                f"{self.wire} = {value:g} is beyond the range of {self.theirs.name}"
            )
        if not self.theirs.is_float:
            steps = self._rounded(steps)
        return min(max(steps, low), high)

    def to_wire(self, raw: float) -> float:
        """An odometer is returned as the user's signal counts it."""
        low, high = self.raw_range
        value = raw * self.scale + self.offset if self.table is None else self.table.get(int(raw))
        if value is None or not low <= raw <= high:
            raise Inexpressible(self.theirs.name)
        if self.wraps_at:
            return value
        if not (self._is_loose or self.ours.low - _SLACK <= value <= self.ours.high + _SLACK):
            raise Inexpressible(self.theirs.name)
        return min(max(round(value, 9), self.ours.low), self.ours.high)

    @cached_property
    def _is_loose(self) -> bool:
        return self.message.name == "Display" or self.ours.name in ("restriction_kmh", "distance_m")

    @cached_property
    def _is_unsigned(self) -> bool:
        return min(raw * self.scale + self.offset for raw in self.raw_range) >= 0

    def _wheel_speed(self, speed_ms: float) -> float:
        """A signal with no sign gives the magnitude, and only a wheel at rest gives 0."""
        if self._is_unsigned:
            speed_ms = abs(speed_ms)
        if speed_ms == 0 or self.theirs.is_float:
            return speed_ms
        return math.copysign(max(abs(speed_ms), abs(self.scale)), speed_ms)

    def _may_be_clipped(self, value: float, steps: float) -> bool:
        """What is only shown may be, and a restriction or an authority if that makes it tighter."""
        nearest = min(max(steps, self.raw_range[0]), self.raw_range[1]) * self.scale + self.offset
        return self._is_loose and (self.ours.name not in _LIMITS or nearest <= value)

    def _rounded(self, steps: float) -> int:
        """To the safe side, where there is one: a lower limit, or a steeper fall."""
        if self.ours.name not in (*_LIMITS, "downgrade_permille"):
            return round(steps)
        down = (self.scale > 0) == (self.ours.name in _LIMITS)
        return math.floor(steps + _SLACK) if down else math.ceil(steps - _SLACK)

    def _code_for(self, value: float, table: Mapping[int, float]) -> int:
        near = _SAME_CODE if self.ours.name in _LIMITS else _SLACK
        below = [raw for raw, meaning in table.items() if meaning <= value + near]
        code = max(below, key=table.__getitem__, default=None)
        if code is None or not (self._is_loose or table[code] >= value - near):
            raise Inexpressible(
                f"{self.wire} = {value:g} is not in the values of {self.theirs.name}"
            )
        return code


class Odometer:
    """Carries a count that wraps at one length over to one that wraps at another."""

    def __init__(self) -> None:
        self._count = self._total_m = 0.0
        self._mark = self._mark_m = 0.0

    def follow(self, count_m: float, wraps_at: float) -> float:
        """The distance run, never wrapped."""
        self._total_m += math.remainder(count_m - self._count, wraps_at)
        self._count = count_m
        return self._total_m

    def mark(self, count_m: float, wraps_at: float) -> float:
        """The distance run at a count that was passed just before it was first seen."""
        if count_m != self._mark:
            self._mark = count_m
            self._mark_m = self._total_m + math.remainder(count_m - self._count, wraps_at)
        return self._mark_m


def conversion(
    theirs: Signal, message: MessageSpec, ours: SignalSpec, how: SignalMap
) -> Conversion:
    """Raises `ValueError` with the cause."""
    if not theirs.scale:
        raise ValueError("has a factor of 0 in the DBC")
    table = {_code(theirs, key): value for key, value in how.values.items()} if how.values else None
    factor = 1.0 if table else how.scale or _unit_factor(theirs, ours, how.unit)
    scale, offset = theirs.scale * factor, theirs.offset * factor + how.offset
    is_count = ours.name == "odometer_m"
    raw_range = _bit_range(theirs) if is_count or table else _stated_range(theirs)
    found = Conversion(theirs, message, ours, scale, offset, table, raw_range)
    if theirs.is_float and (table or is_count):
        raise ValueError("is a float, which can be neither a code nor a count")
    if is_count and (table or (found.wraps_at or 0) < ODOMETER_WRAP_M / 10):
        raise ValueError(f"must count at least {ODOMETER_WRAP_M / 10:.0f} m before it wraps")
    if ours.name == "clear_ahead" and (table or (scale, offset) != (1, 0) or theirs.is_float):
        raise ValueError("is a set of bits, so it takes no scaling and no values")
    if stray := [v for v in (table or {}).values() if not ours.low <= v <= ours.high]:
        raise ValueError(f"{found.wire} runs from {ours.low:g} to {ours.high:g}, not {stray[0]:g}")
    found.to_raw(ours.safe)
    return found


def constant_raw(theirs: Signal, constant: float | str) -> float:
    """Raises `ValueError` with the cause."""
    if isinstance(constant, str):
        return _code(theirs, constant)
    raw, (low, high) = (constant - theirs.offset) / (theirs.scale or 1), _bit_range(theirs)
    if not low <= raw <= high:
        raise ValueError(f"{constant:g} does not fit in the signal's {theirs.length} bits")
    return raw if theirs.is_float else round(raw)


def _unit_factor(theirs: Signal, ours: SignalSpec, stated: str | None) -> float:
    unit = (theirs.unit or "") if stated is None else stated
    if (factor := _UNITS.get(ours.unit, {ours.unit: 1}).get(squeeze(unit))) is not None:
        return factor
    has = f"is in {unit}" if unit else "has no unit"
    wanted = f"in {ours.unit}" if ours.unit else "a plain number"
    raise ValueError(f"{has}, and {ours.name} is {wanted}; give its unit, a scale or values")


def _code(theirs: Signal, key: str) -> int:
    names = {str(name).strip(): raw for raw, name in (theirs.choices or {}).items()}
    try:
        raw = names[key] if key in names else int(key, 16 if key.lower()[:2] == "0x" else 10)
    except ValueError:
        known = f"its values are {', '.join(names)}" if names else "the DBC names none"
        raise ValueError(f"{key!r} is not the name of one of its values; {known}") from None
    low, high = _bit_range(theirs)
    if not low <= raw <= high:
        raise ValueError(f"{key} does not fit in the signal's {theirs.length} bits")
    return raw


def _bit_range(signal: Signal) -> tuple[float, float]:
    if signal.is_float:
        largest = 6.5e4 if signal.length == 16 else 3.4e38
        return -largest, largest
    low = -(1 << signal.length - 1) if signal.is_signed else 0
    return low, low + (1 << signal.length) - 1


def _stated_range(signal: Signal) -> tuple[float, float]:
    """cantools does not check it when it decodes, and units say "invalid" by exceeding it."""
    low, high = _bit_range(signal)
    if signal.minimum is None or signal.maximum is None or signal.minimum >= signal.maximum:
        return low, high
    least, most = sorted(
        (end - signal.offset) / signal.scale for end in (signal.minimum, signal.maximum)
    )
    least, most = max(low, least), min(high, most)
    if signal.is_float:
        return least, most
    return math.ceil(least - _SLACK), math.floor(most + _SLACK)
