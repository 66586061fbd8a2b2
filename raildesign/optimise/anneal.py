"""Simulated annealing of one leg's joints, codes and coasting, with its neighbours held still."""

import math
import random
from typing import NamedTuple

from raildesign.optimise.candidate import (
    Candidate,
    CandidateBlock,
    Setting,
    as_candidate,
    copy_candidate,
)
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
from railmodel.kernel import kernel

_PAIRED_SHARE = 0.4  # two changes at once can trade time between places, where one alone cannot
_SPARE_SECTIONS = 16


class Heat(NamedTuple):
    """A change is kept with the probability exp(−its cost / `temperature_j`)."""

    temperature_j: float
    moves: int
    seed: int


def anneal(candidate: Candidate, setting: Setting, heat: Heat) -> Candidate:
    """Where a walk from `candidate` ends. The same arguments always give the same sketch."""
    room = 2 * len(candidate) + _SPARE_SECTIONS
    current, trial = (
        as_candidate(CandidateBlock.table(room)),
        as_candidate(CandidateBlock.table(room)),
    )
    copy_candidate(candidate, current)
    return current[: _walk(current, trial, len(candidate), setting, heat)].copy()


@kernel
def _walk(current: Candidate, trial: Candidate, length: int, setting: Setting, heat: Heat) -> int:
    random.seed(heat.seed)
    cost_j = math.inf
    for move in range(heat.moves + 1):
        copy_candidate(current[:length], trial)
        first, last, new_length, moved = 0, length - 1, length, True
        if move > 0:  # the first prices the sketch as it came
            first, last, new_length, moved = _propose(trial, length, setting)
        if first == NO_ROOM:
            continue
        trial_j = reprice(trial[:new_length], setting, first, last, moved)
        if trial_j < cost_j - heat.temperature_j * math.log(1 - random.random()):
            length, cost_j = new_length, trial_j
            copy_candidate(trial[:length], current)
    return length


@kernel
def _propose(room: Candidate, length: int, setting: Setting) -> tuple[int, int, int, bool]:
    """The sections changed, the new length, and whether a joint has moved."""
    first, after, new_length, moved = length, length, length, False
    for _ in range(1 + (random.random() < _PAIRED_SHARE)):
        low, high, new_length, joints = _change(room, new_length, setting)
        first, after, moved = min(first, low), min(after, new_length - 1 - high), moved or joints
        if low == NO_ROOM:
            break
    if new_length != length and not setting.penalties.may_recount:
        first = NO_ROOM
    return first, new_length - 1 - after, new_length, moved


@kernel
def _change(room: Candidate, length: int, setting: Setting) -> tuple[int, int, int, bool]:
    penalties, candidate = setting.penalties, room[:length]
    low, high = 0.0 if penalties.may_coast else 0.4, 1.0 if penalties.may_move_joints else 0.55
    kind = low + (high - low) * random.random()
    if kind < 0.28:
        first, last = change_floors(candidate, setting)
    elif kind < 0.4:
        first, last = change_coasting_point(candidate)
    elif kind < 0.55:
        first, last = change_codes(candidate, setting)
    elif kind < 0.8:
        first, last = shift_joints(candidate, setting)
    elif kind < 0.9:
        first, last, length = remove_joint(room, length, setting)
    else:
        first, last, length = add_joint(room, length, setting)
    return first, last, length, kind >= 0.55
