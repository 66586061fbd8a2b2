"""Works out which of a run's orders and faults can have caused a violation.

An action counts only if it is of a sort that can lead to that breach, and the train really felt it
shortly before. All of this is decided from typed facts, never from a message's words.
"""

import math
from enum import Flag, auto

from hil.actions import BaseAction, faults, forcing, orders, routes, threats
from hil.bench.events import TimeOut
from hil.monitor.verdict import Violation
from hil.plant.logs import Influence
from hil.scenario.history import ActionSpan, History, influences_of
from railmodel import wires
from trackside.trackwork import all_points

MEMORY_S = 40.0  # long enough to brake from the top speed
RECOVERY_S = 5.0  # for codes to settle, and for every message of a link to be believed again
_BLOCKS_BEHIND = 3  # a place that a train has passed can still lie under it, or be what it overran


class Sense(Flag):
    """What an action changes of what a train sees or can do."""

    MOTION = auto()
    WHEELS = auto()
    DOORS = auto()
    POWER = auto()
    DESK = auto()
    MARKERS = auto()
    SIGNAL = auto()  # what the code says,
    CARRIER = auto()  # and whether there is one


NOTHING, ANY = Sense(0), ~Sense(0)
_RUNNING = Sense.MOTION | Sense.WHEELS | Sense.SIGNAL
_STOPPING = Sense.MOTION | Sense.WHEELS | Sense.MARKERS | Sense.POWER | Sense.DESK
_OF_INFLUENCE = {
    Influence.SERVICE_BRAKE: Sense.MOTION,
    Influence.EMERGENCY_BRAKE: Sense.MOTION,
    Influence.TRACTION: Sense.MOTION,
    Influence.GRIP: Sense.MOTION | Sense.WHEELS,
    Influence.SENSOR_A: Sense.WHEELS,
    Influence.SENSOR_B: Sense.WHEELS,
    Influence.DOOR: Sense.DOORS,
    Influence.REBOOT: Sense.POWER,
}
_OF_MESSAGE = {
    **dict.fromkeys(("WheelA", "WheelB"), Sense.WHEELS),
    **dict.fromkeys(("TrainCode", "TrainRunning", "Authority"), Sense.SIGNAL | Sense.CARRIER),
    **dict.fromkeys(("Marker", "Stop"), Sense.MARKERS),
    "Cab": Sense.DESK | Sense.MOTION | Sense.DOORS | Sense.POWER,
    "Display": NOTHING,
}  # the demands are all that a unit does, so a fault in them can lead to anything
_FOR_TRIP = {
    wires.TRIP_STARTING_UP: Sense.POWER | Sense.WHEELS | Sense.CARRIER,
    wires.TRIP_OVERSPEED: _RUNNING,
    wires.TRIP_BRAKE_ASSURANCE: Sense.MOTION | Sense.WHEELS,
    wires.TRIP_ABSOLUTE_STOP: _RUNNING,
    wires.TRIP_CODE_LOST: Sense.CARRIER | Sense.DESK,  # as when a driver leaves restricted mode
    wires.TRIP_ROLL_BACK: Sense.MOTION | Sense.WHEELS,
    wires.TRIP_DOORS: Sense.DOORS | Sense.MOTION,
    wires.TRIP_ODOMETRY: Sense.WHEELS,
    wires.TRIP_CAB_LOST: Sense.DESK,
    wires.TRIP_VIGILANCE: Sense.DESK,
    wires.TRIP_AUTHORITY: _RUNNING,
}
_AT_A_STOP = ("stop_error", "missed_stop")
_RESTRICTIONS = (orders.RestrictSpeed, orders.WindAlarm, orders.EarthquakeAlarm)
_OF_THE_TRACK = (
    *(faults.BlockFault, routes.PointsFault, threats.LinkFault, forcing.ForceWire),
    *(*_RESTRICTIONS, orders.PlatformStop, routes.CancelRoute, routes.AutomaticRouting),
)
_CUT_THE_CODE = (
    *(faults.BrokenRail, faults.DeadEncoder, faults.StuckCode, faults.SwappedWiring),
    *(faults.LossOfShunt, threats.LinkFault, forcing.ForceWire),  # a train ahead shunts it, too
)


