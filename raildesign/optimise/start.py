"""The safe plan that a search starts from: as many blocks as it may have, at the civil codes."""

import math

import numpy as np

from raildesign.equal import equal_ends, most_equal_blocks
from raildesign.optimise.brief import Brief
from raildesign.optimise.joints import SHORTEST_BLOCK_M
from raildesign.site import Site
from railmodel.errors import InfeasibleError, InputError, Problem
from trackside.plan import Plan, PlannedBlock


def starting_plan(site: Site, brief: Brief) -> Plan:
    if problems := site.problems():
        raise InfeasibleError(problems)
    if brief.keep_blocks:
        return _as_built(site, brief.keep_blocks)
    densest = [_densest_ends(site, leg) for leg in site.legs]
    if brief.blocks is None:
        return site.plan_at_civil_codes(densest)
    problems = [
        Problem(
            site.line.leg_name(leg),
            f"too short for {brief.blocks} safe blocks (--blocks); {len(ends)} fit",
        )
        for leg, ends in enumerate(densest)
        if len(ends) < brief.blocks
    ]
    if problems:
        raise InfeasibleError(problems)
    return site.plan_at_civil_codes([_thinned(ends, brief.blocks) for ends in densest])


def _as_built(site: Site, built: Plan) -> Plan:
    """The joints stay, and no civil code rises: it may have been set low for a reason."""
    if built.line.stops_m != site.line.stops_m:
        raise InputError.at("--keep-blocks", "the plan's stops are not those of the line")
    surveyed = site.plan_at_civil_codes([[b.end_m for b in leg.blocks] for leg in built.legs])
    levels_kmh = site.signalling.levels_kmh(site.line)

    def kept(block: PlannedBlock, before: PlannedBlock) -> PlannedBlock:
        most_kmh = min(block.running_kmh, before.civil_kmh or math.inf)
        code_kmh = max((code for code in levels_kmh if code <= most_kmh), default=levels_kmh[0])
        return PlannedBlock(end_m=block.end_m, running_kmh=code_kmh, civil_kmh=code_kmh)

    legs = zip(surveyed.legs, built.legs, strict=True)
    return site.plan([[*map(kept, now.blocks, before.blocks)] for now, before in legs])


def _densest_ends(site: Site, leg: int) -> list[float]:
    packed, equal = _packed_ends(site, leg), equal_ends(site, leg, most_equal_blocks(site, leg))
    return max(packed, equal, key=len)


def _packed_ends(site: Site, leg: int) -> list[float]:
    """Each block as short as is safe; the last of the open track takes up what is left."""
    (first_m, last_m), platform_m = site.leg_span(leg), site.platform_start_m(leg)
    joints = [first_m]
    while (end_m := _nearest_safe_end(site, joints[-1], platform_m)) <= platform_m:
        joints.append(end_m)
    while joints and not _is_safe(site, joints[-1], platform_m):
        joints.pop()
    return [*joints[1:], platform_m, last_m] if joints else [last_m]


def _nearest_safe_end(site: Site, start_m: float, furthest_m: float) -> float:
    end_m = start_m + SHORTEST_BLOCK_M
    while end_m <= furthest_m and not _is_safe(site, start_m, end_m):
        safe_m = min(site.safe_length_m(start_m, end_m), furthest_m - start_m + 1)
        end_m = math.floor((start_m + safe_m) * 10 + 1.01) / 10
    return end_m


def _is_safe(site: Site, start_m: float, end_m: float) -> bool:
    return end_m > start_m and site.safe_length_m(start_m, end_m) <= end_m - start_m


def _thinned(ends: list[float], count: int) -> list[float]:
    """Keep the platform, and evenly chosen joints before it."""
    if count == 1:
        return ends[-1:]
    kept = np.linspace(-1, len(ends) - 2, count)[1:].round().astype(int)
    return [*(ends[index] for index in kept), ends[-1]]
