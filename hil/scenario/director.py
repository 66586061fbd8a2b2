"""Plays a scenario on a bench, and judges it."""

import asyncio
import math
from collections.abc import Iterator
from typing import Any

from hil.actions import BaseAction, Persistent
from hil.actions.threats import LinkFault
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import Ending, run_bench
from hil.bench.result import findings, judged_result
from hil.monitor.verdict import Violation
from hil.scenario.checks import Check, End, Outcome, Reported
from hil.scenario.cues import Cue, CueContext
from hil.scenario.history import NO_EFFECT, ActionSpan, History
from hil.scenario.model import Scenario, ScenarioEvent
from hil.scenario.traceability import Played, traceability
from hil.scenario.waivers import Waivers
from hil.scenario.watcher import ConditionWatcher
from railmodel.errors import InputError


class _EventState:
    """One event's progress."""

    def __init__(self, event: ScenarioEvent) -> None:
        self.event, self.cue = event, Cue(event)
        self.began_s: float | None = None
        self.ends_s = math.inf
        self.refusal = ""
        self.spans: list[ActionSpan] = []  # several, if another event replaced it for a time

    def wake_at_s(self, context: CueContext) -> float:
        return self.cue.wake_at_s(context) if self.began_s is None else self.ends_s


class Director:
    """Plays a scenario. Give `direct` to `run_bench` in `between_ticks`, then read `result`."""

    def __init__(self, bench: Bench, scenario: Scenario, duration_s: float | None = None) -> None:
        """`duration_s` stands in place of the scenario's own."""
        self._bench, self._scenario, self._watcher = bench, scenario, ConditionWatcher(bench)
        self._duration_s = duration_s or scenario.duration_s or math.inf
        self._acts = [_EventState(event) for event in scenario.events]
        self._checks = [Check.of(expectation) for expectation in scenario.expect]
        self._happened: dict[str, float] = {}
        self._in_force: dict[
            object, list[_EventState]
        ] = {}  # by subject; the last is the one that holds
        self._replaced: list[str] = []
        self._alarm_s, self._history = math.inf, History(bench)
        self._awaited_s = max(service.start_s for service in bench.services)
        if scenario.accepts_stall and self._duration_s < math.inf:
            self._awaited_s = math.inf
        conditions = [
            *(c for act in self._acts for c in act.cue.conditions),
            *(c for check in self._checks for c in (*check.cue.conditions, *check.conditions)),
        ]
        bench.advance_to(0.0)
        self._watcher.watch(conditions)
        self._look()

    def direct(self) -> None:
        if self._alarm_s < math.inf or self._bench.now_s < self._awaited_s:
            self._bench.plant.keep_waiting()
        if self._bench.plant.woken:
            self._look()

    def result(self, ending: Ending) -> dict[str, Any]:
        """The run's result, with `events` and `expectations`, and a verdict that counts them."""
        self._look(acting=False)
        bench, scenario = self._bench, self._scenario
        end = End(bench.now_s, self._duration_s, ending not in ("duration", "finished"))
        if ending == "stalled" and self._duration_s == math.inf:
            end = end._replace(cut_short=False)  # nothing more would ever have happened
        waivers = self._waive([*findings(bench, ending), *self._shortfalls(ending)], ending)
        result = judged_result(bench, ending, waivers.found, waivers.reasons)
        events = [self._outcome(act) for act in self._acts]
        expectations = [check.outcome(end) for check in self._checks]
        met = all(each.verdict == "pass" for each in (*events, *expectations))
        result |= {
            "verdict": "fail" if result["verdict"] == "pass" and not met else result["verdict"],
            "remarks": [
                *result["remarks"],
                *self._remarks(ending),
                *waivers.remarks,
                *(f"{each.name}: {each.caveat}" for each in expectations if each.caveat),
                *scenario.warnings(),
            ],
            "scenario": scenario.name,
            "description": scenario.description,
            "events": [outcome.as_json() for outcome in events],
            "expectations": [outcome.as_json() for outcome in expectations],
        }
        return result | {"traceability": traceability([Played(scenario.name, scenario, result)])}

    def _look(self, acting: bool = True) -> None:
        context = CueContext(self._bench.now_s, self._bench.step_s, self._watcher, self._happened)
        for act in self._acts if acting else ():
            self._play(act, context)
        for check in self._checks:
            check.look(context)
        alarms_s = [act.wake_at_s(context) for act in self._acts]
        alarms_s += [min(check.cue.wake_at_s(context), check.until_s) for check in self._checks]
        self._alarm_s = min(alarms_s, default=math.inf)
        self._bench.plant.sleep_until(self._alarm_s)

    def _play(self, act: _EventState, context: CueContext) -> None:
        event = act.event
        if act.began_s is None and act.cue.fires(context):
            act.began_s = self._happened[event.name] = context.now_s
            act.ends_s = context.now_s + (event.for_s or math.inf)
            self._begin(act)
        elif context.has_reached(act.ends_s) and isinstance(event.action, Persistent):
            act.ends_s = math.inf
            self._end(act, event.action)

    def _begin(self, act: _EventState) -> None:
        action = act.event.action
        self._apply(act, action)
        if isinstance(action, Persistent):
            stack = self._in_force.setdefault(action.subject(self._history.extent), [])
            if stack and action.active:
                until = "for a time" if act.event.for_s else "from then on"
                replaced = f"{action} took the place of {stack[-1].event.action}"
                self._replaced.append(f"At {act.began_s:.2f} s {replaced}, {until}")
            stack[:] = [*stack, act] if action.active else []

    def _end(self, act: _EventState, action: Persistent) -> None:
        """Ends an event's action, and restores any earlier event that it had replaced."""
        stack = self._in_force[action.subject(self._history.extent)]
        was_in_force = stack[-1:] == [act]
        stack[:] = [other for other in stack if other is not act]
        if was_in_force and stack:
            self._apply(stack[-1], stack[-1].event.action)
        elif not stack:
            self._apply(act, action.ended())

    def _apply(self, act: _EventState, action: BaseAction) -> None:
        try:
            apply(self._bench, action)
        except InputError as error:
            act.refusal = act.refusal or f"it was refused: {error}"
        else:
            act.spans += filter(None, [self._history.given[-1].span])

    def _had_no_effect(self, act: _EventState) -> bool:
        """Whether it is a fault that has made no difference."""
        is_fault = bool(act.spans and act.event.action.is_fault)
        return is_fault and not any(map(self._history.took_effect, act.spans))

    def _outcome(self, act: _EventState) -> Outcome:
        event, action, failure = act.event, act.event.action, act.refusal
        if act.began_s is None:
            failure = f"its trigger never fired: {event.cue()}"
        elif not (failure or event.latent) and self._had_no_effect(act):
            failure = "it met no frame" if isinstance(action, LinkFault) else NO_EFFECT
        return Outcome(
            name=event.name or str(action),
            verdict="fail" if failure else "pass",
            requirement=f"on {event.cue()}: {action}",
            message=failure or f"happened at {act.began_s:.2f} s",
            t_s=None if act.began_s is None else round(act.began_s, 3),
            train=getattr(action, "train", None),
            caveat="it had no effect" * (event.latent and self._had_no_effect(act)),
        )

    def _shortfalls(self, ending: Ending) -> Iterator[Violation]:
        """Yields the ways in which the run fell short of the scenario. None is ever waived."""
        now_s = round(self._bench.now_s, 3)
        if ending == "stalled" and self._duration_s < math.inf:
            message = (
                f"the line came to a standstill, so the run ended at {now_s:.0f} s of its "
                f"{self._duration_s:g} s; to run on through one, tolerate or expect `stalled`"
            )
            yield Violation("cut_short", False, now_s, message)
        if not self._bench.plant.dispatched:
            yield Violation("cut_short", False, now_s, "no train was ever put on the line")

    def _waive(self, found: list[Violation], ending: Ending) -> Waivers:
        scenario, waivers = self._scenario, Waivers(self._history, found)
        claimed: dict[Violation, float] = {}
        reported = [each for each in self._checks if isinstance(each, Reported) and each.fired_s]
        for check in sorted(reported, key=lambda each: each.fired_s[0]):
            check.claim(waivers, self._history.extent, claimed)
        waivers.tolerate(scenario.tolerate)
        if scenario.normal_running is False:
            waivers.relax()
        if not scenario.normal_running:
            waivers.excuse()
        elif ending != "stalled":
            waivers.excuse(only=["stalled"])  # the line was waiting for the scenario
        return waivers

    def _remarks(self, ending: Ending) -> Iterator[str]:
        now_s, own_s = self._bench.now_s, self._scenario.duration_s
        asked_s = self._duration_s if self._duration_s < math.inf else 0
        if ending == "collision" or (ending == "finished" and now_s < asked_s):
            cause = "every train had left the line" if ending == "finished" else "of a collision"
            share = f" of {asked_s:g} s" * bool(asked_s)
            yield f"The run ended at {now_s:.1f} s{share}, because {cause}"
        if own_s and asked_s < own_s:
            yield f"The scenario asks for {own_s:g} s, and the run was limited to {asked_s:g} s"
        yield from self._replaced
        for act in self._acts:
            if act.event.latent and self._had_no_effect(act):
                yield f"Not tested, as the latent fault had no effect: {act.spans[0]}"


async def play(
    bench: Bench, scenario: Scenario, stop: asyncio.Event | None = None
) -> dict[str, Any]:
    """Play a scenario to its end, as fast as the bench's units allow."""
    director = Director(bench, scenario)
    until_s, hooks = scenario.duration_s or math.inf, [director.direct]
    ending = await run_bench(bench, LockStep(), duration_s=until_s, between_ticks=hooks, stop=stop)
    return director.result(ending)
