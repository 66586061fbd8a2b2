"""The safe plan that a search starts from: as many blocks as it may have, at the civil codes."""

import math

import numpy as np

from raildesign.equal import equal_ends, most_equal_blocks
from raildesign.inputs import DesignInputs
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.joints import SHORTEST_BLOCK_M
from railmodel.errors import InfeasibleError, InputError, Problem
from trackside.plan import Plan, PlannedBlock


def starting_plan(inputs: DesignInputs, constraints: Constraints) -> Plan:
    if problems := inputs.problems():
        raise InfeasibleError(problems)
    if constraints.keep_blocks:
        return _as_built(inputs, constraints.keep_blocks)
    densest = [_densest_ends(inputs, leg) for leg in inputs.legs]
    if (count := constraints.blocks) is None:
        return inputs.plan_at_civil_codes(densest)
    cause = f"too short for {count} safe blocks (--blocks)"
    problems = [
        Problem(inputs.line.leg_name(leg), f"{cause}; {len(ends)} fit")
        for leg, ends in enumerate(densest)
        if len(ends) < count
    ]
    if problems:
        raise InfeasibleError(problems)
    return inputs.plan_at_civil_codes([_thinned(ends, count) for ends in densest])


def _as_built(inputs: DesignInputs, built: Plan) -> Plan:
    """A plan with the joints of `built`. No civil code rises: it may be low for a reason."""
    if built.line.stops_m != inputs.line.stops_m:
        raise InputError.at("--keep-blocks", "the plan's stops are not those of the line")
    surveyed = inputs.plan_at_civil_codes([[b.end_m for b in leg.blocks] for leg in built.legs])
    levels_kmh = inputs.signalling.levels_kmh(inputs.line)

    def kept(block: PlannedBlock, before: PlannedBlock) -> PlannedBlock:
        most_kmh = min(block.running_kmh, before.civil_kmh or math.inf)
        code_kmh = max((code for code in levels_kmh if code <= most_kmh), default=levels_kmh[0])
        return PlannedBlock(end_m=block.end_m, running_kmh=code_kmh, civil_kmh=code_kmh)

    legs = zip(surveyed.legs, built.legs, strict=True)
    return inputs.plan([[*map(kept, now.blocks, before.blocks)] for now, before in legs])


def _densest_ends(inputs: DesignInputs, leg: int) -> list[float]:
    equal = equal_ends(inputs, leg, most_equal_blocks(inputs, leg))
    return max(_packed_ends(inputs, leg), equal, key=len)


def _packed_ends(inputs: DesignInputs, leg: int) -> list[float]:
    """The ends of blocks as short as is safe. The last of the open track takes what is left."""
    (first_m, last_m), platform_m = inputs.leg_span(leg), inputs.platform_start_m(leg)
    joints = [first_m]
    while (end_m := _nearest_safe_end(inputs, joints[-1], platform_m)) <= platform_m:
        joints.append(end_m)
    while joints and not _is_safe(inputs, joints[-1], platform_m):
        joints.pop()
    return [*joints[1:], platform_m, last_m] if joints else [last_m]


def _nearest_safe_end(inputs: DesignInputs, start_m: float, furthest_m: float) -> float:
    end_m = start_m + SHORTEST_BLOCK_M
    while end_m <= furthest_m and not _is_safe(inputs, start_m, end_m):
        safe_m = min(inputs.safe_length_m(start_m, end_m), furthest_m - start_m + 1)
        end_m = math.floor((start_m + safe_m) * 10 + 1.01) / 10
    return end_m


def _is_safe(inputs: DesignInputs, start_m: float, end_m: float) -> bool:
    return end_m > start_m and inputs.safe_length_m(start_m, end_m) <= end_m - start_m


def _thinned(ends: list[float], count: int) -> list[float]:
    """Keep the platform, and evenly chosen joints before it."""
    if count == 1:
        return ends[-1:]
    kept = np.linspace(-1, len(ends) - 2, count)[1:].round().astype(int)
    return [*(ends[index] for index in kept), ends[-1]]
