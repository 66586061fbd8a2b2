"""Judges one expectation through a run."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from hil.actions import Extent
from hil.monitor.verdict import Violation
from hil.scenario.conditions import Condition
from hil.scenario.cues import Cue, CueContext
from hil.scenario.model import Expectation
from hil.scenario.waivers import Waivers

_ROUNDING_S = 1e-6
_LEAST_JUDGED_S = 1.0  # of a demand that is to hold to the end of the run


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
    least_s: float | None = None  # the other limit of a response,
    quickest_s: float | None = None  # and what is set against it
    description: str = ""
    verifies: tuple[str, ...] = ()
    caveat: str = ""  # why what was seen is not the unit's own doing

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"verifies": list(self.verifies)}


class End(NamedTuple):
    """How a run ended."""

    t_s: float
    due_s: float  # when it was to
    cut_short: bool  # by a stall, a collision or the user, and not because every train had left


class Check:
    """Judges an expectation. Each subclass judges one kind."""

    def __init__(self, expectation: Expectation) -> None:
        self.expectation, self.cue = expectation, Cue(expectation)
        self.conditions: Sequence[Condition] = expectation.demanded
        self.fired_s: list[float] = []
        self.until_s = math.inf  # the deadline, or the end of the window, that is now running
        self._failure: Outcome | None = None
        self._caveat = ""

    @staticmethod
    def of(expectation: Expectation) -> "Check":
        if expectation.violation:
            return Reported(expectation)
        return _Response(expectation) if expectation.then else _Invariant(expectation)

    def look(self, context: CueContext) -> None:
        if fired := self.cue.fires(context):
            self.fired_s.append(context.now_s)
        if not self._failure:
            self._follow(context, fired)
        if self._failure:
            self.until_s = math.inf

    def outcome(self, end: End) -> Outcome:
        if not self.fired_s:
            return self._outcome("fail", f"its trigger never fired: {self.expectation.cue()}", None)
        if self._failure:
            return self._failure
        if self.until_s < math.inf:
            return self._too_soon(end, self.until_s)
        return self._conclude(end)

    def _follow(self, context: CueContext, fired: bool) -> None:
        """Updates the check. It is called whenever a condition has changed or a time is up."""

    def _conclude(self, end: End) -> Outcome:
        raise NotImplementedError

    def _too_soon(self, end: End, due_s: float) -> Outcome:
        early = f"{due_s - end.t_s:.2f} s too soon" if due_s < math.inf else "before its trains had"
        return self._outcome("fail", f"the run ended {early}", end.t_s)

    def _outcome(self, verdict: str, message: str, t_s: float | None, *took_s: float) -> Outcome:
        expectation = self.expectation
        requirement = f"on {expectation.cue()}: {expectation.demand()}"
        trains = [c.train for c in (*self.conditions, *self.cue.conditions) if c.train]
        return Outcome(
            name=expectation.name or requirement,
            verdict=verdict,
            requirement=requirement,
            message="; ".join(filter(None, (message, self._caveat))),
            t_s=None if t_s is None else round(t_s, 3),
            train=next(iter(trains), None),
            limit_s=expectation.within_s,
            measured_s=round(max(took_s), 3) if took_s else None,
            least_s=expectation.not_before_s,
            quickest_s=round(min(took_s), 3) if took_s else None,
            description=expectation.description,
            verifies=expectation.verifies,
            caveat=self._caveat,
        )

    def _is_early(self, took_s: float) -> bool:
        return took_s < (self.expectation.not_before_s or 0) - _ROUNDING_S


class _Response(Check):
    """Judges `then`. Each firing has its own deadline, and the slowest response is measured."""

    def __init__(self, expectation: Expectation) -> None:
        super().__init__(expectation)
        self._since_s, self._held = 0.0, False
        self._responses: list[tuple[float, float]] = []  # how long each took, and when

    def _follow(self, context: CueContext, fired: bool) -> None:
        now_s, within_s = context.now_s, self.expectation.within_s or 0
        held, self._held = self._held, bool(context.watcher.holds(self.conditions))
        already = self._held and (held or now_s == 0) and not self.expectation.not_before_s
        if fired and not already and self.until_s == math.inf:
            self._since_s, self.until_s = now_s, now_s + within_s
        if self.until_s == math.inf:
            return
        took_s, trigger = now_s - self._since_s, f"its trigger at {self._since_s:.2f} s"
        if self._held and self._is_early(took_s):
            message = f"met too soon, {took_s:.2f} s after {trigger}"
            self._failure = self._outcome("fail", message, now_s, took_s)
        elif self._held and now_s <= self.until_s + _ROUNDING_S:
            self._responses.append((took_s, now_s))
            self._caveat = self._caveat or context.watcher.imposed(self.conditions)
            self.until_s = math.inf
        elif context.has_reached(self.until_s):
            message = f"not met {within_s:g} s after {trigger}{_readings(context, self.conditions)}"
            self._failure = self._outcome("fail", message, now_s)

    def _conclude(self, end: End) -> Outcome:
        if not self._responses:
            message = "it was already so when its trigger fired, which shows no response"
            return self._outcome("fail", message, self.fired_s[0])
        slowest_s, at_s = max(self._responses)
        took_s = [each for each, _ in self._responses]
        return self._outcome("pass", f"met after {slowest_s:.2f} s", at_s, *took_s)


class _Invariant(Check):
    """Judges `always`, `never` and the like, while their signals have values: for long enough."""

    def __init__(self, expectation: Expectation) -> None:
        super().__init__(expectation)
        apart = bool(expectation.neither or expectation.always)
        self._parts = [(each,) for each in self.conditions] if apart else [tuple(self.conditions)]
        self._opened_s: float | None = None  # the window that is running
        self._looked_s = self._held_s = 0.0
        self._judged_s = dict.fromkeys(self._parts, 0.0)  # in this window
        self._unreadable: set[tuple[Condition, ...]] = set()  # the parts that now have no value,
        self._why = ""  # and why one last had none

    def _follow(self, context: CueContext, fired: bool) -> None:
        now_s, was_open = context.now_s, self._opened_s is not None
        for part in self._parts:
            judged = was_open and part not in self._unreadable
            self._judged_s[part] += (now_s - self._looked_s) * judged
        if fired:
            self._opened_s = self._opened_s if was_open else now_s
            self.until_s = now_s + (self.expectation.for_s or math.inf)
        self._looked_s, self._unreadable = now_s, set()
        for part in self._parts if self._opened_s is not None else ():
            if (holds := context.watcher.holds(part)) is None:
                self._unreadable.add(part)
                self._why = _no_value(context, part)
            elif holds != bool(self.expectation.always):
                message = f"broken at {now_s:.2f} s{_readings(context, part)}"
                self._failure = self._outcome("fail", message, now_s)
            else:
                self._caveat = self._caveat or context.watcher.imposed(part) * bool(holds)
        if context.has_reached(self.until_s):
            least_s = min((self.expectation.for_s or 0) / 2, now_s - (self._opened_s or 0))
            self._failure = self._failure or self._close(least_s)

    def _conclude(self, end: End) -> Outcome:
        is_open = self._opened_s is not None
        if is_open and end.cut_short:
            return self._too_soon(end, end.due_s)
        if is_open and (failure := self._close(_LEAST_JUDGED_S)):
            return failure
        for condition in self.conditions if is_open and not self.expectation.always else ():
            if condition.signal == "time_s" and end.t_s < condition.bounds[0]:
                return self._too_soon(end, condition.bounds[0])
        blind = "; at other times a signal had no value" * bool(self._why)
        return self._outcome("pass", f"held for {self._held_s:.2f} s{blind}", self.fired_s[0])

    def _close(self, least_s: float) -> Outcome | None:
        """End the window. Returns its failure, if any part was judged for less than `least_s`."""
        opened_s, judged_s = self._opened_s, min(self._judged_s.values())
        self._opened_s, self.until_s, self._held_s = None, math.inf, self._held_s + judged_s
        self._judged_s = dict.fromkeys(self._parts, 0.0)
        if judged_s >= least_s - _ROUNDING_S:
            return None
        why = self._why or "the run then ended"
        return self._outcome(
            "fail", f"it could be judged for only {judged_s:.2f} s: {why}", opened_s
        )


class Reported(Check):
    """Judges `violation`. Each firing claims one finding, which then meets no other firing."""

    def __init__(self, expectation: Expectation) -> None:
        super().__init__(expectation)
        self._seen: list[tuple[float, Violation]] = []  # how long each took to come

    def claim(self, waivers: Waivers, extent: Extent, claimed: dict[Violation, float]) -> None:
        """Matches each firing to a finding. `claimed` has the firing time of each match."""
        breach, most_s = self.expectation.violation, self.expectation.within_s or math.inf
        alike = [each for each in waivers.found if breach and breach.covers(each, extent)]
        for fired_s in (round(each, 3) for each in self.fired_s):
            later = (v for v in alike if v.t_s >= fired_s and claimed.get(v, fired_s) == fired_s)
            seen = min(later, key=lambda v: (v.t_s > fired_s + most_s, v in claimed), default=None)
            if seen and (not self._seen or seen.t_s - fired_s <= most_s + _ROUNDING_S):
                self._seen.append((seen.t_s - fired_s, seen))
                name = self.expectation.name or self.expectation.demand()
                for each in waivers.expect(seen, name):
                    claimed.setdefault(each, fired_s)

    def _conclude(self, end: End) -> Outcome:
        if not self._seen:
            return self._outcome("fail", "the monitor did not report it", self.fired_s[0])
        (took_s, first), all_s = self._seen[0], [each for each, _ in self._seen]
        late = took_s > (self.expectation.within_s or math.inf) + _ROUNDING_S
        verdict = "fail" if late or self._is_early(min(all_s)) else "pass"
        return self._outcome(verdict, f"{first.message}, after {took_s:.2f} s", first.t_s, *all_s)


def _no_value(context: CueContext, conditions: Sequence[Condition]) -> str:
    blind = next(each for each in conditions if math.isnan(context.watcher.value(each)))
    return f"{blind.subject} had no value, as {context.watcher.why_no_value(blind)}"


def _readings(context: CueContext, conditions: Sequence[Condition]) -> str:
    if context.watcher.holds(conditions) is None:
        return f"; {_no_value(context, conditions)}"
    return "".join(f"; {c.signal} was {context.watcher.value(c):.6g}" for c in conditions)
