"""A breadth-first search, so the first breach that it finds has the shortest history."""

from collections import deque
from collections.abc import Iterator
from functools import cache
from types import ModuleType
from typing import NamedTuple

from hil.verify.explore import rules
from hil.verify.explore.equipment import LIES, NORMAL, Equipment, Locking, Points
from hil.verify.explore.track import JunctionTrack, Trains
from railmodel.junction import ROUTES, Junction
from trackside.interlocking import logic as real_logic

State = tuple[Locking, Points, Trains]


class Exploration(NamedTuple):
    states: int
    breach: str = ""
    history: tuple[str, ...] = ()  # from an empty junction with all its points normal

    def __str__(self) -> str:
        steps = "; ".join(f"({n}) {step}" for n, step in enumerate(self.history, start=1))
        return f"{self.breach}, after: {steps}" if steps else self.breach


def explore(junction: Junction, stopping_s: float, logic: ModuleType = real_logic) -> Exploration:
    """Searches every state of a junction under the interlocking whose kernels are in `logic`.

    A train is at rest `stopping_s` after its route is cancelled.
    """
    model = _Model(junction, stopping_s, logic)
    reached: dict[State, tuple[State, str] | None] = {model.start: None}
    waiting = deque([model.start])
    while waiting:
        before = waiting.popleft()
        for event, disturbed in model.events(before):
            if (state := model.cycle(disturbed)) in reached:
                continue
            reached[state] = before, event
            if breach := model.breach(state):
                return Exploration(len(reached), breach, _history(reached, state))
            waiting.append(state)
    used = {train.route for _, _, trains in reached for train in trains if train.head}
    unused = [name for route, name in enumerate(model.track.names) if route not in used]
    return Exploration(len(reached), f"no train can ever {unused[0]}" if unused else "")


def _history(reached: dict[State, tuple[State, str] | None], state: State) -> tuple[str, ...]:
    events = []
    while step := reached[state]:
        state, event = step
        events.append(event)
    return tuple(reversed(events))


class _Model:
    """The transitions: one event, then a cycle of the points controllers and the interlocking."""

    def __init__(self, junction: Junction, stopping_s: float, logic: ModuleType) -> None:
        self.track, self._stopping_s = JunctionTrack(junction.kind), stopping_s
        self._equipment = equipment = Equipment(junction, self.track, logic)
        self.start: State = equipment.at_rest, Points((NORMAL,) * len(equipment.points)), Trains()
        self._moves = cache(lambda trains: list(self.track.moves(trains)))
        self._changes = cache(lambda *given: list(self._changes_of_points(*given)))
        self._see_signals = cache(self.track.see_signals)
        self._claims = cache(self._claims_and_breach)

    def events(self, state: State) -> Iterator[tuple[str, State]]:
        (locking, points, trains), equipment = state, self._equipment
        circuits = equipment.circuits(trains)
        _, detection, moving = equipment.drive(points, locking.called_reverse, circuits.clear)
        for words, after in equipment.orders(locking, circuits, detection):
            yield words, (after, points, trains)
        for words, moved in self._moves(trains):
            yield words, (locking, points, moved)
        for words, changed in self._changes(points, moving, locking.called_reverse):
            yield words, (locking, changed, trains)
        for route in range(ROUTES):
            if timer_s := locking.timer_s[route]:
                left = self.track.stop(trains, route) if timer_s >= self._stopping_s else trains
                words = f"the {timer_s:g} s release of the route to {self.track.names[route]} ends"
                yield words, (equipment.run_out(locking, route), points, left)
        yield "the interlocking has another cycle", state

    def cycle(self, state: State) -> State:
        (locking, points, trains), equipment = state, self._equipment
        circuits = equipment.circuits(trains)
        points, detection, _ = equipment.drive(points, locking.called_reverse, circuits.clear)
        locking = equipment.step(locking, circuits, detection)
        return locking, points, self._see_signals(trains, locking.proceed)

    def breach(self, state: State) -> str:
        (locking, points, trains), names = state, self._equipment.points
        claims, breach = self._claims(trains, locking)
        wrong = rules.wrong_points(self.track, names, claims, locking.called_reverse, points)
        return next(wrong, breach)

    def _claims_and_breach(self, trains: Trains, locking: Locking) -> tuple[list[rules.Claim], str]:
        """All that does not depend on the points."""
        claims = rules.claims_of(self.track, trains, locking.proceed)
        kept = rules.kept_sections(self.track, self._equipment, trains, locking)
        return claims, next(rules.conflicts(self.track, claims), "") or next(kept, "")

    def _changes_of_points(
        self, points: Points, moving: tuple[int, ...], called_reverse: int
    ) -> Iterator[tuple[str, Points]]:
        names, blades = self._equipment.points, points.blades
        for n in moving:
            lie = called_reverse >> n & 1
            arrived = points._replace(blades=(*blades[:n], lie, *blades[n + 1 :]))
            yield f"points {names[n]} reach {LIES[lie]}", arrived
        if points.blind is not None:
            yield f"points {names[points.blind]} are repaired", Points(blades)
            return
        for n, name in enumerate(names):
            yield f"points {name} lose their detection", Points(blades, blind=n)
