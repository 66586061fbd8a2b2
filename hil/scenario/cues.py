"""Evaluates one trigger through a run."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from hil.scenario.model import Trigger
from hil.scenario.watcher import ConditionWatcher


class CueContext(NamedTuple):
    now_s: float
    step_s: float
    watcher: ConditionWatcher
    happened: Mapping[str, float]  # the named events so far

    def has_reached(self, time_s: float) -> bool:
        """Whether it is `time_s` yet, to the nearest tick, as the bench's alarm counts."""
        return self.now_s >= time_s - self.step_s / 2


class Cue:
    """A trigger's state. It fires each time that all it names comes true."""

    def __init__(self, trigger: Trigger) -> None:
        self._trigger, self.conditions = trigger, trigger.conditions()
        self._held = False
        self._due_s: list[float] = []

    def fires(self, context: CueContext) -> bool:
        trigger = self._trigger
        holds = bool(
            context.has_reached(trigger.at_s or 0)
            and (trigger.after is None or trigger.after in context.happened)
            and context.watcher.holds(self.conditions)
        )
        if holds and not self._held:
            self._due_s.append(context.now_s + trigger.delay_s)
        self._held = holds
        waiting = [due_s for due_s in self._due_s if not context.has_reached(due_s)]
        fired, self._due_s = len(waiting) < len(self._due_s), waiting
        return fired

    def wake_at_s(self, context: CueContext) -> float:
        at_s = self._trigger.at_s or 0
        return min([math.inf if context.has_reached(at_s) else at_s, *self._due_s])
