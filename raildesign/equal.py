"""The equi-block layout: equal blocks between platforms, run at the civil codes."""

from itertools import pairwise

from raildesign.directions import design_each_direction
from raildesign.inputs import DesignInputs
from railmodel.errors import InfeasibleError, Problem
from trackside.plan import Plan


def design_equal(inputs: DesignInputs, blocks: int | None = None) -> Plan:
    """A plan of `blocks` equal blocks a leg, the platform included; by default, all that fit.

    With a given count the plan may be unsafe: `trackside.safety.safe_layout` says where.
    """
    if inputs.line.has_junctions:
        return design_each_direction(inputs, lambda own, _: design_equal(own, blocks))
    too_short = (_no_room(inputs, leg, blocks) for leg in inputs.legs)
    if problems := inputs.problems() or list(filter(None, too_short)):
        raise InfeasibleError(problems)
    counts = [blocks or most_equal_blocks(inputs, leg) for leg in inputs.legs]
    return inputs.plan_at_civil_codes([equal_ends(inputs, leg, counts[leg]) for leg in inputs.legs])


def most_equal_blocks(inputs: DesignInputs, leg: int) -> int:
    first_m = inputs.leg_span(leg)[0]
    for count in range(1 + int(_open_track_m(inputs, leg) / inputs.min_block_m), 1, -1):
        spans = pairwise([first_m, *equal_ends(inputs, leg, count)[:-1]])
        if all(inputs.safe_length_m(start, end) <= end - start for start, end in spans):
            return count
    return 1


def equal_ends(inputs: DesignInputs, leg: int, count: int) -> list[float]:
    """Block ends to the millimetre. A single block is a platform block as long as the leg."""
    (first_m, last_m), open_m = inputs.leg_span(leg), _open_track_m(inputs, leg)
    return [*(round(first_m + open_m * n / (count - 1), 3) for n in range(1, count)), last_m]


def _open_track_m(inputs: DesignInputs, leg: int) -> float:
    return inputs.platform_start_m(leg) - inputs.leg_span(leg)[0]


def _no_room(inputs: DesignInputs, leg: int, blocks: int | None) -> Problem | None:
    """One message for a leg that is far too short, in place of one for each of its blocks."""
    if blocks is None or blocks <= (most := most_equal_blocks(inputs, leg)):
        return None
    first_m, length_m = inputs.leg_span(leg)[0], _open_track_m(inputs, leg) / (blocks - 1)
    starts = (first_m + n * length_m for n in range(blocks - 1))
    needed_m = min(inputs.safe_length_m(start, start + length_m) for start in starts)
    if length_m >= needed_m:
        return None
    cause = (
        f"too short for {blocks} safe blocks: they would be {length_m:.1f} m long, and safe "
        f"braking needs at least {needed_m:.1f} m; {most} fit"
    )
    return Problem(inputs.line.leg_name(leg), cause)
