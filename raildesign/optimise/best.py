"""The default method: a few annealing walks for each leg, with the codes searched exactly."""

from concurrent.futures import Executor

from raildesign.optimise.anneal import Heat, anneal
from raildesign.optimise.brief import Brief
from raildesign.optimise.codes import Choice, search_codes
from raildesign.optimise.draft import Draft
from raildesign.optimise.prices import BLOCK_SHARE, Goal
from raildesign.optimise.search import Search
from raildesign.optimise.sketch import Setting, Sketch

_WALKS = 4
_HOTTEST, _COLDEST = 0.03, 0.3 * BLOCK_SHARE  # as shares of a leg's energy scale
_MOVES_PER_SECTION = 250
_MOST_SECTION_MOVES = 1_500_000  # a move takes time in proportion to the sections of its leg
_VISITS = 2000
_CULL_FROM = 0.25  # of the search: from then on, the worst walk rejoins the best


class Annealing(Search):
    rounds = 24

    def __init__(self, draft: Draft, brief: Brief, goal: Goal, pool: Executor) -> None:
        super().__init__(draft, brief, goal, pool)
        self._walks = [[sketch.copy() for _ in range(_WALKS)] for sketch in draft.sketches]

    def explore(self, settings: dict[int, Setting], done: float) -> None:
        share = _HOTTEST * (_COLDEST / _HOTTEST) ** done
        for leg, ends in self._walk(settings, share, 0.0).items():
            self._walks[leg] = ends if done < _CULL_FROM else [*ends[:-1], ends[0].copy()]

    def polish(self, settings: dict[int, Setting]) -> None:
        """A change must gain something, or the sketch would drift from the one that was checked."""
        for leg in settings:
            self._walks[leg] = [self.draft.sketches[leg].copy() for _ in range(_WALKS // 2)]
        self._walk(settings, 0.0, BLOCK_SHARE / 2)

    def _walk(
        self, settings: dict[int, Setting], temperature: float, gain: float
    ) -> dict[int, list[Sketch]]:
        """Where each leg's walks end, the best first. The draft takes the best."""
        jobs = {
            leg: [
                self.pool.submit(
                    _walk_and_recode,
                    self.draft.entered(leg, sketch),
                    setting,
                    self._heat(leg, walk, temperature, gain),
                )
                for walk, sketch in enumerate(self._walks[leg])
            ]
            for leg, setting in settings.items()
        }
        ends = {}
        for leg, walks in jobs.items():
            choices = sorted((job.result() for job in walks), key=lambda choice: choice.cost_j)
            ends[leg] = [choice.sketch for choice in choices]
            self.draft.sketches[leg] = ends[leg][0]
        return ends

    def _heat(self, leg: int, walk: int, temperature: float, gain: float) -> Heat:
        sections, scale_j = len(self._walks[leg][walk]), float(self.prices.scales_j[leg])
        moves = min(_MOVES_PER_SECTION * sections, _MOST_SECTION_MOVES // sections)
        return Heat(temperature * scale_j, gain * scale_j, moves, self.seed(leg, walk))


def _walk_and_recode(sketch: Sketch, setting: Setting, heat: Heat) -> Choice:
    return search_codes(anneal(sketch, setting, heat), setting, _VISITS)
