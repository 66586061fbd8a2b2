"""Records the actions applied to a bench, and their influence on each train."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from hil.actions import BaseAction, Extent, Persistent, faults, orders, parse_action, routes
from hil.bench.apply import extent_of, last_effect
from hil.bench.bench import Bench
from hil.bench.events import Event, TimeOut
from hil.plant.logs import EventKind, EventRecord, Influence

NO_EFFECT = "it had no effect, so it tests nothing; mark it `latent` if that is meant"
_FADES_S = 0.25  # an influence is logged as over only at a later sample
_MOST_ALIKE = 1000  # time-outs that are kept, so that a flapping link cannot fill the memory
_BEGINS_A_LEG = (EventKind.PLACED, EventKind.DEPARTED, EventKind.RAN_THROUGH)

_Intervals = list[list[float]]  # from and to
_BRAKES = {"service": Influence.SERVICE_BRAKE, "emergency": Influence.EMERGENCY_BRAKE}
_INFLUENCES = {
    faults.LowAdhesion: Influence.GRIP,
    faults.StuckTraction: Influence.TRACTION,
    faults.DoorOpen: Influence.DOOR,
    faults.Reboot: Influence.REBOOT,
}


def influences_of(action: BaseAction) -> list[Influence]:
    """Returns the influences that a train's own fault has on it; none for any other action."""
    if isinstance(action, faults.WeakBrakes | faults.SlowBrakes):
        return [_BRAKES[brake] for brake in action.brakes]
    if isinstance(action, faults.FailedSensor):
        return [Influence.SENSOR_A if action.sensor == "a" else Influence.SENSOR_B]
    return [influence for kind, influence in _INFLUENCES.items() if isinstance(action, kind)]


@dataclass(eq=False)
class ActionSpan:
    """An order or a fault, for as long as it was in force."""

    action: BaseAction
    began_s: float
    ended_s: float
    trace_before: float  # as `last_effect`: when it began,
    trace_after: float | None = None  # and when it ended

    def __str__(self) -> str:
        return f"{self.action} at {self.began_s:.2f} s"


class GivenAction(NamedTuple):
    t_s: float
    action: BaseAction
    span: ActionSpan | None  # one that only ends another has none


class History:
    """Records a bench's actions, trips, time-outs and influences. Make it before time 0."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.extent = bench, extent_of(bench)
        self.given: list[GivenAction] = []
        self.time_outs: list[TimeOut] = []
        self.more_time_outs = False  # than were kept
        self.trips: dict[int, list[tuple[float, int]]] = defaultdict(list)  # when, and the reason
        self._legs_s: dict[int, list[float]] = defaultdict(list)
        self._felt: dict[tuple[int, Influence], _Intervals] = defaultdict(list)
        self._in_force: dict[object, ActionSpan] = {}
        self._alike = Counter[object]()
        bench.on_event.append(self._note_event)
        bench.on_record.append(self._note_record)

    @property
    def spans(self) -> list[ActionSpan]:
        return [span for _, _, span in self.given if span]

    def felt(self, train: int, influence: Influence, from_s: float, to_s: float) -> bool:
        """Whether a train felt an influence at some time between these."""
        return from_s <= to_s and any(
            start_s <= to_s and (start_s > from_s or end_s > from_s + _FADES_S)
            for start_s, end_s in self._felt[train, influence]
        )

    def took_effect(self, span: ActionSpan) -> bool:
        """Whether a fault has made any difference: to its train, to the track, or to a frame."""
        if influences := influences_of(span.action):
            train, to_s = getattr(span.action, "train", 0), span.ended_s + self.bench.step_s
            return any(self.felt(train, influence, span.began_s, to_s) for influence in influences)
        if span.trace_after is None:
            return last_effect(self.bench, span.action) > span.trace_before
        return span.trace_after > span.trace_before

    def leg_began_s(self, train: int, t_s: float) -> float:
        """When the train set out on the leg that it was on just before `t_s`."""
        return max((each for each in self._legs_s[train] if each < t_s - _FADES_S), default=0.0)

    def _note_event(self, event: Event) -> None:
        if event.action:
            self._note_action(parse_action(event.action), event.t_s)
        elif isinstance(event, TimeOut):
            self._alike[event.subject] += 1
            if self._alike[event.subject] <= _MOST_ALIKE:
                self.time_outs.append(event)
            else:
                self.more_time_outs = True

    def _note_action(self, action: BaseAction, t_s: float) -> None:
        subject, on = _switch(action, self.extent)
        if earlier := self._in_force.pop(subject, None):
            earlier.ended_s, earlier.trace_after = t_s, last_effect(self.bench, earlier.action)
        ended_s = math.inf if subject else t_s + getattr(action, "down_s", 0)
        span = ActionSpan(action, t_s, ended_s, last_effect(self.bench, action)) if on else None
        if span and subject:
            self._in_force[subject] = span
        self.given.append(GivenAction(t_s, action, span))

    def _note_record(self, record: EventRecord) -> None:
        train, t_s = int(record.train), round(float(record.t_s), 3)
        if record.kind == EventKind.EMERGENCY_BRAKE:
            self.trips[train].append((t_s, int(record.value)))
        elif record.kind in _BEGINS_A_LEG:
            self._legs_s[train].append(t_s)
        elif record.kind in (EventKind.FELT, EventKind.WITHDRAWN):
            for influence in Influence:
                _extend(self._felt[train, influence], t_s, bool(record.value >> influence & 1))


def _extend(intervals: _Intervals, t_s: float, present: bool) -> None:
    is_open = bool(intervals) and intervals[-1][1] == math.inf
    if present and not is_open:
        intervals.append([t_s, math.inf])
    elif is_open and not present:
        intervals[-1][1] = t_s


def _switch(action: BaseAction, extent: Extent) -> tuple[object, bool]:
    """What an action switches until further notice, if anything, and whether it is a start."""
    if isinstance(action, Persistent):
        return action.subject(extent), action.active
    if isinstance(action, routes.AutomaticRouting):
        return (action.do, extent.junction(action.junction)), not action.active
    if isinstance(action, orders.Cab) and action.mode:
        return (action.do, action.train), action.mode != "ato"
    return None, True
