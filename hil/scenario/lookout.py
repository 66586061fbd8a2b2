"""Conditions, watched by the compiled tick so that Python runs only when one changes."""

import math
from collections.abc import Sequence

from hil.actions.apply import extent_of
from hil.actions.signals import SIGNALS
from hil.bench.bench import Bench
from hil.bench.probes import check_watches
from hil.scenario.model import Condition
from railmodel.errors import InputError
from railmodel.kernel import prepare
from railmodel.records import assign


class Lookout:
    """Owns a bench's watches and its alarm, so a bench has one at a time."""

    def __init__(self, bench: Bench) -> None:
        self._world, self._extent = bench.world, extent_of(bench)
        self._slots: dict[Condition, int] = {}
        self._check = prepare(check_watches, bench.world)

    def watch(self, conditions: Sequence[Condition]) -> None:
        """Replace all the watches."""
        presence = [Condition(signal="on_line", train=c.train) for c in conditions if c.train]
        self._slots = {c: slot for slot, c in enumerate(dict.fromkeys([*conditions, *presence]))}
        if len(self._slots) > (most := len(self._world.watches)):
            raise InputError.at("scenario", f"has more than {most} different conditions")
        for condition, slot in self._slots.items():
            index = condition.index(self._extent)
            low, high = condition.bounds
            signal = SIGNALS[condition.signal]
            assign(self._world.watches[slot], signal=signal, index=index, low=low, high=high)
        self._world.clock.watches = len(self._slots)
        self._check(self._world)

    def value(self, condition: Condition) -> float:
        return float(self._world.watches[self._slots[condition]].value)

    def holds(self, conditions: Sequence[Condition]) -> bool | None:
        """Whether all of them do. None while one is about a train that is off the line."""
        if any(math.isnan(self.value(condition)) for condition in conditions):
            return None
        return all(self._world.watches[self._slots[condition]].holds for condition in conditions)

    def sleep_until(self, time_s: float) -> None:
        """Let ticks run until then, or until a condition changes."""
        assign(self._world.clock, woken=False, wake_at_s=time_s)
