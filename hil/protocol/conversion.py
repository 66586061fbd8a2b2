"""Converts between the value on one of the bench's wires and the raw value of a user's signal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from cantools.database.can import Signal

from hil.protocol.catalogue import SignalSpec
from hil.protocol.mappingfile import SignalMap
from hil.protocol.wires import Wire
from railmodel.files.quantities import DURATION, GRADIENT, LENGTH, SPEED, squeeze
from railmodel.units import KMH_PER_MS

_KMH = {**SPEED.units, "cm/s": 0.036, "mm/s": 0.0036}
_UNITS: dict[str, Mapping[str, float]] = {  # by the bench's unit: how many of it each other one is
    "": {"": 1, "-": 1, "%": 0.01},
    "km/h": _KMH,
    "m/s": {name: factor / KMH_PER_MS for name, factor in _KMH.items()},
    "m": {**LENGTH.units, "dm": 0.1, "cm": 0.01, "mm": 0.001},
    "s": {**DURATION.units, "ms": 0.001},
    "permille": {name: factor for name, factor in GRADIENT.units.items() if factor},
}
SAME_CODE = 0.05  # how far a value table may be from the plan's code
SLACK = 1e-6


class Inexpressible(ValueError):
    """One side has a value that the other has no way to say."""


@dataclass(frozen=True)
class Conversion:
    """Converts one wire: its value is raw × `scale` + `offset`, or is looked up in `table`.

    Several `signals` are the bits of one raw value, the most significant first.
    """

    signals: tuple[Signal, ...]
    wire: Wire
    scale: float
    offset: float
    table: Mapping[float, float] | None
    raw_range: tuple[float, float]
    wraps_at: float | None = None  # for an odometer, in metres

    @cached_property
    def wires(self) -> tuple[Wire]:
        return (self.wire,)

    @property
    def inputs(self) -> tuple[Wire]:
        return self.wires

    def to_raws(self, values: Mapping[str, float]) -> dict[str, float]:
        raw = self.to_raw(values[self.wire.name])
        if len(self.signals) == 1:
            return {self._name: raw}
        return {part.name: int(raw) >> bit & 1 for bit, part in enumerate(self.signals[::-1])}

    def to_wires(self, raws: Mapping[str, float]) -> list[float]:
        if len(self.signals) == 1:
            return [self.to_wire(raws[self._name])]
        bits = enumerate(self.signals[::-1])
        return [self.to_wire(sum(bool(raws[part.name]) << bit for bit, part in bits))]

    def precision(self, wire: Wire) -> float:
        if self.table is None:
            return wire.signal.scale / 2 if self._is_float else abs(self.scale)
        if wire.is_effort:
            return _widest_gap(self.table) / 2 + SLACK
        return SAME_CODE if wire.is_limit else SLACK

    def can_say(self, wire: Wire, value: float) -> bool:
        """Whether the signal can hold `value`; for an odometer, a place so far behind."""
        if self.wraps_at:
            return value < self.wraps_at / 2
        try:
            self.to_raw(value)
        except Inexpressible:
            return False
        return True

    def to_raw(self, value: float) -> float:
        if self.table is not None:
            return self._code_for(value, self.table)
        name, (low, high) = self.wire.signal.name, self.raw_range
        if name == "speed_ms":
            value = self._wheel_speed(value)
        steps = (value - self.offset) / self.scale
        if self.wraps_at:
            counts = self.wraps_at / abs(self.scale)
            if self._is_float:
                return steps % counts if math.isfinite(counts) else steps
            return (round(steps) - int(low)) % round(counts) + int(low)
        if name == "clear_ahead":  # the nearest blocks; clipping would show all clear
            return value if self._is_float else int(value) & int(high)
        if not (low - 1 < steps < high + 1 or self._may_be_clipped(value, steps)):
            raise Inexpressible(f"{self.wire.name} = {value:g} is beyond the range of {self._name}")
        if not self._is_float:
            steps = self._rounded(steps)
        return min(max(steps, low), high)

    def to_wire(self, raw: float) -> float:
        """The bench's value for a raw one. An odometer still wraps as the user's does."""
        (low, high), ours = self.raw_range, self.wire.signal
        value = raw * self.scale + self.offset if self.table is None else self.table.get(raw)
        if value is None or not low <= raw <= high:
            raise Inexpressible(self._name)
        if self.wire.is_flag and self._is_float and value % 1:
            raise Inexpressible(self._name)
        if self.wraps_at:
            return value
        if not (ours.low - SLACK <= value <= ours.high + SLACK or self._is_loose):
            raise Inexpressible(self._name)
        return min(max(round(value, 9), ours.low), ours.high)

    @cached_property
    def _name(self) -> str:
        return "+".join(signal.name for signal in self.signals)

    @cached_property
    def _is_float(self) -> bool:
        return bool(self.signals[0].is_float)

    @cached_property
    def _is_loose(self) -> bool:
        is_shown = self.wire.message.name == "Display"
        return is_shown or self.wire.signal.name in ("restriction_kmh", "distance_m")

    @cached_property
    def _is_unsigned(self) -> bool:
        return min(raw * self.scale + self.offset for raw in self.raw_range) >= 0

    def _wheel_speed(self, speed_ms: float) -> float:
        """The speed to send: a magnitude if the signal has no sign, and 0 only at rest."""
        if self._is_unsigned:
            speed_ms = abs(speed_ms)
        least_ms = self.wire.signal.scale if self._is_float else abs(self.scale)
        return speed_ms and math.copysign(max(abs(speed_ms), least_ms), speed_ms)

    def _may_be_clipped(self, value: float, steps: float) -> bool:
        """Whether clipping is safe: for a display, or if it tightens a limit or an authority."""
        nearest = min(max(steps, self.raw_range[0]), self.raw_range[1]) * self.scale + self.offset
        return self._is_loose and (not self.wire.is_limit or nearest <= value)

    def _rounded(self, steps: float) -> int:
        """Round to the safe side, where there is one: a lower limit, or a steeper fall."""
        if not (self.wire.is_limit or self.wire.signal.name == "downgrade_permille"):
            return round(steps)
        down = (self.scale > 0) == self.wire.is_limit
        return math.floor(steps + SLACK) if down else math.ceil(steps - SLACK)

    def _code_for(self, value: float, table: Mapping[float, float]) -> float:
        if self.wire.is_effort:
            return min(table, key=lambda raw: abs(table[raw] - value))
        near = SAME_CODE if self.wire.is_limit else SLACK
        below = [raw for raw, meaning in table.items() if meaning <= value + near]
        code = max(below, key=table.__getitem__, default=None)
        if code is None or not (self._is_loose or table[code] >= value - near):
            cause = f"is not in the values of {self._name}"
            raise Inexpressible(f"{self.wire.name} = {value:g} {cause}")
        return code


def conversion(theirs: Signal, wire: Wire, how: SignalMap) -> Conversion:
    """The conversion between a user's signal and a wire. Raises `ValueError` with the cause."""
    if not theirs.scale:
        raise ValueError("has a factor of 0 in the DBC")
    if how.invert and not wire.is_flag:
        raise ValueError(f"cannot be inverted, since {wire.name} is no flag")
    if how.wraps_at and not wire.is_count:
        raise ValueError(f"cannot wrap, since {wire.name} is no odometer")
    if values := {"0": 1.0, "1": 0.0} if how.invert else how.values:
        return _looked_up((theirs,), wire, {_code(theirs, key): v for key, v in values.items()})
    factor = how.scale or _unit_factor(theirs, wire.signal, how.unit)
    scale, offset = theirs.scale * factor, theirs.offset * factor + how.offset
    if wire.signal.name == "clear_ahead" and (scale, offset) != (1, 0):
        raise ValueError("is a set of bits, so it takes no scaling and no values")
    if wire.is_count:
        wraps_at = _wrap(theirs, how.wraps_at) * abs(factor)
        return Conversion((theirs,), wire, scale, offset, None, _bit_range(theirs), wraps_at)
    found = Conversion((theirs,), wire, scale, offset, None, stated_range(theirs))
    found.to_raw(wire.signal.safe)
    return found


