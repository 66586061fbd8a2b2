"""The training rig: one session at a time, under an instructor's control."""

import asyncio
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from hil.actions.base import unknown
from hil.actions.orders import Cab
from hil.api.access import Refusal
from hil.api.commands import CAB_SILENT_AFTER_S, Handler
from hil.api.observer import RunObserver
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.scenario.model import Scenario
from hil.store import Row
from hil.training import commands
from hil.training.attempt import Attempt
from hil.training.debrief import debrief, model_run
from hil.training.exercise import Exercise
from hil.training.exercise_line import ExerciseLine
from hil.training.pausable_clock import PausableClock
from hil.training.session import SavePoint, Session
from raildesign.evaluate import BENCH_STEP_S
from railmodel.errors import InputError, Problem
from railmodel.files.document import validate

MOST_MOMENTS = 50
_PRACTICE = Scenario(name="Free practice")
_SUMMARY = ("number", "name", "role", "score", "verdict", "run")


class TrainingRig:
    def __init__(
        self, line: ExerciseLine, exercises: Sequence[Exercise], observer: RunObserver
    ) -> None:
        assert observer.publisher
        self.debriefs: list[Row] = []
        self._layout, self._day_service = line.layout, line.day_service()
        self._observer = observer
        self._exercises = {exercise.name: exercise for exercise in exercises}
        self._models: dict[str, Attempt] = {}
        self._gateway, self._clock = observer.publisher.gateway, PausableClock(BENCH_STEP_S)
        self._rewinds, self._over = 0, False
        self._next: Callable[[], None] | None = None  # slow work, done once its command is answered
        self._session = self._open(_PRACTICE)
        self._save_points = [self._save_point()]
        self._run_clock(True)
        observer.publisher.extras["training"] = self._describe
        handlers: dict[type[commands.RigCommand], Callable[[Any], Row | None]] = {
            commands.StartExercise: self._start,
            commands.EndExercise: self._end,
            commands.SetClock: self._set_clock,
            commands.SaveMoment: self._save,
            commands.GoBack: self._go_back,
            commands.ReadDebrief: self._read_debrief,
        }
        for model, handler in handlers.items():
            carry_out = partial(self._carry_out, model, handler)
            self._gateway.handlers[model.model_fields["do"].default] = Handler(
                model.role, carry_out
            )

    async def run(self, stop: asyncio.Event) -> None:
        while not stop.is_set():
            session, clock = self._session, self._clock
            if ticks := await clock.next_ticks():
                session.run_to(min(session.bench.now_s + ticks * BENCH_STEP_S, clock.until_s))
                if clock.until_s < math.inf and session.ticks_until(clock.until_s) <= 0:
                    self._run_clock(False)
            if session.ending and not self._over:
                self._next = self._finish
            else:
                self._observer.poll()
            if self._next:
                self._next()
                self._next = None
        self._session.bench.close()

    def _carry_out(
        self, model: type[commands.RigCommand], handler: Callable[[Any], Row | None], given: Row
    ) -> Row:
        command = validate(model, given, lambda at, why: Problem(".".join(map(str, at)), why))
        if self._next:
            raise Refusal(504, "the rig is busy with the command before this one")
        return handler(command) or {"t_s": round(self._session.bench.now_s, 3)}

    def _start(self, command: commands.StartExercise) -> None:
        scenario, name = _PRACTICE, command.name
        if name is not None:
            if name not in self._exercises:
                raise InputError.at("name", unknown("exercise", name, self._exercises))
            scenario = self._exercises[name]
            if name not in self._models:
                self._models[name] = model_run(self._layout, scenario)
        self._next = partial(self._begin, scenario)

    def _begin(self, scenario: Scenario) -> None:
        self._session.bench.close()
        self._session = self._open(scenario)
        if isinstance(scenario, Exercise) and scenario.role == "driver":
            apply(self._session.bench, Cab(train=scenario.train, mode="manual", handle=-1))
        self._save_points, self._rewinds = [self._save_point()], 0
        self._run_clock(False, speed=1)

    def _end(self, _: commands.EndExercise) -> None:
        self._refuse_if_over()
        self._next = self._finish

    def _set_clock(self, command: commands.SetClock) -> None:
        self._refuse_if_over()
        running = self._clock.running if command.running is None else command.running
        self._run_clock(running, command.speed, command.until_s)

    def _save(self, _: commands.SaveMoment) -> None:
        self._refuse_if_over()
        if len(self._save_points) >= MOST_MOMENTS:
            raise Refusal(409, f"{MOST_MOMENTS} moments are already saved")
        self._save_points.append(self._save_point())

    def _save_point(self) -> SavePoint:
        return self._session.moment()._replace(cabs=self._gateway.cabs)

    def _go_back(self, command: commands.GoBack) -> None:
        self._next = partial(
            self._return_to, _numbered("moment", self._save_points, command.moment)
        )

    def _return_to(self, moment: SavePoint) -> None:
        self._session.bench.close()
        self._session = self._open(self._session.scenario)
        self._session.return_to(moment)
        for train in moment.cabs:  # its driver may have gone since, leaving the handle at power
            self._gateway.hear_cab(train, present=True)
        self._rewinds += 1
        self._run_clock(False)

    def _read_debrief(self, command: commands.ReadDebrief) -> Row:
        return dict(_numbered("debrief", self.debriefs, command.number))

    def _open(self, scenario: Scenario) -> Session:
        def watch(bench: Bench) -> None:
            self._observer.watch(bench, self._clock, exercise=scenario.name)

        self._over = False
        if isinstance(scenario, Exercise):
            return Attempt(self._layout, scenario, watch)
        return Session(self._layout, scenario, self._day_service, watch)

    def _finish(self) -> None:
        self._over, session = True, self._session
        self._run_clock(False)
        if not isinstance(session, Attempt):
            self._observer.finish(session.result())
            return
        report = debrief(session, self._models[session.exercise.name])
        report.update(number=len(self.debriefs) + 1, rewinds=self._rewinds)
        result = {**session.result(), "verdict": report["verdict"], "debrief": report}
        recording = self._observer.finish(result).get("recording", {})
        self.debriefs.append({**report, "run": recording.get("run")})

    def _run_clock(
        self, running: bool, speed: float | None = None, until_s: float | None = None
    ) -> None:
        """Sets the clock. A cab may be silent in a pause, or a run too short to answer in."""
        clock = self._clock
        clock.set(running, speed, until_s)
        lasts_s = (clock.until_s - self._session.bench.now_s) / clock.speed if running else 0
        watched = lasts_s > CAB_SILENT_AFTER_S
        self._gateway.cab_silent_after_s = CAB_SILENT_AFTER_S if watched else math.inf

    def _refuse_if_over(self) -> None:
        if self._over:
            raise Refusal(409, "the session is over: start another, or go back to a saved moment")

    def _describe(self) -> Row:
        """The `training` part of the state."""
        status = "over" if self._over else "running" if self._clock.running else "paused"
        return {
            "name": self._session.scenario.name,
            "status": "preparing" if self._next else status,
            "speed": self._clock.speed,
            "moments_s": [round(moment.t_s, 3) for moment in self._save_points],
            "exercises": [
                {"name": name, "role": exercise.role, "briefing": exercise.briefing}
                for name, exercise in self._exercises.items()
            ],
            "debriefs": [summary(report) for report in self.debriefs[-MOST_MOMENTS:]],
            **(self._describe_attempt(self._session) if isinstance(self._session, Attempt) else {}),
        }

    def _describe_attempt(self, attempt: Attempt) -> Row:
        exercise, now_s = attempt.exercise, attempt.bench.now_s
        times = ("train", "from_station", "to_station", "departed_s", "arrived_s")
        legs = self._models[exercise.name].legs.values()
        return {
            "role": exercise.role,
            "train": exercise.train,
            "briefing": exercise.briefing,
            "calls": [call.model_dump() for call in exercise.calls if call.at_s <= now_s],
            "timetable": [{key: leg[key] for key in times} for leg in legs],
            "debrief": len(self.debriefs) if self._over and not self._next else None,
        }


def summary(report: Row) -> Row:
    return {key: report[key] for key in _SUMMARY}


def _numbered(what: str, kept: Sequence[Any], number: int) -> Any:
    if not 1 <= number <= len(kept):
        raise Refusal(404, f"there is no {what} {number}; there are {len(kept)}, counted from 1")
    return kept[number - 1]
