"""Control runs, which show whether a violation happens without the actions that excuse it."""

from collections.abc import Sequence
from contextlib import suppress

from hil.bench.apply import apply
from hil.bench.bench import Bench
from hil.monitor.verdict import Violation
from hil.scenario.history import ActionSpan, History
from railmodel.errors import InputError

_LATER_S = 120.0  # a train may reach the same place this much later without them


class Controls:
    """Repeats a run on emulated units, with only the other actions given before a violation."""

    def __init__(self, history: History, found: Sequence[Violation]) -> None:
        self._history = history
        self._until_s = max((violation.t_s for violation in found), default=0.0) + _LATER_S
        self._found: dict[tuple[int, ...], set[tuple[object, ...]]] = {}

    def happens_without(self, violation: Violation, causes: Sequence[ActionSpan]) -> bool:
        """Whether the same train then makes the same kind of breach in the same block."""
        given = enumerate(self._history.given)
        kept = tuple(n for n, each in given if each.span not in causes and each.t_s < violation.t_s)
        if kept not in self._found:
            self._found[kept] = set(map(_identity, self._run(kept)))
        return _identity(violation) in self._found[kept]

    def _run(self, kept: Sequence[int]) -> list[Violation]:
        real = self._history.bench
        with Bench(real.layout, real.services, real.step_s, real.seed) as bench:
            for t_s, action, _ in (self._history.given[n] for n in kept):
                bench.advance_to(t_s)
                with suppress(InputError):  # such as the end of what never began
                    apply(bench, action)
            bench.advance_to(self._until_s)
            return bench.plant.violations()


def _identity(violation: Violation) -> tuple[object, ...]:
    return violation.kind, violation.train, violation.block
