"""Plays a scenario on a bench, and judges it."""

import asyncio
import math
from dataclasses import asdict
from typing import Any

from hil.actions import BaseAction, Lasting
from hil.actions.apply import apply
from hil.actions.framing import frames_spoilt
from hil.actions.threats import LinkFault
from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import Ending, run_bench
from hil.bench.result import NEVER_EXCUSED, run_result
from hil.monitor.verdict import Violation
from hil.scenario.checks import Check, Cue, Moment, Outcome, is_expected
from hil.scenario.excuses import Excuses
from hil.scenario.lookout import Lookout
from hil.scenario.model import Scenario, ScenarioEvent
from railmodel.errors import InputError


class _Act:
    """One event's progress."""

    def __init__(self, event: ScenarioEvent) -> None:
        self.event, self.cue = event, Cue(event)
        self.began_s: float | None = None
        self.ends_s = math.inf
        self.refusal = ""


class Director:
    """Give `direct` to `run_bench` as one of its `between_ticks`, and then ask for the `result`."""

    def __init__(self, bench: Bench, scenario: Scenario) -> None:
        self._bench, self._scenario, self._lookout = bench, scenario, Lookout(bench)
        self._acts = [_Act(event) for event in scenario.events]
        self._checks = [Check.of(expectation) for expectation in scenario.expect]
        self._happened: dict[str, float] = {}
        self._alarm_s, self._excuses = math.inf, Excuses(bench)
        bench.advance_to(0.0)
        self._lookout.watch(
            [
                *(c for act in self._acts for c in act.cue.conditions),
                *(c for check in self._checks for c in (*check.cue.conditions, *check.conditions)),
            ]
        )
        self._look()

    def direct(self) -> None:
        clock = self._bench.world.clock
        if clock.woken:
            self._look()
        if self._alarm_s < math.inf:  # a line that waits for the scenario has not stalled
            clock.last_activity_s = clock.now_s

    def result(self, ending: Ending) -> dict[str, Any]:
        """The run's result, with `events` and `expectations`, and a verdict that counts them."""
        self._look(acting=False)
        result = run_result(self._bench, ending)
        found = [Violation(**each) for each in (*result["violations"], *result["observations"])]
        if time_outs := self._excuses.time_outs:  # one by one, in place of each link's count
            others = [violation for violation in found if violation.kind != "time_out"]
            found = sorted([*others, *time_outs], key=lambda violation: violation.t_s)
        events = [self._outcome(act) for act in self._acts]
        expectations = [check.outcome(self._bench.now_s, found) for check in self._checks]
        sound = not result["bench_faults"]  # or else the run neither passes a unit nor blames it
        counted = [violation for violation in found if sound and self._counts(violation)]
        passed = not counted and all(each.verdict == "pass" for each in (*events, *expectations))
        return result | {
            "verdict": ("pass" if passed else "fail") if sound else result["verdict"],
            "violations": [asdict(v) for v in counted],
            "observations": [asdict(v) for v in found if v not in counted],
            "scenario": self._scenario.name,
            "events": [asdict(outcome) for outcome in events],
            "expectations": [asdict(outcome) for outcome in expectations],
        }

    def _look(self, acting: bool = True) -> None:
        moment = Moment(self._bench.now_s, self._bench.step_s, self._lookout, self._happened)
        for act in self._acts if acting else ():
            self._play(act, moment)
        for check in self._checks:
            check.look(moment)
        alarms_s = [
            *(
                act.cue.wake_at_s(moment) if act.began_s is None else act.ends_s
                for act in self._acts
            ),
            *(min(check.cue.wake_at_s(moment), check.until_s) for check in self._checks),
        ]
        self._alarm_s = min(alarms_s, default=math.inf)
        self._lookout.sleep_until(self._alarm_s)

    def _play(self, act: _Act, moment: Moment) -> None:
        event = act.event
        if act.began_s is None and act.cue.fires(moment):
            act.began_s = self._happened[event.name] = moment.now_s
            act.ends_s = moment.now_s + (event.for_s or math.inf)
            self._apply(act, event.action)
        elif moment.has_reached(act.ends_s) and isinstance(event.action, Lasting):
            act.ends_s = math.inf
            self._apply(act, event.action.ended())

    def _apply(self, act: _Act, action: BaseAction) -> None:
        try:
            apply(self._bench, action)
        except InputError as error:
            act.refusal = act.refusal or f"it was refused: {error}"

    def _outcome(self, act: _Act) -> Outcome:
        event, action, failure = act.event, act.event.action, act.refusal
        if act.began_s is None:
            failure = f"its trigger never fired: {event.cue()}"
        elif isinstance(action, LinkFault) and action.active:
            failure = failure or ("" if frames_spoilt(self._bench, action) else "it met no frame")
        return Outcome(
            name=event.name or str(action),
            verdict="fail" if failure else "pass",
            requirement=f"on {event.cue()}: {action}",
            message=failure or f"happened at {act.began_s:.2f} s",
            t_s=None if act.began_s is None else round(act.began_s, 3),
            train=getattr(action, "train", None),
        )

    def _counts(self, violation: Violation) -> bool:
        scenario = self._scenario
        if violation.kind in scenario.tolerate or is_expected(violation, self._checks):
            return False
        if violation.safety or violation.kind in (*NEVER_EXCUSED, "not_started"):
            return True
        unit_failed = violation.kind in ("stalled", "time_out")
        if scenario.normal_running is False and not unit_failed:
            return False
        return bool(scenario.normal_running) or not self._excuses.explain(violation)


async def play(
    bench: Bench, scenario: Scenario, stop: asyncio.Event | None = None
) -> dict[str, Any]:
    """Play a scenario to its end, as fast as the bench's units allow."""
    director = Director(bench, scenario)
    ending = await run_bench(
        bench,
        LockStep(),
        duration_s=scenario.duration_s or math.inf,
        between_ticks=[director.direct],
        stop=stop,
    )
    return director.result(ending)
