"""Where the joints between a leg's blocks may lie, and the codes that follow from them.

The two platforms never move, so only the joints of the open track between them do.
"""

import math

from raildesign.optimise.candidate import Candidate, CandidateBlock, LegContext
from railmodel.kernel import kernel
from railmodel.profile import lowest_limit, ruling_downgrade
from trackside.blocks import Block, highest_level, may_enter_at, safe_length_between
from trackside.signalling import blocks_needed

NO_ROOM = -1
SHORTEST_BLOCK_M = 20.0  # whatever the braking distance: a shorter track circuit could miss a car


@kernel
def set_joint(candidate: Candidate, index: int, x_m: float) -> None:
    """Put the end of a section at `x_m`, to the decimetre."""
    joint_m = math.floor(x_m * 10 + 0.5) / 10
    candidate[index].block.end_m = candidate[index + 1].block.start_m = joint_m


@kernel
def make_room(candidate: Candidate, context: LegContext, index: int, until: int, way: int) -> int:
    """Lengthen each unsafe block from `index` to `until`, pushing joints the `way` (±1) given.

    Returns the last section that had to be looked at, or `NO_ROOM`.
    """
    edge = len(candidate) - 2 if way > 0 else 1
    while True:
        block = candidate[index].block
        safe_m = safe_length_between(
            context.profile, context.table, context.braking, block.start_m, block.end_m
        )
        safe_m = max(safe_m, SHORTEST_BLOCK_M)
        if safe_m <= block.end_m - block.start_m:
            if index == until:
                return index
            index += way
        elif index == edge or safe_m == math.inf:
            return NO_ROOM
        else:
            until += way if until == index else 0
            x_m = block.start_m + safe_m + 0.06 if way > 0 else block.end_m - safe_m - 0.06
            set_joint(candidate, index if way > 0 else index - 1, x_m)


@kernel
def lay_joints(candidate: Candidate, context: LegContext) -> bool:
    """Make every block of the open track safe, if that can be done by pushing joints."""
    last = len(candidate) - 2
    if last < 1 or make_room(candidate, context, 1, last, 1) != NO_ROOM:
        return True
    return make_room(candidate, context, last, 1, -1) != NO_ROOM


@kernel
def survey(candidate: Candidate, context: LegContext, first: int, last: int, moved: bool) -> int:
    """Settle the codes of the changed sections. Returns the first that may have changed.

    Civil codes change only if joints have `moved`. A new one can change those before it, as the
    train must be able to brake for it.
    """
    index, given = last, first
    while index >= max(first, 1):
        block = candidate[index].block
        if moved and context.penalties.may_move_joints:
            is_last, was_kmh = index + 1 == len(candidate), block.civil_kmh
            ahead = context.penalties.ahead if is_last else candidate[index + 1].block
            _find_civil_code(block, ahead, context)
            if index == first and (index == given or block.civil_kmh != was_kmh) and index > 1:
                first -= 1
        set_level(candidate[index], context, candidate[index].level)
        index -= 1
    return first


@kernel
def _find_civil_code(block: Block, ahead: Block, context: LegContext) -> None:
    profile, codes_kmh = context.profile, context.table.level_kmh
    block.downgrade_permille = ruling_downgrade(profile, block.start_m, block.end_m)
    level = highest_level(context.table, lowest_limit(profile, block.start_m, block.end_m))
    while level > 0 and not may_enter_at(ahead, profile, context.braking, codes_kmh[level]):
        level -= 1
    block.civil_kmh = codes_kmh[level]


@kernel
def set_level(section: CandidateBlock, context: LegContext, level: int) -> None:
    section.level = min(max(level, 0), context.table.levels - 1)
    section.block.running_kmh = min(context.table.level_kmh[section.level], section.block.civil_kmh)
    section.needs = blocks_needed(context.table, section.block.running_kmh)
