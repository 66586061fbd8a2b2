"""Where the joints between a leg's blocks may lie, and the codes that follow from them.

The two platforms never move, so only the joints of the open track between them do.
"""

import math

from raildesign.optimise.candidate import Candidate, CandidateBlock, Setting
from railmodel.kernel import kernel
from railmodel.profile import lowest_limit, ruling_downgrade
from trackside.blocks import Block, highest_level, may_enter_at, safe_length_between
from trackside.signalling import blocks_needed

NO_ROOM = -1
SHORTEST_BLOCK_M = 20.0  # whatever the braking distance: a shorter track circuit could miss a car


@kernel
def set_joint(candidate: Candidate, index: int, x_m: float) -> None:
    """Put the end of a section at `x_m`, to the decimetre."""
    candidate[index].block.end_m = candidate[index + 1].block.start_m = (
        math.floor(x_m * 10 + 0.5) / 10
    )


@kernel
def make_room(candidate: Candidate, setting: Setting, index: int, until: int, way: int) -> int:
    """Lengthen each unsafe block from `index` to `until`, pushing joints the `way` (±1) given.

    Returns the last section that had to be looked at, or `NO_ROOM`.
    """
    edge = len(candidate) - 2 if way > 0 else 1
    while True:
        block = candidate[index].block
        safe_m = safe_length_between(
            setting.profile, setting.table, setting.braking, block.start_m, block.end_m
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
def lay_joints(candidate: Candidate, setting: Setting) -> bool:
    """Make every block of the open track safe, if that can be done by pushing joints."""
    last = len(candidate) - 2
    if last < 1 or make_room(candidate, setting, 1, last, 1) != NO_ROOM:
        return True
    return make_room(candidate, setting, last, 1, -1) != NO_ROOM


@kernel
def survey(
    candidate: Candidate, setting: Setting, first: int, last: int, joints_moved: bool
) -> int:
    """Settle the codes of the changed sections. Returns the first that may have changed.

    A new civil code can change those before it, as the train must be able to brake for it.
    """
    index, moved = last, first
    while index >= max(first, 1):
        block = candidate[index].block
        if joints_moved and setting.penalties.may_move_joints:
            ahead = (
                candidate[index + 1].block
                if index + 1 < len(candidate)
                else setting.penalties.ahead
            )
            was_kmh = block.civil_kmh
            _find_civil_code(block, ahead, setting)
            if index == first and (index == moved or block.civil_kmh != was_kmh) and index > 1:
                first -= 1
        set_level(candidate[index], setting, candidate[index].level)
        index -= 1
    return first


@kernel
def _find_civil_code(block: Block, ahead: Block, setting: Setting) -> None:
    profile, codes_kmh = setting.profile, setting.table.level_kmh
    block.downgrade_permille = ruling_downgrade(profile, block.start_m, block.end_m)
    level = highest_level(setting.table, lowest_limit(profile, block.start_m, block.end_m))
    while level > 0 and not may_enter_at(ahead, profile, setting.braking, codes_kmh[level]):
        level -= 1
    block.civil_kmh = codes_kmh[level]


@kernel
def set_level(section: CandidateBlock, setting: Setting, level: int) -> None:
    section.level = min(max(level, 0), setting.table.levels - 1)
    section.block.running_kmh = min(setting.table.level_kmh[section.level], section.block.civil_kmh)
    section.needs = blocks_needed(setting.table, section.block.running_kmh)
