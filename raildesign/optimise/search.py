"""What the two methods share: taking the legs in turn, and closing on the simulator's figures."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from raildesign.evaluate import Evaluation
from raildesign.optimise.candidate import Candidate, LegContext
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.draft import DraftPlan
from raildesign.optimise.prices import Goal, Prices
from raildesign.optimise.trim import trim
from railmodel.records import columns
from railmodel.units import KWH

Progress = Callable[[str, float], None]
"""Told what is being searched for, and the share of it that is done."""

_CHECKS_FOR_SLACK = 6  # after these, a leg that is early is left so
_MOST_CHECKS = 14
_FRESH_STARTS = 2


@dataclass
class Search(ABC):
    """A search over all legs. Work is split by leg, so the number of cores changes no result."""

    rounds: ClassVar[int]
    firmness: ClassVar[float] = 1.0  # of the prices at the start

    draft: DraftPlan
    constraints: Constraints
    goal: Goal
    pool: Executor

    def __post_init__(self) -> None:
        self.prices = Prices(self.draft, self.constraints, self.goal, self.firmness)
        self._turn = 0

    @abstractmethod
    def explore(self, contexts: dict[int, LegContext], done: float) -> None:
        """Improve these legs, when the share `done` of the search is over."""

    def run(self, progress: Progress, skip: float = 0.0) -> Evaluation:
        """The best plan that meets the constraints or, if none did, the last.

        To keep the shape of a draft that is already good, `skip` that share of the search.
        """
        task = f"searching for the {self.goal.value}"
        checked = []
        for number in range(int(skip * self.rounds), self.rounds):
            done = number / (self.rounds - 1)
            if number in (self.rounds // 2, 3 * self.rounds // 4):
                checked.append(self.draft.check())
            self.prices.adjust(done)
            for contexts in self._in_turn(self.draft.inputs.legs):
                self.explore(contexts, done)
            progress(task, (number + 1) / (self.rounds + 1))
        checked = [self.draft.check()] if self.goal is Goal.SPEED else checked + self._close()
        progress(task, 1.0)
        return min(filter(self.constraints.is_met, checked), key=self._merit, default=checked[-1])

    def seed(self, leg: int, branch: int) -> int:
        entropy = (self.constraints.seed, self._turn, leg, branch)
        return int(np.random.SeedSequence(entropy).generate_state(1)[0])

    def _in_turn(self, legs: Sequence[int]) -> Iterator[dict[int, LegContext]]:
        """The even legs, then the odd ones, so that no leg has a neighbour that is changing."""
        for parity in (0, 1):
            self._turn += 1
            yield {leg: self.draft.context(leg) for leg in legs if leg % 2 == parity}

    def _close(self) -> list[Evaluation]:
        """Trim the candidates; where that is not enough, search those legs again and trim."""
        checked = [self.draft.check()]
        self.prices.close()
        checked += self._settle(checked[-1])
        for _ in range(_FRESH_STARTS):
            if any(map(self.constraints.is_met, checked)):
                break
            for contexts in self._in_turn(self._failing_legs(checked[-1])):
                self.explore(contexts, 1.0)
            checked.append(self.draft.check())
            checked += self._settle(checked[-1])
        return checked

    def _settle(self, latest: Evaluation) -> Iterator[Evaluation]:
        """Trim the legs that the simulator finds off their targets, until none changes."""
        draft, constraints = self.draft, self.constraints
        for number in range(_MOST_CHECKS):
            self.prices.tighten(constraints.late_legs(latest), constraints.crowded_legs(latest))
            legs = self._failing_legs(latest)
            if number < _CHECKS_FOR_SLACK:
                legs = sorted({*legs, *self.prices.early_legs()})
            before = [*draft.candidates]
            for contexts in self._in_turn(legs):
                for leg, context in contexts.items():
                    candidate = draft.entered(leg, draft.candidates[leg])
                    draft.candidates[leg] = trim(candidate, context, context.penalties.early_price)
            if not any(map(_differ, before, draft.candidates)):
                return
            latest = draft.check()
            yield latest

    def _failing_legs(self, latest: Evaluation) -> list[int]:
        """The legs that miss a limit, and each after a missed headway: it can clear sooner."""
        crowded = self.constraints.crowded_legs(latest)
        legs = {*self.prices.late_legs(), *crowded, *(leg + 1 for leg in crowded)}
        return [leg for leg in self.draft.inputs.legs if leg in legs]

    def _merit(self, evaluation: Evaluation) -> tuple[float, float]:
        """The headway if that is the goal; then the energy, with each block at its price."""
        legs = zip(evaluation.layout.plan.legs, self.draft.penalties, strict=True)
        blocks_j = sum(len(leg.blocks) * penalties.block_price for leg, penalties in legs)
        headways_s = [*map(evaluation.leg_headway_s, self.draft.inputs.legs)]
        sought_s = {Goal.HEADWAY: max(headways_s), Goal.LEG_HEADWAYS: sum(headways_s)}
        return round(sought_s.get(self.goal, 0.0), 1), evaluation.energy_kwh + blocks_j / KWH


def _differ(one: Candidate, other: Candidate) -> bool:
    return not np.array_equal(columns(one)["block"], columns(other)["block"])
