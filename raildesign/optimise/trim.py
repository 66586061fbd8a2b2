"""Brings a finished sketch onto its terms by the least change.

The simulator has just corrected the quick model for this very sketch, and the correction holds
only near it. So no block is added or removed, no code changes, and little else does.
"""

from raildesign.optimise.cost import reprice
from raildesign.optimise.joints import NO_ROOM
from raildesign.optimise.moves import move_coasting_point, move_floor, move_joints
from raildesign.optimise.sketch import Setting, Sketch, copy_sketch
from railmodel.kernel import kernel

_MULTIPLES = (1, 2, 3, 5, 8, 12, 20, 35, 60)  # of 0.1 km/h, 1 m of coasting, or 0.3 m of block
_FLOOR, _COASTING_POINT, _JOINT = range(3)


def trim(sketch: Sketch, setting: Setting, gain_j: float) -> Sketch:
    """`sketch` with the one small change that saves most, if any saves more than `gain_j`."""
    best = sketch.copy()
    _try_each_change(sketch.copy(), sketch.copy(), best, setting, gain_j)
    return best


@kernel
def _try_each_change(
    sketch: Sketch, trial: Sketch, best: Sketch, setting: Setting, gain_j: float
) -> None:
    best_j = reprice(sketch, setting, 0, len(sketch) - 1, True) - gain_j
    copy_sketch(sketch, best)
    for change in range(3 * len(_MULTIPLES) * 2):
        knob, multiple = change % 3, _MULTIPLES[change // 6] * (1 - 2 * (change // 3 % 2))
        for index in range(1, len(sketch)):
            copy_sketch(sketch, trial)
            first, last = _turn(trial, setting, index, knob, multiple)
            if first == NO_ROOM:
                continue
            trial_j = reprice(trial, setting, first, last, knob == _JOINT)
            if trial_j < best_j:
                best_j = trial_j - gain_j  # so that a larger change must be clearly better
                copy_sketch(trial, best)


@kernel
def _turn(sketch: Sketch, setting: Setting, index: int, knob: int, by: int) -> tuple[int, int]:
    if knob == _JOINT and setting.terms.may_move_joints and index < len(sketch) - 2:
        return move_joints(sketch, setting, index, index, 0.3 * by)
    if knob == _JOINT or sketch[index].block.coast_floor_kmh == 0:
        return NO_ROOM, index
    if knob == _FLOOR:
        move_floor(sketch[index], sketch[index].block.coast_floor_kmh + 0.1 * by)
    else:
        move_coasting_point(sketch[index], sketch[index].block.coast_from_m + by)
    return index, index