class Causes:
    def __init__(self, history: History) -> None:
        self.history, self._extent, table = history, history.extent, history.bench.layout.table
        self.reach = int(table.top_rank + table.overlap) + 2  # the codes, and a train's length

    def of(self, violation: Violation) -> list[ActionSpan]:
        """Returns the actions that can have caused a finding of the monitor."""
        train, block, t_s = violation.train, (violation.block or 1) - 1, violation.t_s
        if train is None:
            return self._of_wrong_code(block, t_s) if violation.block else []
        if violation.kind == "emergency_brake":
            return self.of_trip(train, block, t_s)
        if violation.kind not in _AT_A_STOP:
            senses = Sense.SIGNAL if violation.kind == "overran_sudden_stop" else ANY
            return self.felt(train, block, senses, t_s - MEMORY_S, t_s)
        since_s = self.history.leg_began_s(train, t_s)
        trips_s = [at_s for at_s, _ in self.history.trips[train] if since_s <= at_s <= t_s]
        tripped = [span for at_s in trips_s[-1:] for span in self.of_trip(train, block, at_s)]
        return list(dict.fromkeys(self.felt(train, block, _STOPPING, since_s, t_s) + tripped))

    def of_trip(self, train: int, block: int, t_s: float) -> list[ActionSpan]:
        """Returns the causes of a train's last emergency brake up to `t_s`, by its trip reason."""
        trips = [trip for trip in self.history.trips[train] if trip[0] <= t_s]
        at_s, reason = trips[-1] if trips else (t_s, wires.TRIP_STARTING_UP)
        return self.felt(train, block, _FOR_TRIP.get(reason, ANY), at_s - MEMORY_S, at_s)

    def of_time_out(self, time_out: TimeOut) -> list[ActionSpan]:
        """Returns the faults of a time-out's link. A unit that hears nothing may fall silent."""
        subject, found = time_out.subject, []
        for span in self.history.spans:
            if not isinstance(fault := span.action, threats.LinkFault) or not self._disrupts(span):
                continue
            own = (fault.kind, fault.number(self._extent)) == (subject.message.kind, subject.number)
            silences = fault.message in (None, subject.message.name) or _goes_to_unit(fault.message)
            until_s = span.ended_s + RECOVERY_S + getattr(fault, "delay_s", 0)
            if own and silences and span.began_s <= time_out.t_s <= until_s:
                found.append(span)
        return found

    def felt(
        self, train: int, block: int, senses: Sense, from_s: float, to_s: float
    ) -> list[ActionSpan]:
        """The actions that changed one of `senses` for a train, between two times."""
        return [
            span
            for span in self.history.spans
            if span.began_s <= to_s and senses & self._changed(span, train, block, from_s, to_s)
        ]

    def touches(self, span: ActionSpan, block: int) -> bool:
        """Whether an action on the track is placed to change what a train in `block` is shown."""
        if not isinstance(span.action, _OF_THE_TRACK) or getattr(span.action, "train", None):
            return False
        places = self._blocks_of(span.action)
        return not places or any(
            self.blocks_ahead(block, place) <= self.reach
            or self.blocks_ahead(place, block) <= _BLOCKS_BEHIND
            for place in places
        )

    def blocks_ahead(self, head: int, block: int) -> float:
        """Returns how many blocks `block` lies ahead of `head`. Between terminals it is a ring."""
        if self._extent.double_track:
            return (block - head) % self._extent.blocks
        return block - head if block >= head else math.inf

    def _changed(
        self, span: ActionSpan, train: int, block: int, from_s: float, to_s: float
    ) -> Sense:
        action, history = span.action, self.history
        lasted_s = span.ended_s + RECOVERY_S + getattr(action, "delay_s", 0)
        window = max(from_s, span.began_s), min(to_s, lasted_s)

        def if_felt(influence: Influence, senses: Sense) -> Sense:
            return senses if history.felt(train, influence, *window) else NOTHING

        if isinstance(action, faults.MissingMarker):
            own = self._extent.platforms[self._extent.station(action.station)]
            ahead = not any(block < platform < own for platform in self._extent.platforms)
            acted = ahead and block <= own + 1 and history.took_effect(span)
            return if_felt(Influence.MARKER, Sense.MARKERS) if acted else NOTHING
        if self.touches(span, block):
            restricts = isinstance(action, _RESTRICTIONS)
            influence = Influence.RESTRICTION if restricts else Influence.SIGNAL
            carrier = Sense.CARRIER if isinstance(action, _CUT_THE_CODE) else NOTHING
            acted = not action.is_fault or history.took_effect(span)
            return if_felt(influence, Sense.SIGNAL | carrier) if acted else NOTHING
        if getattr(action, "train", None) != train or window[0] > window[1]:
            return NOTHING
        if isinstance(action, orders.Cab) and action.mode:
            drove = history.felt(train, Influence.DRIVER, window[0], to_s)  # it lasts until rest
            return Sense.DESK | Sense.MOTION if drove else NOTHING
        if isinstance(action, forcing.ForceWire) and history.took_effect(span):
            return if_felt(Influence.FORCE, _OF_MESSAGE.get(action.message, ANY))
        if isinstance(action, threats.LinkFault) and self._disrupts(span):
            return _OF_MESSAGE.get(action.message or "", ANY)
        senses = NOTHING
        for influence in influences_of(action):
            senses |= if_felt(influence, _OF_INFLUENCE[influence])
        return senses

    def _disrupts(self, span: ActionSpan) -> bool:
        """Whether a link fault acted. Insertion never counts: a receiver must just reject it."""
        return not isinstance(span.action, threats.Insertion) and self.history.took_effect(span)

    def _of_wrong_code(self, block: int, t_s: float) -> list[ActionSpan]:
        """Returns the faults that can raise a block's code: of that code, or of blocks ahead."""
        found = []
        for span in self.history.spans:
            fault = span.action
            in_force = span.began_s <= t_s <= span.ended_s + RECOVERY_S
            if not (in_force and fault.is_fault and self.touches(span, block)):
                continue
            reach = 0 if isinstance(fault, faults.WrongCode | faults.StuckCode) else self.reach
            if any(self.blocks_ahead(block, place) <= reach for place in self._blocks_of(fault)):
                found.append(span)
        return found

    def _blocks_of(self, action: BaseAction) -> set[int]:
        """Returns the indices of an action's blocks; none for an action on the whole line."""
        extent = self._extent
        if isinstance(action, orders.RestrictSpeed | faults.BlockFault):
            return set(action.blocks(extent))
        if block := getattr(action, "block", None):
            return {extent.block(block)}
        if points := getattr(action, "points", None):
            junction, _ = list(all_points(self.history.bench.layout))[extent.points(points)]
            return extent.same_rails(extent.platforms[junction.arrival] + 1)
        if station := getattr(action, "station", None) or getattr(action, "junction", None):
            return extent.same_rails(extent.platforms[extent.station(station)] + 1)
        return set()


def _goes_to_unit(message: str | None) -> bool:
    """Whether a message goes to a unit."""
    from hil.protocol.catalogue import message_spec  # reading the DBC is slow

    return message is not None and message_spec(message).from_bench
