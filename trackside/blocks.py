"""Blocks, their civil codes, and how long each must be to be safe.

Braking is always taken on a block's steepest downgrade. An upgrade earns no credit, because the
comfort limit, and not the brake, sets the deceleration there.
"""

from railmodel.braking import Braking, safe_braking_distance
from railmodel.kernel import kernel
from railmodel.profile import Profile, find_stretch, lowest_limit, ruling_downgrade
from railmodel.records import Record, Table
from railmodel.units import KMH
from trackside.signalling import CodeTable

_SPEED_TOLERANCE_MS = 1e-9


class Block(Record):
    number: int  # from 1, in running order
    leg: int  # from 0; −1 for the first platform, and the number of legs for the run-out
    start_m: float
    end_m: float
    downgrade_permille: float
    civil_kmh: float
    running_kmh: float
    coast_from_m: float
    coast_floor_kmh: float


Blocks = Table[Block]


@kernel
def step_length(from_kmh: float, to_kmh: float, braking: Braking, downgrade: float) -> float:
    """The metres of track that a change of code takes: none for a rise."""
    if to_kmh >= from_kmh:
        return 0.0
    return safe_braking_distance(from_kmh * KMH, to_kmh * KMH, braking, -downgrade)


@kernel
def safe_length(
    table: CodeTable, braking: Braking, downgrade: float, behind_kmh: float, civil_kmh: float
) -> float:
    """The least safe length of a block in metres: that of the longest step down it can show.

    `behind_kmh` is the civil code of the block before it, which shows at most one rank more.
    """
    longest_m = step_length(behind_kmh, civil_kmh, braking, downgrade)
    for rank in range(table.top_rank):
        from_kmh = min(behind_kmh, table.rank_kmh[rank + 1])
        to_kmh = min(civil_kmh, table.rank_kmh[rank])
        longest_m = max(longest_m, step_length(from_kmh, to_kmh, braking, downgrade))
    return longest_m


def min_block_m(table: CodeTable, braking: Braking) -> float:
    """The metres that the longest step of the code table takes on level track."""
    top_kmh = float(table.rank_kmh[table.top_rank])
    return safe_length(table, braking, 0.0, top_kmh, top_kmh)


@kernel
def highest_level(table: CodeTable, limit_ms: float) -> int:
    """The index of the highest code within a limit."""
    level = table.levels - 1
    while level > 0 and table.level_kmh[level] * KMH > limit_ms + _SPEED_TOLERANCE_MS:
        level -= 1
    return level


@kernel
def safe_length_between(
    profile: Profile, table: CodeTable, braking: Braking, start_m: float, end_m: float
) -> float:
    """A length that is safe for a block here, whatever the blocks around it turn out to be."""
    entry_kmh = table.level_kmh[highest_level(table, lowest_limit(profile, start_m - 1, start_m))]
    downgrade = ruling_downgrade(profile, start_m, end_m)
    return safe_length(table, braking, downgrade, entry_kmh, entry_kmh)


@kernel
def may_enter_at(block: Block, profile: Profile, braking: Braking, code_kmh: float) -> bool:
    """Whether a train that enters at `code_kmh` meets the block's civil code and every limit."""
    downgrade = block.downgrade_permille
    if step_length(code_kmh, block.civil_kmh, braking, downgrade) > block.end_m - block.start_m:
        return False
    index = find_stretch(profile, block.start_m)
    while index < len(profile) and profile[index].start_m < block.end_m:
        limit_kmh = (profile[index].limit_ms + _SPEED_TOLERANCE_MS) / KMH
        room_m = max(0.0, profile[index].start_m - block.start_m)
        if step_length(code_kmh, limit_kmh, braking, downgrade) > room_m:
            return False
        index += 1
    return True


@kernel
def survey_blocks(blocks: Blocks, profile: Profile, table: CodeTable, braking: Braking) -> None:
    """From the blocks' ends alone, fill in each downgrade and the highest safe civil code."""
    for index in range(len(blocks) - 1, -1, -1):
        block = blocks[index]
        block.downgrade_permille = ruling_downgrade(profile, block.start_m, block.end_m)
        level = highest_level(table, lowest_limit(profile, block.start_m, block.end_m))
        while level > 0 and index + 1 < len(blocks):
            if may_enter_at(blocks[index + 1], profile, braking, table.level_kmh[level]):
                break
            level -= 1
        block.civil_kmh = table.level_kmh[level]
