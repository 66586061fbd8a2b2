"""The kernels of the interlocking and of a points controller, as functions of values.

Each answer is remembered, so a kernel runs once for each input that it can be given.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from types import ModuleType
from typing import NamedTuple

import numpy as np

from hil.verify.explore.track import APPROACH, JunctionTrack, Trains, platform_name
from railmodel.junction import PLATFORMS, Junction, points_of, sections_of
from railmodel.kernel import prepare
from railmodel.records import assign, columns
from railmodel.wires import PointsCall, PointsState
from trackside.interlocking.logic import TIMING, FieldInputs, Interlocking
from trackside.interlocking.points import step_points_controller
from trackside.interlocking.table import build_route_table

NORMAL, REVERSE, MIDWAY = range(3)
LIES = ("normal", "reverse")


@dataclass(frozen=True, eq=False)
class Locking:
    """An `Interlocking` record. There is one object for each value, so identity is equality."""

    content: bytes
    state: list[int]
    held_sections: list[int]
    timer_s: list[float]
    called_reverse: int
    proceed: int


class Points(NamedTuple):
    """Every set of points on the ground. A jam is a move that never ends, so it needs no field."""

    blades: tuple[int, ...]
    blind: int | None = None  # its detection contacts stay open


class Circuits(NamedTuple):
    """The track circuits' states: the first fields of a `FieldInputs`."""

    clear: int
    platform_clear: int
    berthed: int
    approach_clear: bool


class Detection(NamedTuple):
    normal: int
    reverse: int


class Equipment:
    def __init__(self, junction: Junction, track: JunctionTrack, logic: ModuleType) -> None:
        self.points, self.sections = points_of(junction.kind), sections_of(junction.kind)
        self._track, self._table = track, build_route_table(junction)
        boxes = Interlocking.table(1)
        self._box, self._bytes = boxes[0], columns(boxes).view(np.uint8).data
        example = self._box, self._table, FieldInputs.new()
        self._step_interlocking = prepare(logic.step_interlocking, *example, 0.0)
        self._acts = {
            "requested": prepare(logic.request_route, *example, 0),
            "cancelled": prepare(logic.cancel_route, *example, 0),
        }
        self._known: dict[bytes, Locking] = {}
        self.at_rest = self._saved()
        self.circuits, self.drive = cache(self._circuits), cache(self._drive)
        self.step, self.orders = cache(self._step), cache(self._orders)
        self.run_out = cache(self._run_out)

    def _step(self, locking: Locking, circuits: Circuits, detection: Detection) -> Locking:
        """Runs one interlocking cycle. No time passes: timers end in `run_out`."""
        self._load(locking)
        self._step_interlocking(self._box, self._table, _field(circuits, detection), 0.0)
        return self._saved()

    def _orders(
        self, locking: Locking, circuits: Circuits, detection: Detection
    ) -> list[tuple[str, Locking]]:
        """Tries every route request and cancellation, and returns those that change anything."""
        field, outcomes = _field(circuits, detection), []
        for (done, act), (route, name) in product(self._acts.items(), enumerate(self._track.names)):
            self._load(locking)
            act(self._box, self._table, field, route)
            if (after := self._saved()) is not locking:
                outcomes.append((f"the route to {name} is {done}", after))
        return outcomes

    def _run_out(self, locking: Locking, route: int) -> Locking:
        self._load(locking)
        self._box.timer_s[route] = 0.0
        return self._saved()

    def _circuits(self, trains: Trains) -> Circuits:
        occupied = self._track.occupied(trains)
        platforms = [platform_name(n + 1) for n in range(PLATFORMS)]
        clear, platform_clear = (
            sum(1 << bit for bit, name in enumerate(names) if name not in occupied)
            for names in (self.sections, platforms)
        )
        berthed = sum(
            1 << bit
            for bit in range(PLATFORMS)
            if any(t.route == PLATFORMS + bit and t.head == 0 for t in trains)
        )
        return Circuits(clear, platform_clear, berthed, APPROACH not in occupied)

    def _drive(
        self, points: Points, called_reverse: int, clear: int
    ) -> tuple[Points, Detection, tuple[int, ...]]:
        """Drives points, which leave their lie at once. Also returns detection, and which move."""
        blades, normal, reverse, moving = list(points.blades), 0, 0, []
        for n, blade in enumerate(points.blades):
            called = called_reverse >> n & 1
            contact = MIDWAY if n == points.blind else blade
            driven, at_normal, at_reverse = _control(called, clear >> n & 1, contact)
            normal, reverse = normal | at_normal << n, reverse | at_reverse << n
            if driven and blade != called:
                blades[n] = MIDWAY
                moving.append(n)
        return points._replace(blades=tuple(blades)), Detection(normal, reverse), tuple(moving)

    def _load(self, locking: Locking) -> None:
        self._bytes[:] = locking.content

    def _saved(self) -> Locking:
        if (content := self._bytes.tobytes()) not in self._known:
            box = self._box
            box.visited[box.state == TIMING] = 0  # never read again, so such states are one
            plain = self._bytes.tobytes()
            lists = box.state.tolist(), box.held_sections.tolist(), box.timer_s.tolist()
            locking = Locking(plain, *lists, int(box.called_reverse), int(box.proceed))
            self._known[content] = self._known.setdefault(plain, locking)
        return self._known[content]


@cache
def _field(circuits: Circuits, detection: Detection) -> FieldInputs:
    return FieldInputs.new(**circuits._asdict(), **detection._asdict())


@cache
def _control(reverse: int, may_move: int, contact: int) -> tuple[bool, bool, bool]:
    """Whether the motor runs, and whether the points are detected normal, and reverse."""
    call, state = PointsCall.new(valid=1, reverse=reverse, may_move=may_move), PointsState.new()
    assign(call, contact_normal=contact == NORMAL, contact_reverse=contact == REVERSE)
    step_points_controller(call, state)
    driven = state.drive_normal or state.drive_reverse
    return bool(driven), bool(state.detected_normal), bool(state.detected_reverse)
