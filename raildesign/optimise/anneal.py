"""The default method, `best`: simulated annealing of each leg's joints, codes and coasting.

A leg has a few walks, with its neighbours held still. After each, the codes are searched exactly.
"""

import math
import random
from concurrent.futures import Future
from typing import NamedTuple

from raildesign.optimise.candidate import Candidate, LegContext, copy_candidate, new_candidate
from raildesign.optimise.codes import Solution, search_codes
from raildesign.optimise.cost import reprice
from raildesign.optimise.joints import NO_ROOM
from raildesign.optimise.moves import (
    add_joint,
    change_coasting_point,
    change_codes,
    change_floors,
    remove_joint,
    shift_joints,
)
from raildesign.optimise.search import Search
from railmodel.kernel import kernel

_WALKS = 4
_HOTTEST, _COLDEST = 0.03, 5e-5  # as shares of a leg's energy scale
_MOVES_PER_SECTION = 400
_MOST_WORK = 6_000_000  # moves × (sections + seconds of running), which bounds a long leg's time
_VISITS = 2000
_CULL_FROM = 0.25  # of the search: from then on, the worst walk rejoins the best
_PAIRED_SHARE = 0.4  # two changes at once can trade time between places, where one alone cannot
_SPARE_SECTIONS = 16


class AnnealingRun(NamedTuple):
    """One walk's settings. A change is kept with probability exp(−its cost / `temperature_j`)."""

    temperature_j: float
    moves: int
    seed: int


class Annealing(Search):
    rounds = 24

    def __post_init__(self) -> None:
        super().__post_init__()
        self._walks = [[each.copy() for _ in range(_WALKS)] for each in self.draft.candidates]

    def explore(self, contexts: dict[int, LegContext], done: float) -> None:
        jobs = {
            leg: [self._submit(leg, walk, context, done) for walk in range(_WALKS)]
            for leg, context in contexts.items()
        }
        for leg, walks in jobs.items():
            solutions = sorted((job.result() for job in walks), key=lambda each: each.cost_j)
            ends = [solution.candidate for solution in solutions]
            self._walks[leg] = ends if done < _CULL_FROM else [*ends[:-1], ends[0].copy()]
            self.draft.candidates[leg] = ends[0]

    def _submit(self, leg: int, walk: int, context: LegContext, done: float) -> Future[Solution]:
        start = self.draft.entered(leg, self._walks[leg][walk])
        work = len(start) + float(start[-1].out_s)
        moves = min(_MOVES_PER_SECTION * len(start), int(_MOST_WORK / work))
        share = _HOTTEST * (_COLDEST / _HOTTEST) ** done
        run = AnnealingRun(share * float(self.prices.scales_j[leg]), moves, self.seed(leg, walk))
        return self.pool.submit(lambda: search_codes(anneal(start, context, run), context, _VISITS))


def anneal(candidate: Candidate, context: LegContext, run: AnnealingRun) -> Candidate:
    """The end of a random walk from `candidate`. The same arguments always give the same."""
    room = 2 * len(candidate) + _SPARE_SECTIONS
    current, trial = new_candidate(room), new_candidate(room)
    copy_candidate(candidate, current)
    return current[: _walk(current, trial, len(candidate), context, run)].copy()


@kernel
def _walk(
    current: Candidate, trial: Candidate, length: int, context: LegContext, run: AnnealingRun
) -> int:
    random.seed(run.seed)
    cost_j = math.inf
    for move in range(run.moves + 1):
        copy_candidate(current[:length], trial)
        first, last, new_length, moved = 0, length - 1, length, True
        if move > 0:  # the first prices the candidate as it came
            first, last, new_length, moved = _propose(trial, length, context)
        if first == NO_ROOM:
            continue
        trial_j = reprice(trial[:new_length], context, first, last, moved)
        if trial_j < cost_j - run.temperature_j * math.log(1 - random.random()):
            length, cost_j = new_length, trial_j
            copy_candidate(trial[:length], current)
    return length


@kernel
def _propose(room: Candidate, length: int, context: LegContext) -> tuple[int, int, int, bool]:
    """Change at random. Returns the sections changed, the new length, and if a joint moved."""
    first, after, new_length, moved = length, length, length, False
    for _ in range(1 + (random.random() < _PAIRED_SHARE)):
        low, high, new_length, joints = _change(room, new_length, context)
        first, after, moved = min(first, low), min(after, new_length - 1 - high), moved or joints
        if low == NO_ROOM:
            break
    if new_length != length and not context.penalties.may_recount:
        first = NO_ROOM
    return first, new_length - 1 - after, new_length, moved


@kernel
def _change(room: Candidate, length: int, context: LegContext) -> tuple[int, int, int, bool]:
    penalties, candidate = context.penalties, room[:length]
    low, high = 0.0 if penalties.may_coast else 0.4, 1.0 if penalties.may_move_joints else 0.55
    kind = low + (high - low) * random.random()
    if kind < 0.28:
        first, last = change_floors(candidate, context)
    elif kind < 0.4:
        first, last = change_coasting_point(candidate)
    elif kind < 0.55:
        first, last = change_codes(candidate, context)
    elif kind < 0.8:
        first, last = shift_joints(candidate, context)
    elif kind < 0.9:
        first, last, length = remove_joint(room, length, context)
    else:
        first, last, length = add_joint(room, length, context)
    return first, last, length, kind >= 0.55
