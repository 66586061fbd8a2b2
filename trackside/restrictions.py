"""The codes that carry a temporary speed restriction."""

import math
from collections.abc import Sequence

from trackside.blocks import step_length
from trackside.layout import Layout
from trackside.signalling import floor_code
from trackside.trackwork import direction_starts


def restricted_codes(layout: Layout, limits_kmh: Sequence[float]) -> list[float]:
    """The most that each block may show, given each block's limit; infinity stands for none.

    A code is a target for the end of its block, so the block in rear of a limit shows it too. So
    does every block that a head can be in while the tail is still under the limit. Neither
    reaches through a terminal, where the next block by number is on the other line.
    """
    if min(limits_kmh) == math.inf:
        return list(limits_kmh)
    blocks, length_m = list(layout.blocks), layout.plan.train.length_m
    codes = [math.inf] * len(blocks)
    starts = direction_starts(layout)
    for index, limit_kmh in enumerate(limits_kmh):
        covered = index if index in starts else index - 1
        while limit_kmh < math.inf and covered < len(blocks):
            beyond_buffers = covered > index and covered in starts
            if beyond_buffers or blocks[covered].start_m >= blocks[index].end_m + length_m:
                break
            codes[covered] = min(codes[covered], floor_code(limit_kmh))
            covered += 1
    for index in range(len(blocks) - 1, 0, -1):
        if codes[index] < blocks[index].civil_kmh and index not in starts:
            codes[index - 1] = min(codes[index - 1], _highest_entry(layout, index, codes[index]))
    return codes


def _highest_entry(layout: Layout, index: int, code_kmh: float) -> float:
    """The highest code from which a train can brake to `code_kmh` within a block."""
    block, table = layout.blocks[index], layout.table
    room_m, downgrade = block.end_m - block.start_m, float(block.downgrade_permille)
    levels = map(float, table.level_kmh[: table.levels])
    fitting = [v for v in levels if step_length(v, code_kmh, layout.braking, downgrade) <= room_m]
    return max([code_kmh, *fitting])
