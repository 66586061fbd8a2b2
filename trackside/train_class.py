"""Train-class selection: a train known to brake well gets a higher code for the same rank."""

from dataclasses import replace

import numpy as np

from railmodel.braking import Braking, design_braking, safe_braking_distance
from railmodel.errors import InputError
from railmodel.records import Floats, columns
from railmodel.units import KMH
from trackside.layout import Layout
from trackside.signalling import CODE_RESOLUTION_KMH, CodeTable, floor_code


def for_good_brakes(layout: Layout) -> Layout:
    """The same blocks, as the better-braked class meets them: its train, and its code table."""
    plan = layout.plan
    if (brakes := plan.signalling.good_brakes) is None:
        cause = "the plan has no class of better-braked train"
        raise InputError.at("signalling.good_brakes", cause)
    train = plan.train.model_copy(update={"brakes": brakes})
    braking = design_braking(train)
    table = CodeTable.table(1)
    columns(table)[0] = layout.table
    table[0].rank_kmh[:] = _class_codes(layout, braking)
    plan = plan.model_copy(update={"train": train})
    return replace(layout, plan=plan, table=table[0], braking=braking)


def _class_codes(layout: Layout, braking: Braking) -> Floats:
    """For each rank, the highest code from which every block can carry the step down."""
    codes = np.array(layout.table.rank_kmh)
    top_kmh = codes[layout.table.top_rank]
    for rank in range(1, layout.table.top_rank):
        low, high = codes[rank], top_kmh + CODE_RESOLUTION_KMH
        while high - low > CODE_RESOLUTION_KMH / 2:
            middle = (low + high) / 2
            fits = _fits_every_block(layout, braking, middle, codes[rank - 1])
            low, high = (middle, high) if fits else (low, middle)
        codes[rank] = min(floor_code(low), top_kmh)
    return codes


def _fits_every_block(layout: Layout, braking: Braking, from_kmh: float, to_kmh: float) -> bool:
    for behind, block in zip(layout.blocks, layout.blocks[1:], strict=False):
        from_ms, to_ms = min(from_kmh, behind.civil_kmh) * KMH, min(to_kmh, block.civil_kmh) * KMH
        distance_m = safe_braking_distance(from_ms, to_ms, braking, -block.downgrade_permille)
        if from_ms > to_ms and distance_m > block.end_m - block.start_m:
            return False
    return True
