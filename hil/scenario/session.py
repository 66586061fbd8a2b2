"""A bench driven step by step from Python: what the `bench` fixture is."""

import asyncio
import math
from typing import Any

from hil.actions import parse_action
from hil.actions.apply import apply, extent_of
from hil.actions.base import checked_against, unknown
from hil.actions.signals import FLAGS, SIGNALS
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.monitor.verdict import Violation, violations
from hil.scenario.excuses import Excuses
from hil.scenario.lookout import Lookout
from hil.scenario.model import VIOLATIONS, Condition
from railmodel.errors import BenchError, InputError, Problem
from railmodel.files.document import validate

_TICKS_BETWEEN_TURNS = 1000  # of the event loop; with a real-time unit, it turns at every tick


class BenchSession:
    """Time passes only in `wait`, `until` and `holds`. Signals and actions are a scenario's."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._lookout = bench, Lookout(bench)
        self._tolerated: set[str] = set()
        self._excuses = Excuses(bench)
        self.events: list[Event] = []
        bench.on_event.append(self.events.append)
        bench.advance_to(0.0)

    @property
    def now_s(self) -> float:
        return self._bench.now_s

    @property
    def violations(self) -> list[Violation]:
        """All that the monitor has found, breaches of normal running included."""
        return violations(self._bench.world.monitor)

    def do(self, action: str, /, **details: Any) -> None:
        """Give an order or inject a fault: `do("dead_encoder", block=5)`."""
        apply(self._bench, parse_action({"do": action, **details}, extent_of(self._bench)))

    def read(self, signal: str, /, **whose: Any) -> float:
        """A flag reads 0 or 1, and a signal of a train that is off the line reads NaN."""
        bounds = {} if SIGNALS.get(signal) in FLAGS else {"above": -1}
        return self._lookout.value(self._watch(signal, whose | bounds))

    def tolerate(self, *kinds: str) -> None:
        """Breaches of safety and time-outs fail the test, unless they are of these kinds."""
        for kind in set(kinds).difference(VIOLATIONS):
            raise InputError.at("tolerate", unknown("violation", kind, VIOLATIONS))
        self._tolerated.update(kinds)

    async def wait(self, seconds: float) -> None:
        self._lookout.watch([])
        await self._run(seconds, None, None)

    async def until(self, signal: str, /, *, within_s: float, **condition: Any) -> float:
        """Run until a condition comes true, and return how long that took. It must not be yet."""
        watched, start_s = self._watch(signal, condition), self.now_s
        if self._lookout.holds([watched]):
            raise AssertionError(f"{watched} already, which shows no response")
        if not await self._run(within_s, watched, False):
            raise AssertionError(f"not within {within_s:g} s: {watched}; {self._reading(watched)}")
        return round(self.now_s - start_s, 6)

    async def holds(self, signal: str, /, *, for_s: float, **condition: Any) -> None:
        """Run for a time, on every tick of which a condition must be true."""
        watched = self._watch(signal, condition)
        if await self._run(for_s, watched, True):
            raise AssertionError(f"not for {for_s:g} s: {watched}; {self._reading(watched)}")

    def conclude(self) -> None:
        """Raise if the bench has failed, anything was unsafe, or a unit fell silent unasked.

        The bench brakes the train of a silent unit, which would otherwise pass for its answer.
        """
        if self._bench.faults:
            raise BenchError(self._bench.faults)
        found = [v for v in self.violations if v.safety]
        found += [v for v in self._excuses.time_outs if not self._excuses.explain(v)]
        if failed := [v for v in found if v.kind not in self._tolerated]:
            raise AssertionError("\n".join(f"{v.t_s:.2f} s {v.kind}: {v.message}" for v in failed))

    def _watch(self, signal: str, condition: dict[str, Any]) -> Condition:
        with checked_against(extent_of(self._bench)):
            watched = validate(
                Condition, {"signal": signal, **condition}, lambda at, why: Problem(str(at[0]), why)
            )
        self._lookout.watch([watched])
        return watched

    def _reading(self, watched: Condition) -> str:
        return f"at {self.now_s:.2f} s it was {self._lookout.value(watched):.6g}"

    async def _run(self, seconds: float, watched: Condition | None, held: bool | None) -> bool:
        """Returns whether `watched` ceased to be as `held` says before the time was up."""
        bench, clock = self._bench, self._bench.world.clock
        if not 0 < seconds < math.inf:
            raise InputError.at("time", f"must be a number of seconds above 0, not {seconds}")
        last = int(clock.tick) + math.floor(seconds / bench.step_s + 1e-6)
        while not (watched and bool(self._lookout.holds([watched])) != held):
            if bench.faults:
                raise BenchError(bench.faults)
            if clock.tick >= last:
                return False
            if bench.over and watched:
                raise AssertionError(f"the run was over at {self.now_s:.2f} s, before: {watched}")
            if bench.over:
                return False
            self._lookout.sleep_until(math.inf)
            bench.advance(
                min(1 if bench.real_time else _TICKS_BETWEEN_TURNS, last - int(clock.tick))
            )
            await asyncio.sleep(0)
        return True
