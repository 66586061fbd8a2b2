"""What the orders and faults of a run can explain.

An action explains only what happens to its own train, or near its own place, while it lasts and
shortly after. Anything else is the equipment's doing, whatever the scenario has done elsewhere.
"""

import math
from collections import Counter
from dataclasses import dataclass

from hil.actions import BaseAction, Extent, Lasting, faults, orders, parse_action, routes, threats
from hil.actions.apply import extent_of
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.monitor.verdict import Violation
from hil.protocol.wiring import Units
from railmodel.wires import SHORT_OF_AUTHORITY_M
from trackside.yard import all_points

AFTERMATH_S = 120.0  # for a train to brake, or to reach the stop that it was misled about
RECOVERY_S = 5.0  # for every message of a link to be believed again
_MOST_ALIKE = 100  # time-outs that are kept, so that a flapping link cannot fill the memory
_STOP_NO_TRAIN = (
    *(orders.Authorise, orders.RestrictSpeed, orders.WindAlarm),
    *(faults.WeakBrakes, faults.SlowBrakes, faults.StuckTraction),
)


@dataclass
class _Span:
    action: BaseAction
    blocks: frozenset[int]  # the indices of its place; none for a train's, or the whole line's
    began_s: float
    ended_s: float

    def covers(self, t_s: float, grace_s: float) -> bool:
        return self.began_s <= t_s <= self.ended_s + grace_s


class Excuses:
    """Follows a bench's events. Make it before time 0."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._extent = bench, extent_of(bench)
        table = bench.layout.table
        self._reach = int(table.top_rank + table.overlap) + 2  # the codes, and a train's length
        self._spans: list[_Span] = []
        self._lasting: dict[object, _Span] = {}
        self._tripped_with_cause: dict[int | None, bool] = {}
        self._alike = Counter[tuple[str, bool]]()
        self.time_outs: list[Violation] = []
        bench.on_event.append(self._note)

    def explain(self, violation: Violation) -> bool:
        """For a breach of normal running. A stall is judged on the line as it now stands."""
        if violation.kind == "stalled":
            return self._explain_stall()
        if violation.kind == "time_out":
            return any(self._silences(span, violation) for span in self._spans)
        return self._disturbed(violation.train, violation.block, violation.t_s)

    def _note(self, event: Event) -> None:
        if event.action:
            self._note_action(parse_action(event.action), event.t_s)
        elif event.kind == "emergency_brake":
            caused = self._disturbed(event.train, event.block, event.t_s)
            self._tripped_with_cause[event.train] = caused
        elif event.kind == "time_out":
            found = Violation(event.kind, False, event.t_s, event.message, event.train, event.block)
            self._alike[kind := (event.message, self.explain(found))] += 1
            if self._alike[kind] <= _MOST_ALIKE:
                self.time_outs.append(found)

    def _note_action(self, action: BaseAction, t_s: float) -> None:
        span = _Span(action, self._place(action), t_s, t_s + getattr(action, "down_s", 0))
        if switch := _switch(action, self._extent):
            subject, on = switch
            if earlier := self._lasting.pop(subject, None):
                earlier.ended_s = t_s
            if not on:
                return
            span.ended_s, self._lasting[subject] = math.inf, span
        self._spans.append(span)

    def _place(self, action: BaseAction) -> frozenset[int]:
        extent = self._extent
        if isinstance(action, orders.RestrictSpeed):
            return frozenset(action.blocks(extent))
        if isinstance(action, faults.SwappedWiring):
            return frozenset(action.pair(extent))
        if block := getattr(action, "block", None):
            return frozenset([extent.block(block)])
        if points := getattr(action, "points", None):
            yard, _ = list(all_points(self._bench.layout))[extent.points(points)]
            return frozenset([extent.platforms[yard.arrival]])
        station = getattr(action, "station", None) or getattr(action, "junction", None)
        return frozenset([extent.platforms[extent.station(station)]] if station else [])

    def _disturbed(self, train: int | None, block: int | None, t_s: float) -> bool:
        return any(
            span.covers(t_s, AFTERMATH_S) and self._concerns(span, train, (block or 1) - 1)
            for span in self._spans
            if not isinstance(span.action, orders.Hold)  # a train waits, but runs as ever
        )

    def _concerns(self, span: _Span, train: int | None, head: int) -> bool:
        if own := getattr(span.action, "train", None):
            return bool(own == train)
        return not span.blocks or any(self._is_near(head, block) for block in span.blocks)

    def _is_near(self, head: int, block: int) -> bool:
        return min(self._ahead(head, block), self._ahead(block, head)) <= self._reach

    def _ahead(self, head: int, block: int) -> float:
        """In blocks. Between terminals the line is a ring."""
        if self._extent.double_track:
            return (block - head) % self._extent.blocks
        return block - head if block >= head else math.inf

    def _silences(self, span: _Span, time_out: Violation) -> bool:
        """Whichever message it is on: a unit that hears nothing may say nothing."""
        if not isinstance(fault := span.action, threats.LinkFault):
            return False
        unit = Units.gather([(fault.kind, fault.number(self._extent))])
        in_time = span.covers(time_out.t_s, RECOVERY_S + getattr(fault, "delay_s", 0))
        return in_time and f" of {unit} " in time_out.message

    def _explain_stall(self) -> bool:
        """Some train is kept where it is, and each of the others is too, or waits behind one."""
        trains = self._bench.world.trains
        standing = [index for index, train in enumerate(trains) if train.on_line]
        rest = [index for index in standing if not self._is_kept(index)]

        def queues(index: int) -> bool:
            heads = [trains[other].head for other in standing if other != index]
            nearest = min((self._ahead(trains[index].head, h) for h in heads), default=math.inf)
            return self._is_signalled_to_stop(index) and nearest <= self._reach

        return len(rest) < len(standing) and all(map(queues, rest))

    def _is_kept(self, index: int) -> bool:
        world, train = self._bench.world, self._bench.world.trains[index]
        if train.emergency and self._tripped_with_cause.get(index + 1):
            return True
        at_stop = self._is_signalled_to_stop(index)
        latched = (n for n, section in enumerate(world.sections) if section.sequence.latched)
        if at_stop and any(self._ahead(train.head, n) <= self._reach for n in latched):
            return True

        def stops_it(action: BaseAction) -> bool:
            if isinstance(action, orders.Hold):
                return not train.journey.under_way
            is_own = getattr(action, "train", None) is not None
            return (is_own or at_stop) and not isinstance(action, _STOP_NO_TRAIN)

        return any(
            self._concerns(span, index + 1, train.head) and stops_it(span.action)
            for span in self._spans
            if span.covers(round(self._bench.now_s, 3), 0)
        )

    def _is_signalled_to_stop(self, index: int) -> bool:
        inputs = self._bench.world.onboard[index].inputs
        no_room = inputs.authority.distance_m < 2 * SHORT_OF_AUTHORITY_M  # as AUTH-4
        no_code = inputs.code.signal_kmh == 0 or inputs.running.running_kmh == 0
        return bool(no_code or (inputs.code.needs_authority and no_room))


def _switch(action: BaseAction, extent: Extent) -> tuple[object, bool] | None:
    """What an action switches until further notice, and whether away from the usual state."""
    if isinstance(action, Lasting):
        return action.subject(extent), action.active
    if isinstance(action, routes.AutomaticRouting):
        return (action.do, extent.junction(action.junction)), not action.active
    if isinstance(action, orders.Cab) and action.mode:
        return (action.do, action.train), action.mode != "ato"
    return None
