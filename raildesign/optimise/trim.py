"""Brings a finished candidate onto its targets by the least change.

The simulator has just corrected the quick model for this very candidate, and the correction holds
only near it. So no block is added or removed, no code changes, and little else does.
"""

from raildesign.optimise.candidate import Candidate, LegContext, copy_candidate
from raildesign.optimise.cost import reprice
from raildesign.optimise.joints import NO_ROOM
from raildesign.optimise.moves import move_coasting_point, move_floor, move_joints
from railmodel.kernel import kernel

_MULTIPLES = (1, 2, 3, 5, 8, 12, 20, 35, 60)  # of 0.1 km/h, 1 m of coasting, or 0.3 m of block
_FLOOR, _COASTING_POINT, _JOINT = range(3)


def trim(candidate: Candidate, context: LegContext, gain_j: float) -> Candidate:
    """`candidate` with the one small change that saves most, if any saves more than `gain_j`."""
    best = candidate.copy()
    _try_each_change(candidate.copy(), candidate.copy(), best, context, gain_j)
    return best


@kernel
def _try_each_change(
    candidate: Candidate, trial: Candidate, best: Candidate, context: LegContext, gain_j: float
) -> None:
    best_j = reprice(candidate, context, 0, len(candidate) - 1, True) - gain_j
    copy_candidate(candidate, best)
    for change in range(3 * len(_MULTIPLES) * 2):
        knob, multiple = change % 3, _MULTIPLES[change // 6] * (1 - 2 * (change // 3 % 2))
        for index in range(1, len(candidate)):
            copy_candidate(candidate, trial)
            first, last = _apply_change(trial, context, index, knob, multiple)
            if first == NO_ROOM:
                continue
            trial_j = reprice(trial, context, first, last, knob == _JOINT)
            if trial_j < best_j:
                best_j = trial_j - gain_j  # so that a larger change must be clearly better
                copy_candidate(trial, best)


@kernel
def _apply_change(
    candidate: Candidate, context: LegContext, index: int, knob: int, by: int
) -> tuple[int, int]:
    if knob == _JOINT and context.penalties.may_move_joints and index < len(candidate) - 2:
        return move_joints(candidate, context, index, index, 0.3 * by)
    if knob == _JOINT or candidate[index].block.coast_floor_kmh == 0:
        return NO_ROOM, index
    if knob == _FLOOR:
        move_floor(candidate[index], candidate[index].block.coast_floor_kmh + 0.1 * by)
    else:
        move_coasting_point(candidate[index], candidate[index].block.coast_from_m + by)
    return index, index
