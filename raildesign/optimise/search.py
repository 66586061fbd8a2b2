"""What the two methods share: taking the legs in turn, and closing on the simulator's figures."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor

import numpy as np

from raildesign.evaluate import Evaluation
from raildesign.optimise.brief import Brief
from raildesign.optimise.draft import Draft
from raildesign.optimise.prices import Goal, Prices
from raildesign.optimise.sketch import Setting, Sketch
from raildesign.optimise.trim import trim
from railmodel.records import columns

Progress = Callable[[str, float], None]
"""Told what is being searched for, and the share of it that is done."""

_CHECKS_FOR_SLACK = 6  # after these, a leg that is early is left so
_FRESH_STARTS = (9, 16)  # checks after which small changes have plainly not been enough
_MOST_CHECKS = 24


class Search(ABC):
    """Work is split by leg, never by core, so the number of cores changes no result."""

    rounds: int
    firmness = 1.0  # of the prices at the start

    def __init__(self, draft: Draft, brief: Brief, goal: Goal, pool: Executor) -> None:
        self.draft, self.brief, self.goal, self.pool = draft, brief, goal, pool
        self.prices = Prices(draft, brief, goal, self.firmness)
        self._turn = 0

    @abstractmethod
    def explore(self, settings: dict[int, Setting], done: float) -> None:
        """Improve these legs, when the share `done` of the search is over."""

    def run(self, progress: Progress, skip: float = 0.0) -> Evaluation:
        """The best plan that meets the brief or, if none did, the last.

        To keep the shape of a draft that is already good, `skip` that share of the search.
        """
        task = f"searching for the {self.goal.value}"
        for number in range(int(skip * self.rounds), self.rounds):
            done = number / (self.rounds - 1)
            if number in (self.rounds // 2, 3 * self.rounds // 4):
                self.draft.check()
            self.prices.adjust(done)
            for settings in self._in_turn(self.draft.site.legs):
                self.explore(settings, done)
            progress(task, (number + 1) / (self.rounds + 1))
        evaluation = self._close()
        progress(task, 1.0)
        return evaluation

    def seed(self, leg: int, branch: int) -> int:
        entropy = (self.brief.seed, self._turn, leg, branch)
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

    def _in_turn(self, legs: Sequence[int]) -> Iterable[dict[int, Setting]]:
        """Every other leg at once: none of them then has a neighbour that is changing."""
        for parity in (0, 1):
            self._turn += 1
            yield {leg: self.draft.setting(leg) for leg in legs if leg % 2 == parity}

    def _close(self) -> Evaluation:
        """Trim the legs that the simulator finds off their terms, until it finds none."""
        checked = [self.draft.check()]
        self.prices.close()
        for number in range(_MOST_CHECKS if self.goal is not Goal.SPEED else 0):
            late, crowded = self.brief.late_legs(checked[-1]), self.brief.crowded_legs(checked[-1])
            self.prices.tighten(late, crowded)
            legs = {*self.prices.late_legs(), *crowded, *(leg + 1 for leg in crowded)}
            if number < _CHECKS_FOR_SLACK:
                legs |= {*self.prices.early_legs()}
            before = [*self.draft.sketches]
            for settings in self._in_turn([leg for leg in self.draft.site.legs if leg in legs]):
                if number in _FRESH_STARTS:
                    self.explore(settings, 1.0)
                else:
                    self._trim(settings)
            if any(map(_differ, before, self.draft.sketches)):
                checked.append(self.draft.check())
            elif not (late or crowded):
                break
        return min(filter(self.brief.is_met, checked), key=self._merit, default=checked[-1])

    def _trim(self, settings: dict[int, Setting]) -> None:
        for leg, setting in settings.items():
            sketch = self.draft.entered(leg, self.draft.sketches[leg])
            self.draft.sketches[leg] = trim(sketch, setting, setting.terms.early_price)

    def _merit(self, evaluation: Evaluation) -> tuple[float, float]:
        headway_s = round(evaluation.headway_s, 1) if self.goal is Goal.HEADWAY else 0.0
        return headway_s, evaluation.energy_kwh


def _differ(one: Sketch, other: Sketch) -> bool:
    return not np.array_equal(columns(one)["block"], columns(other)["block"])
