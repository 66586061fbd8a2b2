"""Following one trigger, or one expectation, through a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hil.monitor.verdict import Violation
from hil.scenario.lookout import Lookout
from hil.scenario.model import Condition, Expectation, Trigger

_ROUNDING_S = 1e-6


class Moment(NamedTuple):
    now_s: float
    step_s: float
    lookout: Lookout
    happened: Mapping[str, float]  # the named events so far

    def has_reached(self, time_s: float) -> bool:
        """To the nearest tick, as the bench's alarm does."""
        return self.now_s >= time_s - self.step_s / 2


@dataclass(frozen=True)
class Outcome:
    name: str
    verdict: str
    requirement: str
    message: str
    t_s: float | None = None  # where to look
    train: int | None = None
    limit_s: float | None = None
    measured_s: float | None = None


class Cue:
    """A trigger. It fires each time that all it names comes true."""

    def __init__(self, trigger: Trigger) -> None:
        self._trigger, self.conditions = trigger, trigger.conditions()
        self._held = False
        self._due_s: list[float] = []

    def fires(self, moment: Moment) -> bool:
        trigger = self._trigger
        holds = bool(
            moment.has_reached(trigger.at_s or 0)
            and (trigger.after is None or trigger.after in moment.happened)
            and moment.lookout.holds(self.conditions)
        )
        if holds and not self._held:
            self._due_s.append(moment.now_s + trigger.delay_s)
        self._held = holds
        waiting = [due_s for due_s in self._due_s if not moment.has_reached(due_s)]
        fired, self._due_s = len(waiting) < len(self._due_s), waiting
        return fired

    def wake_at_s(self, moment: Moment) -> float:
        at_s = self._trigger.at_s or 0
        return min([math.inf if moment.has_reached(at_s) else at_s, *self._due_s])


class Check:
    """An expectation. Each subclass follows one kind."""

    def __init__(self, expectation: Expectation) -> None:
        self.expectation, self.cue = expectation, Cue(expectation)
        self.conditions: Sequence[Condition] = (
            expectation.then or expectation.always or expectation.never
        )
        self.first_s: float | None = None  # when its trigger first fired
        self.until_s = math.inf  # the deadline, or the end of the window, that is now running
        self._failure: Outcome | None = None

    @staticmethod
    def of(expectation: Expectation) -> "Check":
        if expectation.violation:
            return _Reported(expectation)
        return _Response(expectation) if expectation.then else _Invariant(expectation)

    def look(self, moment: Moment) -> None:
        fired = self.cue.fires(moment)
        if fired and self.first_s is None:
            self.first_s = moment.now_s
        if not self._failure:
            self._follow(moment, fired)
        if self._failure:
            self.until_s = math.inf

    def outcome(self, end_s: float, found: Sequence[Violation]) -> Outcome:
        if self.first_s is None:
            return self._says("fail", f"its trigger never fired: {self.expectation.cue()}", None)
        if self._failure:
            return self._failure
        if self.until_s < math.inf:
            return self._says("fail", f"the run ended {self.until_s - end_s:.2f} s too soon", end_s)
        return self._conclude(self.first_s, found)

    def _follow(self, moment: Moment, fired: bool) -> None:
        """Called whenever a condition has changed or a time is up."""

    def _conclude(self, first_s: float, found: Sequence[Violation]) -> Outcome:
        raise NotImplementedError

    def _says(
        self, verdict: str, message: str, t_s: float | None, measured_s: float | None = None
    ) -> Outcome:
        expectation = self.expectation
        requirement = f"on {expectation.cue()}: {expectation.demand()}"
        trains = [c.train for c in (*self.conditions, *self.cue.conditions) if c.train]
        return Outcome(
            name=expectation.name or requirement,
            verdict=verdict,
            requirement=requirement,
            message=message,
            t_s=None if t_s is None else round(t_s, 3),
            train=next(iter(trains), None),
            limit_s=expectation.within_s,
            measured_s=None if measured_s is None else round(measured_s, 3),
        )


class _Response(Check):
    """`then`. Every firing has its own deadline, and the slowest response is the one measured."""

    _fired_s = 0.0
    _held = False
    _slowest: tuple[float, float] | None = None  # how long it took, and when

    def _follow(self, moment: Moment, fired: bool) -> None:
        now_s, within_s = moment.now_s, self.expectation.within_s or 0
        held, self._held = self._held, bool(moment.lookout.holds(self.conditions))
        already = self._held and (held or now_s == 0)
        if fired and not already and self.until_s == math.inf:
            self._fired_s, self.until_s = now_s, now_s + within_s
        if self.until_s == math.inf:
            return
        if self._held and now_s <= self.until_s + _ROUNDING_S:
            self._slowest = max(self._slowest or (0, now_s), (now_s - self._fired_s, now_s))
            self.until_s = math.inf
        elif moment.has_reached(self.until_s):
            message = f"not met {within_s:g} s after its trigger at {self._fired_s:.2f} s"
            self._failure = self._says("fail", message + _readings(moment, self), now_s)

    def _conclude(self, first_s: float, found: Sequence[Violation]) -> Outcome:
        if self._slowest is None:
            message = "it was already so when its trigger fired, which shows no response"
            return self._says("fail", message, first_s)
        took_s, at_s = self._slowest
        return self._says("pass", f"met after {took_s:.2f} s", at_s, took_s)


class _Invariant(Check):
    """`always` or `never`. A train that is off the line is not judged."""

    _open = False
    _observed = False

    def _follow(self, moment: Moment, fired: bool) -> None:
        if fired:
            self._open, self.until_s = True, moment.now_s + (self.expectation.for_s or math.inf)
        holds = moment.lookout.holds(self.conditions)
        if self._open and holds is not None:
            self._observed = True
            if holds != bool(self.expectation.always):
                message = f"broken at {moment.now_s:.2f} s{_readings(moment, self)}"
                self._failure = self._says("fail", message, moment.now_s)
        if moment.has_reached(self.until_s):
            self._open, self.until_s = False, math.inf

    def _conclude(self, first_s: float, found: Sequence[Violation]) -> Outcome:
        if not self._observed:
            return self._says("fail", "its train was never on the line to be judged", first_s)
        return self._says("pass", "held", first_s)


class _Reported(Check):
    """`violation`."""

    def matches(self, violation: Violation) -> bool:
        since_trigger = self.first_s is not None and violation.t_s >= round(self.first_s, 3)
        return since_trigger and violation.kind == self.expectation.violation

    def _conclude(self, first_s: float, found: Sequence[Violation]) -> Outcome:
        if not (seen := next(filter(self.matches, found), None)):
            return self._says("fail", "the monitor did not report it", first_s)
        took_s = seen.t_s - first_s
        in_time = took_s <= (self.expectation.within_s or math.inf) + _ROUNDING_S
        message = f"{seen.message}, after {took_s:.2f} s"
        return self._says("pass" if in_time else "fail", message, seen.t_s, took_s)


def is_expected(violation: Violation, checks: Sequence[Check]) -> bool:
    return any(isinstance(check, _Reported) and check.matches(violation) for check in checks)


def _readings(moment: Moment, check: Check) -> str:
    return "".join(f"; {c.signal} was {moment.lookout.value(c):.6g}" for c in check.conditions)