def pattern(parts: Sequence[Signal], wire: Wire, values: Mapping[str, float]) -> Conversion:
    """A code that several signals of one bit spell out. Raises `ValueError` with the cause."""
    if wide := [part.name for part in parts if part.length != 1]:
        raise ValueError(f"{wide[0]} is more than one bit, so it cannot be part of a pattern")
    table = {}
    for key, value in values.items():
        if len(bits := "".join(key.split())) != len(parts) or set(bits) - {"0", "1"}:
            example = " ".join("0" * (len(parts) - 1) + "1")
            raise ValueError(f'{key} is not a pattern of {len(parts)} bits, such as "{example}"')
        table[int(bits, 2)] = value
    if len(table) < len(values):
        raise ValueError("has one pattern twice")
    return _looked_up(tuple(parts), wire, table)


def _looked_up(signals: tuple[Signal, ...], wire: Wire, table: Mapping[int, float]) -> Conversion:
    ours = wire.signal
    if wire.is_count or ours.name == "clear_ahead":
        raise ValueError(f"takes no values, since {wire.name} is a count or a set of bits")
    if stray := [value for value in table.values() if not ours.low <= value <= ours.high]:
        raise ValueError(f"{wire.name} runs from {ours.low:g} to {ours.high:g}, not {stray[0]:g}")
    by_raw: Mapping[float, float] = dict(table.items())
    found = Conversion(signals, wire, 1, 0, by_raw, (min(table), max(table)))
    if wire.is_effort and ours.safe not in table.values():
        raise ValueError(f"{wire.name} = {ours.safe:g} is not in the values of {signals[0].name}")
    found.to_raw(ours.safe)
    return found


def _widest_gap(table: Mapping[float, float]) -> float:
    return max((high - low for low, high in pairwise(sorted(table.values()))), default=0.0)


def _wrap(theirs: Signal, stated: float | None) -> float:
    """The physical value at which a count starts again. A float need never do so."""
    full: float = math.inf if theirs.is_float else abs(theirs.scale) * 2**theirs.length
    if theirs.is_float and theirs.length < 64 and not stated:
        raise ValueError("is too short a float to count for ever; give its wraps_at")
    if (stated or 0) > full * (1 + SLACK):
        raise ValueError(f"cannot wrap at {stated:g}, since its bits are full at {full:g}")
    return stated or full


def constant_raw(theirs: Signal, constant: float | str) -> float:
    """The raw value of a constant, given as a number or a name. Raises `ValueError`."""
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


def stated_range(signal: Signal) -> tuple[float, float]:
    """A signal's raw range. Units say "invalid" by exceeding it, and cantools does not check."""
    low, high = _bit_range(signal)
    if signal.minimum is None or signal.maximum is None or signal.minimum >= signal.maximum:
        return low, high
    ends = signal.minimum, signal.maximum
    least, most = sorted((end - signal.offset) / signal.scale for end in ends)
    least, most = max(low, least), min(high, most)
    if signal.is_float:
        return least, most
    return math.ceil(least - SLACK), math.floor(most + SLACK)
