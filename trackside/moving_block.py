"""Moving block (`closing-in` in files): the gap behind a train follows the braking distance."""

from railmodel.braking import Braking, safe_braking_distance
from railmodel.kernel import kernel
from railmodel.profile import ruling_downgrade
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import SHORT_OF_AUTHORITY_M
from trackside.blocks import Block
from trackside.layout import Layout

_FURTHEST_M = 1e5  # where no brake holds the gradient
SAFETY_MARGIN_M = 25.0  # assumed: between the end of an authority and what it protects
BRAKE_SHARE = 0.8  # ATO plans a stop on no less of its brake, so this gap never slows it


@kernel
def authority_needed(speed_kmh: float, braking: Braking, downgrade_permille: float) -> float:
    """The metres of authority that let a train run at `speed_kmh` without braking for its end."""
    pull_ms2 = G * downgrade_permille * PERMILLE
    rate_ms2 = pull_ms2 + BRAKE_SHARE * (braking.deceleration_ms2 - pull_ms2)
    gentler = Braking(braking.acceleration_ms2, rate_ms2, braking.jerk_ms3, braking.reaction_s)
    braking_m = safe_braking_distance(speed_kmh * KMH, 0.0, gentler, -downgrade_permille)
    return braking_m + SHORT_OF_AUTHORITY_M


def gaps_needed_m(layout: Layout) -> list[float]:
    """By block: how much line must be clear ahead of a train for it to keep its running code."""
    return [
        authority_needed(block.running_kmh, layout.braking, fall) + SAFETY_MARGIN_M
        for block, fall in zip(layout.blocks, falls_ahead(layout), strict=True)
    ]


def falls_ahead(layout: Layout) -> list[float]:
    """By block: the steepest fall on which a train in it might have to stop."""
    return [_fall_ahead(layout, block) for block in layout.blocks]


def _fall_ahead(layout: Layout, block: Block) -> float:
    fall, steeper = -1.0, 0.0
    while steeper > fall + 0.1:
        fall = steeper
        reach_m = min(authority_needed(block.civil_kmh, layout.braking, fall), _FURTHEST_M)
        steeper = ruling_downgrade(layout.profile, block.start_m, block.end_m + reach_m)
    return steeper
