"""The formulas of one message, which give the user's signals from the wires and the wires back."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from cantools.database.can import Signal

from hil.protocol.conversion import SAME_CODE, SLACK, Inexpressible, stated_range
from hil.protocol.formula import Formula
from hil.protocol.wires import Wire, every_wire

_SAMPLES = 400  # of a wire's range
_COARSEST_NOTCH = 0.25  # the most by which a share of the traction or the brake may be off
_COARSEST_SHARE = 0.01  # the same for any other quantity, as a share of its range
_COARSEST_LIMIT = 1.0


class Equations:
    """A translation by formulas. They work in physical values, scaled as the DBC says."""

    def __init__(
        self,
        signals: Mapping[str, Signal],
        forth: Mapping[str, Formula],
        back: Mapping[Wire, Formula],
    ) -> None:
        """Take formulas `forth` by signal name, and `back` by wire, reading only `signals`."""
        self._signals, self._forth, self._back = signals, forth, back
        self._ranges = {name: stated_range(signal) for name, signal in signals.items()}
        self._read = tuple(dict.fromkeys(name for f in back.values() for name in f.names))
        self.signals = tuple(signals[name] for name in forth)
        self.inputs = tuple(dict.fromkeys(every_wire()[n] for f in forth.values() for n in f.names))
        self.wires = tuple(back)
        self._limits = [wire for wire in back if wire.is_limit and wire.message.from_bench]

    def to_raws(self, values: Mapping[str, float]) -> dict[str, float]:
        raws = self._unchecked_raws(values)
        for wire in self._limits:
            if not self._value(wire, self._physical(raws)) <= values[wire.name] + SAME_CODE:
                raise Inexpressible(f"the formulas round {wire.name} = {values[wire.name]:g} up")
        return raws

    def to_wires(self, raws: Mapping[str, float]) -> list[float]:
        physical = self._physical(raws)
        return [self._value(wire, physical) for wire in self.wires]

    def precision(self, wire: Wire) -> float:
        """A wire's worst error. If formulas pick a few values out of many, only those count."""
        if self._errors[wire] <= _coarsest(wire):
            return max(self._errors[wire], wire.signal.scale / 2 * (wire.signal.scale < 1), SLACK)
        return SAME_CODE if wire.is_limit else SLACK

    def can_say(self, wire: Wire, value: float) -> bool:
        return abs(self._round_trip(wire, value) - value) <= self.precision(wire) + SLACK

    def flaws(self) -> Iterator[tuple[Wire, str]]:
        """The wires whose formula back does not undo the signals' formulas, each with a cause.

        Rounding and clipping are allowed for: a value that has been there and back once must
        come back as it is the second time.
        """
        safe = {wire.name: wire.signal.safe for wire in (*self.inputs, *self.wires)}
        for wire in self.wires:
            sent, back = np.array(self._trips[wire]).reshape(-1, 2).T
            trips = [(wire.signal.safe, self._round_trip(wire, wire.signal.safe, safe), 0.0)]
            trips += [(value, self._round_trip(wire, value), wire.signal.scale) for value in back]
            if wire.is_flag or wire.is_effort:
                ends = wire.signal.low, wire.signal.high
                trips += [(end, self._round_trip(wire, end), 0.0) for end in ends]
                trips += [(*trip, _coarsest(wire)) for trip in zip(sent, back, strict=True)]
            for value, came, allowed in trips:
                if not abs(came - value) <= allowed / 2 * (1 + wire.is_effort) + SLACK:
                    fate = "cannot be sent" if math.isnan(came) else f"comes back as {came:g}"
                    yield wire, f"does not undo the formulas of the signals: {value:g} {fate}"
                    break

    @cached_property
    def _trips(self) -> dict[Wire, list[tuple[float, float]]]:
        """Values across the range of each wire that can be sent, and what comes back."""
        trips = {
            wire: [(v, self._round_trip(wire, v)) for v in _samples(wire)] for wire in self.wires
        }
        return {wire: [t for t in each if not math.isnan(t[1])] for wire, each in trips.items()}

    @cached_property
    def _errors(self) -> dict[Wire, float]:
        """The most that a round trip changes a value, clipping aside."""
        errors = {}
        for wire, trips in self._trips.items():
            reached = [back for _, back in trips] or [0.0]
            low, high = min(reached), max(reached)
            worst = max((abs(v - back) for v, back in trips if low <= v <= high), default=0.0)
            errors[wire] = worst + (_samples(wire)[1] - _samples(wire)[0]) * wire.is_effort
        return errors

    def _round_trip(
        self, wire: Wire, value: float, others: Mapping[str, float] | None = None
    ) -> float:
        """A value after sending, or NaN if it cannot be sent. `others` default to 0 and valid."""
        quiet = {w.name: float(w.signal.name == "valid") for w in self.inputs}
        try:
            raws = self._unchecked_raws({**(others or quiet), wire.name: value})
            return self._value(wire, self._physical(raws))
        except Inexpressible:
            return math.nan

    def _unchecked_raws(self, values: Mapping[str, float]) -> dict[str, float]:
        raws = {}
        for name, formula in self._forth.items():
            signal, value, (low, high) = self._signals[name], formula(values), self._ranges[name]
            raw = (value - signal.offset) / signal.scale
            raws[name] = raw if signal.is_float or not math.isfinite(raw) else round(raw)
            if not low <= raws[name] <= high:
                raise Inexpressible(f"the formula of {name} gives {value:g}, beyond its range")
        return raws

    def _physical(self, raws: Mapping[str, float]) -> dict[str, float]:
        physical = {}
        for name in self._read:
            signal, (low, high) = self._signals[name], self._ranges[name]
            if not low <= raws[name] <= high:
                raise Inexpressible(name)
            physical[name] = raws[name] * signal.scale + signal.offset
        return physical

    def _value(self, wire: Wire, physical: Mapping[str, float]) -> float:
        value, ours = self._back[wire](physical), wire.signal
        if not ours.low - SLACK <= value <= ours.high + SLACK or (wire.is_flag and value % 1):
            raise Inexpressible(f"the formula of {wire.name} gives {value:g}, beyond its range")
        return min(max(round(value, 9), ours.low), ours.high)


def _samples(wire: Wire) -> list[float]:
    signal = wire.signal
    steps = min(_SAMPLES, round((signal.high - signal.low) / signal.scale))
    spread = np.linspace(signal.low, signal.high, steps + 1)
    return [float(value) for value in (spread / signal.scale).round() * signal.scale]


def _coarsest(wire: Wire) -> float:
    if wire.is_effort:
        return _COARSEST_NOTCH
    if wire.is_limit:
        return _COARSEST_LIMIT
    return _COARSEST_SHARE * (wire.signal.high - wire.signal.low) * (wire.signal.scale < 1)
