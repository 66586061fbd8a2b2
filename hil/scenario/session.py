"""A bench driven step by step from Python: what the `bench` fixture is."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Iterator
from dataclasses import asdict
from typing import Any, TypeVar

from hil.actions import parse_action
from hil.actions.base import checked_against
from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.monitor.verdict import Violation, unwritten
from hil.scenario.conditions import Condition, Reading
from hil.scenario.history import NO_EFFECT, ActionSpan, History
from hil.scenario.model import Tolerance, injected_codes
from hil.scenario.waivers import Waivers
from hil.scenario.watcher import ConditionWatcher
from railmodel.errors import BenchError, InputError, Problem
from railmodel.files.document import validate
from railmodel.schema import Model

_T = TypeVar("_T")
_M = TypeVar("_M", bound=Model)
_TICKS_BETWEEN_TURNS = 1000  # of the event loop; with a real-time unit, it turns at every tick


class BenchSession:
    """Drives a bench by a scenario's signals and actions. `wait`, `until` and `holds` pass time."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._watcher, self._history = bench, ConditionWatcher(bench), History(bench)
        self._tolerated: list[Tolerance] = []
        self._latent: list[ActionSpan] = []
        self._unfinished: list[str] = []  # the calls that have been made, and not awaited
        self._task_errors: list[str] = []
        self._running = False
        self.events: list[Event] = []
        bench.on_event.append(self.events.append)
        bench.advance_to(0.0)

    @property
    def now_s(self) -> float:
        return self._bench.now_s

    @property
    def violations(self) -> list[Violation]:
        """All that the monitor has found, breaches of normal running included."""
        return self._bench.plant.violations()

    @property
    def waived(self) -> list[dict[str, Any]]:
        """The findings that would fail the test but for a waiver, each with its `reason`."""
        return [asdict(v) | {"reason": reason} for v, reason in self._judge().reasons.items()]

    def untested(self) -> list[str]:
        """Returns remarks on what a pass of the test does not cover."""
        idle = (span for span in self._latent if not self._history.took_effect(span))
        remarks = [f"the latent fault had no effect: {span}" for span in idle]
        return remarks + ["no time passed on the bench"] * (self.now_s == 0)

    def do(self, action: str, /, *, latent: bool = False, **details: Any) -> None:
        """Give an order or inject a fault: `do("dead_encoder", block=5)`."""
        apply(self._bench, parse_action({"do": action, **details}, self._history.extent))
        if latent:
            self._latent += filter(None, [self._history.given[-1].span])

    def read(self, signal: str, /, **whose: Any) -> float:
        """Returns a signal's value; 0 or 1 for a flag. One that has no value fails the test."""
        reading = self._parse(Reading, {"signal": signal, **whose})
        self._watcher.watch([reading])
        if math.isnan(value := self._watcher.value(reading)):
            raise AssertionError(f"{reading.subject}: {self._reading(reading)}")
        return value

    def tolerate(self, *kinds: str, **scope: Any) -> None:
        """Allows these kinds of safety violation or time-out, which otherwise fail the test."""
        self._tolerated += [self._parse(Tolerance, {"kind": kind, **scope}) for kind in kinds]

    def wait(self, seconds: float) -> Coroutine[None, None, None]:
        return self._awaited(f"wait({seconds})", self._wait, seconds)

    def until(
        self, signal: str, /, *, within_s: float, not_before_s: float = 0, **condition: Any
    ) -> Coroutine[None, None, float]:
        """Run until a condition comes true, and return how long that took. It must not be yet."""
        times_s = not_before_s, within_s
        return self._awaited(f"until({signal!r})", self._until, signal, condition, *times_s)

    def holds(
        self, signal: str, /, *, for_s: float, **condition: Any
    ) -> Coroutine[None, None, None]:
        """Run for a time, on every tick of which a condition must be true."""
        return self._awaited(f"holds({signal!r})", self._holds, signal, condition, for_s)

    def conclude(self) -> None:
        """Raise if the bench has failed, or if the test is not the evidence that it seems to be."""
        if self._bench.faults:
            raise BenchError(self._bench.faults)
        if complaints := list(self._failures()):
            raise AssertionError("\n".join(complaints))

    def _failures(self) -> Iterator[str]:
        """Yields why the test fails. Time-outs count, as the bench brakes a silent unit's train."""
        yield from (f"bench.{call} was never awaited" for call in self._unfinished)
        yield from self._task_errors
        waivers = self._judge()
        for each in waivers.found:
            if each not in waivers.reasons:
                yield f"{each.t_s:.2f} s {each.kind}: {each.message}"
        for span in self._history.spans:
            must_act = span.action.is_fault and span not in self._latent
            if must_act and not self._history.took_effect(span):
                yield f"{span}: {NO_EFFECT}"

    def _judge(self) -> Waivers:
        found = [*self.violations, *unwritten(self._bench.plant.monitor, self.now_s)]
        waivers = Waivers(self._history, [each for each in found if each.safety])
        waivers.tolerate(self._tolerated)
        waivers.excuse()
        return waivers

    def _awaited(
        self, call: str, work: Callable[..., Coroutine[None, None, _T]], *arguments: object
    ) -> Coroutine[None, None, _T]:
        """Wraps a call to note whether it is awaited to its end. Only one may run at a time."""
        self._unfinished.append(call)
        caller = _task()

        async def run() -> _T:
            if self._running:
                raise AssertionError(f"bench.{call} was begun before the call before it had ended")
            self._running, cancelled = True, False
            try:
                return await work(*arguments)
            except asyncio.CancelledError:
                cancelled = True
                raise
            except Exception as failure:
                if caller and caller is not _task():  # nobody need ever ask that task how it went
                    self._task_errors.append(f"bench.{call} failed in a task of its own: {failure}")
                raise
            finally:
                self._running = False
                if not cancelled:
                    self._unfinished.remove(call)

        return run()

    async def _wait(self, seconds: float) -> None:
        self._watcher.watch([])
        await self._run(seconds, None, None)

    async def _until(
        self, signal: str, keys: dict[str, Any], least_s: float, most_s: float
    ) -> float:
        watched, start_s = self._watch(signal, keys), self.now_s
        if self._watcher.holds([watched]):
            raise AssertionError(f"{watched} already, which shows no response")
        if not await self._run(most_s, watched, False):
            raise AssertionError(f"not within {most_s:g} s: {watched}; {self._reading(watched)}")
        if (took_s := round(self.now_s - start_s, 6)) < least_s:
            too_soon = f"{watched} after {took_s:g} s, and must not be before {least_s:g} s"
            raise AssertionError(too_soon)
        return took_s

    async def _holds(self, signal: str, keys: dict[str, Any], for_s: float) -> None:
        watched = self._watch(signal, keys)
        if watched.always_holds(self._history.extent):
            raise InputError.at("holds", f"{watched.signal} is always so, so this cannot fail")
        if await self._run(for_s, watched, True):
            raise AssertionError(f"not for {for_s:g} s: {watched}; {self._reading(watched)}")

    def _parse(self, model: type[_M], data: dict[str, Any]) -> _M:
        with checked_against(self._history.extent):
            return validate(model, data, lambda at, why: Problem(str(at[0]), why))

    def _watch(self, signal: str, keys: dict[str, Any]) -> Condition:
        watched = self._parse(Condition, {"signal": signal, **keys})
        injected_kmh = injected_codes(span.action for span in self._history.spans)
        for (key, *_), cause in watched.misses_every_code(self._history.extent, injected_kmh):
            raise InputError.at(str(key), cause)
        self._watcher.watch([watched])
        return watched

    def _reading(self, watched: Reading) -> str:
        if math.isnan(value := self._watcher.value(watched)):
            why = self._watcher.why_no_value(watched)
            return f"at {self.now_s:.2f} s it had no value, as {why}"
        return f"at {self.now_s:.2f} s it was {value:.6g}"

    async def _run(self, seconds: float, watched: Condition | None, held: bool | None) -> bool:
        """Returns whether `watched` ceased to be as `held` says before the time was up."""
        bench, plant = self._bench, self._bench.plant
        if not 0 < seconds < math.inf:
            raise InputError.at("time", f"must be a number of seconds above 0, not {seconds}")
        last = plant.tick + math.floor(seconds / bench.step_s + 1e-6)
        while not (watched and bool(self._watcher.holds([watched])) != held):
            if bench.faults:
                raise BenchError(bench.faults)
            if plant.tick >= last or (bench.over and not watched):
                return False
            if bench.over:
                raise AssertionError(f"the run was over at {self.now_s:.2f} s, before: {watched}")
            self._bench.plant.sleep_until(math.inf)
            bench.advance(min(1 if bench.real_time else _TICKS_BETWEEN_TURNS, last - plant.tick))
            await asyncio.sleep(0)
            if watched:
                self._watcher.watch([watched])  # another task may have read a signal
        return True


def _task() -> object:
    """The task that is running, if any."""
    try:
        return asyncio.current_task()
    except RuntimeError:
        return None
