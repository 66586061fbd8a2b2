"""Finds the actions that keep each train at a standstill."""

import math

from hil.actions import orders
from hil.monitor.verdict import Violation
from hil.scenario.causes import ANY, Causes
from hil.scenario.history import ActionSpan
from railmodel.wires import MODE_ATO
from trackside.cab_signal import is_signalled_to_stop

_RESTART_S = 30.0  # for a train to get going once what kept it has ended


class Standstill:
    def __init__(self, causes: Causes) -> None:
        self._causes, self._history = causes, causes.history
        self._plant = causes.history.bench.plant
        self._now_s = round(causes.history.bench.now_s, 3)

    def causes_of(self, violation: Violation) -> list[ActionSpan]:
        """Returns the causes of a failed start, or of a stall, which needs one for every train."""
        on_line = [index for index, train in enumerate(self._plant.trains) if train.on_line]
        if violation.train:
            return self._keeping(violation.train - 1) if violation.train - 1 in on_line else []
        kept = {index: self._keeping(index) for index in on_line}
        if not all(spans or self._queues(index, on_line) for index, spans in kept.items()):
            return []
        return list(dict.fromkeys(span for spans in kept.values() for span in spans))

    def _keeping(self, index: int) -> list[ActionSpan]:
        train, now_s = self._plant.trains[index], self._now_s
        number, head = index + 1, int(train.location.head)
        recent = [span for span in self._history.spans if span.ended_s >= now_s - _RESTART_S]
        own = [span for span in recent if getattr(span.action, "train", None) == number]
        spans = []
        if not train.journey.under_way:
            spans += [span for span in own if isinstance(span.action, orders.Hold)]
        if train.inputs.cab.mode != MODE_ATO or train.cut_out:
            spans += [s for s in own if isinstance(s.action, orders.Cab) and s.action.mode]
        if train.emergency or not train.started_up:
            spans += self._causes.of_trip(number, head, now_s)
        felt = self._causes.felt(number, head, ANY, now_s - _RESTART_S, now_s)
        spans += [span for span in felt if getattr(span.action, "train", None)]
        if is_signalled_to_stop(train.inputs):
            spans += [span for span in felt if self._causes.touches(span, head)]
            spans += self._latching(head)
        return list(dict.fromkeys(spans))

    def _latching(self, head: int) -> list[ActionSpan]:
        """The faults that have left a block ahead latched."""
        latched = [
            index
            for index, state in enumerate(self._plant.wayside.states)
            if state.sequence.latched
            and self._causes.blocks_ahead(head, index) <= self._causes.reach
        ]
        faults = [span for span in self._history.spans if span.action.is_fault]
        return [span for span in faults if any(self._causes.touches(span, n) for n in latched)]

    def _queues(self, index: int, on_line: list[int]) -> bool:
        """Whether a train waits at a stop code behind another."""
        trains, causes = self._plant.trains, self._causes
        heads = [trains[n].location.head for n in on_line if n != index]
        ahead = (causes.blocks_ahead(trains[index].location.head, head) for head in heads)
        near = min(ahead, default=math.inf) <= causes.reach
        return near and is_signalled_to_stop(trains[index].inputs)
