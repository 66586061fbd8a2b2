"""A scenario being played on a bench of its own, which can be played again to any moment."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hil.actions import parse_action
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.bench.loop import Ending
from hil.plant.service import Service
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from hil.store import Row
from raildesign.evaluate import BENCH_STEP_S
from trackside.layout import Layout

_STRIDE_S = 1.0  # the furthest that a session can run past its ending


class SavePoint(NamedTuple):
    t_s: float
    commands: Sequence[Event]  # all that people had given by then
    cabs: Sequence[int] = ()  # the trains that had a driver at a desk


class Session:
    def __init__(
        self,
        layout: Layout,
        scenario: Scenario,
        services: Sequence[Service],
        watch: Callable[[Bench], None],
    ) -> None:
        """Sets up the bench, and shows it to `watch` before its first tick."""
        self.scenario = scenario
        self.bench = Bench(layout, services, BENCH_STEP_S, scenario.seed or 0)
        self.bench.plant.prepare_for_actions()
        self.commands: list[Event] = []
        self._directing = False
        watch(self.bench)
        self._director = Director(self.bench, scenario)
        self.bench.on_event.append(self._note_command)

    @property
    def ending(self) -> Ending | None:
        if self.bench.over:
            return "collision" if self.bench.plant.collided else "finished"
        limit_s = self.scenario.duration_s
        return "duration" if limit_s and self.ticks_until(limit_s) <= 0 else None

    def ticks_until(self, time_s: float) -> int:
        return round(time_s / self.bench.step_s) - self.bench.plant.tick

    def run_to(self, time_s: float) -> None:
        """Runs until `time_s`, or until the session ends if that comes first."""
        while not self.ending and (ticks := self.ticks_until(time_s)) > 0:
            self.bench.advance(min(ticks, round(_STRIDE_S / self.bench.step_s)))
            self._directing = True
            self._director.direct()
            self._directing = False

    def moment(self) -> SavePoint:
        return SavePoint(self.bench.now_s, tuple(self.commands))

    def return_to(self, moment: SavePoint) -> None:
        """Replays the commands up to a saved moment. The session must not have run yet."""
        for command in moment.commands:
            self.run_to(command.t_s)
            apply(self.bench, parse_action(command.action))
        self.run_to(moment.t_s)

    def result(self) -> Row:
        return self._director.result(self.ending or "duration")

    def _note_command(self, event: Event) -> None:
        if event.action and not self._directing:
            self.commands.append(event)
