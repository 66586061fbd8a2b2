"""Signals, watched by the compiled tick so that Python runs only when a condition changes."""

import math
from collections.abc import Sequence

from hil.actions.signals import SIGNALS
from hil.bench.apply import extent_of
from hil.bench.bench import Bench
from hil.protocol.codec import link_precision
from hil.scenario.conditions import Reading
from railmodel.errors import InputError

_DEMANDS = ("traction", "service_brake", "door_enable", "intervening", "trip")


class ConditionWatcher:
    """Watches signals. It owns a bench's watches and its alarm, so a bench has one at a time."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._plant, self._extent = bench, bench.plant, extent_of(bench)
        self._slots: dict[Reading, int] = {}

    def watch(self, readings: Sequence[Reading]) -> None:
        """Replace all the watches."""
        self._slots = {reading: slot for slot, reading in enumerate(dict.fromkeys(readings))}
        for reading in self._slots:
            self._refuse_if_unmapped(reading)
        self._plant.set_watches(
            [(SIGNALS[r.signal], r.index(self._extent), *r.bounds) for r in self._slots]
        )

    def value(self, reading: Reading) -> float:
        return self._plant.read_watch(self._slots[reading])[0]

    def holds(self, readings: Sequence[Reading]) -> bool | None:
        """Whether all of them are within their bounds. None while one has no value."""
        if any(math.isnan(self.value(reading)) for reading in readings):
            return None
        return all(self._plant.read_watch(self._slots[reading])[1] for reading in readings)

    def why_no_value(self, reading: Reading) -> str:
        if not self._plant.trains[(reading.train or 1) - 1].on_line:
            return "its train is not on the line"
        return "no train is ahead" if reading.signal == "gap_m" else "its unit is silent"

    def imposed(self, readings: Sequence[Reading]) -> str:
        """Returns a caveat if a watched demand now comes from the bench, and not from its unit."""
        for reading in (each for each in readings if each.signal in (*_DEMANDS, "emergency_brake")):
            number = reading.train or 1
            slot = self._bench.wiring.slot("onboard", number, f"outputs.demands.{reading.signal}")
            if self._plant.is_forced(slot):
                return f"{reading.subject} was forced, and so is not its unit's answer"
            if not self._plant.trains[number - 1].obeys_its_unit:
                return f"the unit of train {number} was not being heard, so this is not its answer"
        return ""

    def _refuse_if_unmapped(self, reading: Reading) -> None:
        """Refuses a demand that the unit's mapping leaves out, since its value never changes."""
        wire = f"Demands.{reading.signal}"
        links = [link for link in self._bench.links if reading.train in link.units.onboard]
        codecs = [link.codec for link in links]
        if links and reading.signal in _DEMANDS and link_precision(codecs, wire) == math.inf:
            cause = f"has no value, since link {links[0].name} does not map {wire}"
            raise InputError.at(reading.subject, cause)
