"""The random changes that annealing tries on a candidate.

Each returns the first and last section that it touched, or `NO_ROOM` as the first. One that adds
or removes a block works in a table with room to spare, and also returns the new length.
"""

import math
import random

from controller.ato import CODE_MARGIN_MS
from raildesign.optimise.candidate import Candidate, CandidateBlock, LegContext
from raildesign.optimise.joints import NO_ROOM, make_room, set_joint
from railmodel.kernel import kernel
from railmodel.schema import FASTEST_KMH
from railmodel.units import KMH
from railmodel.wires import FURTHEST_COASTING_POINT_M

_LOWEST_FLOOR_KMH = 15.0  # slower than this, passengers take the train to have broken down


@kernel
def _pick(low: int, high: int) -> int:
    """A random whole number from `low` to `high`, both included."""
    return low + int(random.random() * (high - low + 1))


@kernel
def _random_step(least: float, most: float) -> float:
    """A random step of either sign, as likely to be of one order of magnitude as of another."""
    size = least * math.exp(random.random() * math.log(most / least))
    return size if random.random() < 0.5 else -size


@kernel
def _pick_run(highest: int) -> tuple[int, int]:
    """The first and last of a random run of sections up to `highest`: mostly one, at times many."""
    count = 1 if random.random() < 0.5 else int(abs(_random_step(1.0, highest + 1.0)))
    first = _pick(1, highest - count + 1)
    return first, first + count - 1


@kernel
def change_codes(candidate: Candidate, context: LegContext) -> tuple[int, int]:
    first, last = _pick_run(len(candidate) - 1)
    model = candidate[min(_pick(first - 1, last + 1), len(candidate) - 1)]
    level = _level_for(context, model.block.running_kmh) + _pick(-1, 1)
    for index in range(first, last + 1):
        candidate[index].level = level
    return first, last


@kernel
def change_floors(candidate: Candidate, context: LegContext) -> tuple[int, int]:
    """Change coasting floors: to roll, to hold a speed near the present one, or up or down."""
    first, last = _pick_run(len(candidate) - 1)
    kind, by_kmh, recode = random.random(), _random_step(0.1, 15.0), random.random() < 0.5
    near_kmh = candidate[_pick(first - 1, last)].out_ms / KMH
    for index in range(first, last + 1):
        section, block = candidate[index], candidate[index].block
        if kind < 0.5:
            floor_kmh = (block.coast_floor_kmh or block.running_kmh) + by_kmh
        else:
            floor_kmh = near_kmh + by_kmh if kind < 0.8 else 0.0
            block.coast_from_m = 0.0
        move_floor(section, floor_kmh)
        if recode:
            fastest_kmh = max(floor_kmh, section.out_ms / KMH - max(0.0, -by_kmh))
            section.level = _level_for(context, fastest_kmh + CODE_MARGIN_MS / KMH - 1e-6)
    return first, last


@kernel
def change_coasting_point(candidate: Candidate) -> tuple[int, int]:
    index = _pick(1, len(candidate) - 1)
    block = candidate[index].block
    from_m = min(block.coast_from_m, block.end_m - block.start_m)
    if random.random() < 0.25:
        block.coast_floor_kmh = _LOWEST_FLOOR_KMH
        from_m = random.random() * (block.end_m - block.start_m)
    move_coasting_point(candidate[index], from_m + _random_step(1.0, 200.0))
    return index, index


@kernel
def move_floor(section: CandidateBlock, floor_kmh: float) -> None:
    floor_kmh = min(max(floor_kmh, _LOWEST_FLOOR_KMH), FASTEST_KMH)
    section.block.coast_floor_kmh = round(floor_kmh * 10) / 10


@kernel
def move_coasting_point(section: CandidateBlock, from_m: float) -> None:
    section.block.coast_from_m = min(max(round(from_m), 0), FURTHEST_COASTING_POINT_M)


@kernel
def _level_for(context: LegContext, speed_kmh: float) -> int:
    """The lowest code that allows a speed."""
    level = 0
    while level < context.table.levels - 1 and context.table.level_kmh[level] < speed_kmh:
        level += 1
    return level


@kernel
def shift_joints(candidate: Candidate, context: LegContext) -> tuple[int, int]:
    if len(candidate) < 4:
        return NO_ROOM, 0
    first, last = _pick_run(len(candidate) - 3)
    by_m = _random_step(0.1, candidate[last + 1].block.end_m - candidate[last].block.start_m)
    return move_joints(candidate, context, first, last, by_m)


@kernel
def move_joints(
    candidate: Candidate, context: LegContext, first: int, last: int, by_m: float
) -> tuple[int, int]:
    """Move the ends of these sections, and push on any block that they leave too short."""
    for index in range(first, last + 1):
        set_joint(candidate, index, candidate[index].block.end_m + by_m)
    return _make_safe(candidate, context, first, last + 1, 1 if by_m > 0 else -1)


@kernel
def remove_joint(room: Candidate, length: int, context: LegContext) -> tuple[int, int, int]:
    """Join two blocks, with the orders of either, or coasting from where the second did."""
    if length < 4:
        return NO_ROOM, 0, length
    index, kind = _pick(1, length - 3), random.random()
    start_m, joint_m = room[index].block.start_m, room[index].block.end_m
    end_m = room[index + 1].block.end_m
    for later in range(index + (kind < 0.4), length - 1):
        room[later] = room[later + 1]
    block = room[index].block
    block.start_m, block.end_m = start_m, end_m
    if kind > 0.8:
        move_coasting_point(room[index], block.coast_from_m + joint_m - start_m)
    first, last = _respace(room[: length - 1], context, index, index)
    return first, last, length - 1


@kernel
def add_joint(room: Candidate, length: int, context: LegContext) -> tuple[int, int, int]:
    if length < 3 or length == len(room):
        return NO_ROOM, 0, length
    index = _pick(1, length - 2)
    for later in range(length, index, -1):
        room[later] = room[later - 1]
    block = room[index].block
    set_joint(room, index, block.start_m + random.random() * (block.end_m - block.start_m))
    move_coasting_point(room[index + 1], block.coast_from_m - (block.end_m - block.start_m))
    first, last = _respace(room[: length + 1], context, index, index + 1)
    return first, last, length + 1


@kernel
def _respace(candidate: Candidate, context: LegContext, first: int, last: int) -> tuple[int, int]:
    """Make new blocks safe. Half the time, even out some neighbours first to share the change."""
    if random.random() < 0.5:
        first, last = max(1, first - _pick(0, 3)), min(len(candidate) - 2, last + _pick(0, 3))
        start_m = candidate[first].block.start_m
        each_m = (candidate[last].block.end_m - start_m) / (last - first + 1)
        for index in range(first, last):
            set_joint(candidate, index, start_m + each_m * (index - first + 1))
    return _make_safe(candidate, context, first, last, 2 * _pick(0, 1) - 1)


@kernel
def _make_safe(
    candidate: Candidate, context: LegContext, first: int, last: int, way: int
) -> tuple[int, int]:
    index, until = (first, last) if way > 0 else (last, first)
    reached = make_room(candidate, context, index, until, way)
    return min(first, reached), max(last, reached)
