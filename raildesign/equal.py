"""The equi-block layout: equal blocks between platforms, run at the civil codes."""

from itertools import pairwise

from raildesign.site import Site
from raildesign.ways import design_each_way
from railmodel.errors import InfeasibleError, Problem
from trackside.plan import Plan


def design_equal(site: Site, blocks: int | None = None) -> Plan:
    """`blocks` to a leg, the platform included; by default, as many as are safe on each.

    With a given count the plan may be unsafe: `trackside.safety.safe_layout` says where.
    """
    if site.line.has_junctions:
        return design_each_way(site, lambda way, _: design_equal(way, blocks))
    problems = site.problems() or [p for leg in site.legs if (p := _no_room(site, leg, blocks))]
    if problems:
        raise InfeasibleError(problems)
    counts = [blocks or most_equal_blocks(site, leg) for leg in site.legs]
    return site.plan_at_civil_codes([equal_ends(site, leg, counts[leg]) for leg in site.legs])


def most_equal_blocks(site: Site, leg: int) -> int:
    first_m = site.leg_span(leg)[0]
    for count in range(1 + int(_open_track_m(site, leg) / site.min_block_m), 1, -1):
        spans = pairwise([first_m, *equal_ends(site, leg, count)[:-1]])
        if all(site.safe_length_m(start, end) <= end - start for start, end in spans):
            return count
    return 1


def equal_ends(site: Site, leg: int, count: int) -> list[float]:
    """Block ends to the millimetre. A single block is a platform block as long as the leg."""
    (first_m, last_m), open_m = site.leg_span(leg), _open_track_m(site, leg)
    return [*(round(first_m + open_m * n / (count - 1), 3) for n in range(1, count)), last_m]


def _open_track_m(site: Site, leg: int) -> float:
    return site.platform_start_m(leg) - site.leg_span(leg)[0]


def _no_room(site: Site, leg: int, blocks: int | None) -> Problem | None:
    """One message for a leg that is far too short, in place of one for each of its blocks."""
    if blocks is None or blocks <= (most := most_equal_blocks(site, leg)):
        return None
    first_m, length_m = site.leg_span(leg)[0], _open_track_m(site, leg) / (blocks - 1)
    starts = (first_m + n * length_m for n in range(blocks - 1))
    needed_m = min(site.safe_length_m(start, start + length_m) for start in starts)
    if length_m >= needed_m:
        return None
    cause = (
        f"too short for {blocks} safe blocks: they would be {length_m:.1f} m long, and safe "
        f"braking needs at least {needed_m:.1f} m; {most} fit"
    )
    return Problem(site.line.leg_name(leg), cause)
