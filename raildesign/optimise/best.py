"""The default method: a few annealing walks for each leg, with the codes searched exactly."""

from concurrent.futures import Executor

from raildesign.optimise.anneal import Heat, anneal
from raildesign.optimise.candidate import Candidate, Setting
from raildesign.optimise.codes import Choice, search_codes
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.draft import DraftPlan
from raildesign.optimise.prices import Goal
from raildesign.optimise.search import Search

_WALKS = 4
_HOTTEST, _COLDEST = 0.03, 5e-5  # as shares of a leg's energy scale
_MOVES_PER_SECTION = 400
_MOST_WORK = 6_000_000  # moves × (sections + seconds of running), which bounds a long leg's time
_VISITS = 2000
_CULL_FROM = 0.25  # of the search: from then on, the worst walk rejoins the best


class Annealing(Search):
    rounds = 24

    def __init__(
        self, draft: DraftPlan, constraints: Constraints, goal: Goal, pool: Executor
    ) -> None:
        super().__init__(draft, constraints, goal, pool)
        self._walks = [[candidate.copy() for _ in range(_WALKS)] for candidate in draft.candidates]

    def explore(self, settings: dict[int, Setting], done: float) -> None:
        jobs = {
            leg: [
                self.pool.submit(
                    _walk_and_recode,
                    self.draft.entered(leg, candidate),
                    setting,
                    self._heat(leg, walk, done),
                )
                for walk, candidate in enumerate(self._walks[leg])
            ]
            for leg, setting in settings.items()
        }
        for leg, walks in jobs.items():
            choices = sorted((job.result() for job in walks), key=lambda choice: choice.cost_j)
            ends = [choice.candidate for choice in choices]
            self._walks[leg] = ends if done < _CULL_FROM else [*ends[:-1], ends[0].copy()]
            self.draft.candidates[leg] = ends[0]

    def _heat(self, leg: int, walk: int, done: float) -> Heat:
        candidate, share = self._walks[leg][walk], _HOTTEST * (_COLDEST / _HOTTEST) ** done
        work = len(candidate) + float(candidate[-1].out_s)
        moves = min(_MOVES_PER_SECTION * len(candidate), int(_MOST_WORK / work))
        return Heat(share * float(self.prices.scales_j[leg]), moves, self.seed(leg, walk))


def _walk_and_recode(candidate: Candidate, setting: Setting, heat: Heat) -> Choice:
    return search_codes(anneal(candidate, setting, heat), setting, _VISITS)
