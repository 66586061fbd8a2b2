"""Static checks that a train can work a line, and that a layout is safe for it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import gt, lt

from railmodel.braking import design_braking, stopping_time
from railmodel.errors import InfeasibleError, Problem
from railmodel.line import Line
from railmodel.profile import build_profile, lowest_limit
from railmodel.records import Floats, columns
from railmodel.train import Train
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort
from trackside.blocks import Block, may_enter_at, safe_length
from trackside.directions import PLATFORM_MARGIN_M
from trackside.interlocking.table import locking_faults
from trackside.layout import Layout, PlacedJunction, build_layout
from trackside.plan import Plan
from trackside.railway import direction_layouts, whole_railway
from trackside.trackwork import Trackwork, approach_block, lay_trackwork

_RESERVE_MS2 = 0.02  # with less to spare, a train neither starts nor stops in any useful way
_LENGTH_TOLERANCE_M = 1e-6


def safe_layout(plan: Plan) -> Layout:
    """Returns the layout of a plan's first direction, checked as by `safe_railway`."""
    return direction_layouts(safe_railway(plan))[0]


def safe_railway(plan: Plan) -> Layout:
    """Lays out a whole plan, or raises an `InfeasibleError` with all that makes it unsafe."""
    directions = plan.directions()
    problems = _each_direction(
        [
            gradient_problems(direction.line, direction.train, direction.load)
            for direction in directions
        ]
    )
    problems += junction_problems(plan.line, plan.train) + _class_problems(plan)
    if problems:
        raise InfeasibleError(problems)
    whole = whole_railway(build_layout(plan))
    problems = _each_direction(
        [*map(layout_problems, direction_layouts(whole))]
    ) + _placed_junction_problems(whole)
    if problems:
        raise InfeasibleError(problems)
    return whole


def inbound(problem: Problem) -> Problem:
    return replace(problem, place=f"inbound, {problem.place}")


def _each_direction(problems: list[list[Problem]]) -> list[Problem]:
    return problems[0] + [inbound(problem) for direction in problems[1:] for problem in direction]


def junction_problems(line: Line, train: Train) -> list[Problem]:
    """Pointwork must fit between the platforms, and its route table must lock all of it."""
    problems = [
        Problem(f"{station.name}, route to {route}", cause)
        for station in line.stations
        if station.junction
        for route, cause in locking_faults(station.junction)
    ]
    for leg, ends in enumerate(pairwise(line.stations)):
        points_m = [station.junction.points_m for station in ends if station.junction]
        # Between two sets of points, a whole train must be able to stand clear of both.
        needed_m = sum(points_m) + len(points_m) * (train.length_m + 2 * PLATFORM_MARGIN_M)
        if (length_m := ends[1].stop_m - ends[0].stop_m) < needed_m:
            cause = (
                f"too short for its points: it is {length_m:.0f} m long, and needs {needed_m:.0f}"
            )
            problems.append(Problem(line.leg_name(leg), cause))
    return problems


def _class_problems(plan: Plan) -> list[Problem]:
    """Blocks and buffer speeds are worked out for the plan's train, so none may brake worse."""
    own, good = plan.train.brakes, plan.signalling.good_brakes
    if good is None:
        return []
    is_worse = {"service_ms2": lt, "emergency_ms2": lt, "service_lag_s": gt, "emergency_lag_s": gt}
    return [
        Problem(
            f"signalling.good_brakes.{key}",
            f"is worse than the train's {getattr(own, key):g}, for which the blocks are sized",
        )
        for key, worse in is_worse.items()
        if worse(getattr(good, key), getattr(own, key))
    ]


def _placed_junction_problems(whole: Layout) -> list[Problem]:
    return [
        Problem(junction.name, cause)
        for junction, work in zip(whole.junctions, lay_trackwork(whole), strict=True)
        for cause in _junction_faults(whole, junction, work)
    ]


def _junction_faults(layout: Layout, junction: PlacedJunction, work: Trackwork) -> Iterator[str]:
    # A route's signal stands at the start of a block, and that cannot be the platform's own.
    if work.entry_block == work.arrival_block:
        yield "the platform block reaches back over all the points; lengthen points_m"
    arriving = layout.blocks[approach_block(layout, work) : work.arrival_block + 1]
    near = [*arriving, layout.blocks[work.departure_block + 1]]
    fastest_ms = max(block.civil_kmh for block in near) * KMH
    fall = max(block.downgrade_permille for block in near)
    stop_s = layout.plan.signalling.response_s + stopping_time(fastest_ms, layout.braking, -fall)
    if junction.spec.release_s < stop_s:
        yield (
            f"a cancelled route is released after {junction.spec.release_s:g} s, but a train "
            f"can take {math.ceil(stop_s)} s to stop; raise release_s"
        )


def gradient_problems(line: Line, train: Train, load: float) -> list[Problem]:
    """A signal can stop a train anywhere, so it must be able to stop and restart everywhere."""
    vehicle, profile = build_vehicle(train, load), columns(build_profile(line, train.length_m))
    permille_n = vehicle.mass_kg * G * PERMILLE
    spare_n = tractive_effort(vehicle, 0.0) - running_resistance(vehicle, 0.0, 1.0)
    starts_on = (spare_n - _RESERVE_MS2 * vehicle.inertia_kg) / permille_n
    stops_on = (design_braking(train).deceleration_ms2 - _RESERVE_MS2) / (G * PERMILLE)
    holds_on = train.brakes.service_ms2 * vehicle.inertia_kg / permille_n

    x_m, gradient = profile["start_m"], profile["gradient_permille"]
    return [
        *_too_steep(x_m, gradient + profile["curve_permille"], starts_on, "start on a climb"),
        *_too_steep(x_m, -gradient, stops_on, "stop on a fall"),
        *(_too_steep(x_m, gradient, holds_on, "stand on a climb") if holds_on < starts_on else ()),
    ]


def _too_steep(x_m: Floats, permille: Floats, most: float, action: str) -> Iterator[Problem]:
    for steep, run in groupby(zip(x_m, permille, strict=True), key=lambda point: point[1] > most):
        if steep:
            positions, values = zip(*run, strict=True)
            place = f"gradient under a train between {positions[0]:.0f} and {positions[-1]:.0f} m"
            cause = f"the train cannot {action} of {max(values):.1f} ‰; its limit is {most:.1f} ‰"
            yield Problem(place, cause)


def layout_problems(layout: Layout) -> list[Problem]:
    blocks = list(layout.blocks)
    return [
        Problem(layout.block_name(block), cause)
        for behind, block in pairwise([None, *blocks])
        if block is not None
        for cause in (*_code_faults(layout, block), *_length_faults(layout, behind, block))
    ]


def _code_faults(layout: Layout, block: Block) -> Iterator[str]:
    limit_kmh = lowest_limit(layout.profile, block.start_m, block.end_m) / KMH
    limit_kmh = min(limit_kmh, layout.plan.train.top_speed_kmh)
    if block.civil_kmh > limit_kmh + 1e-6:
        yield f"civil code {block.civil_kmh:g} is above the limit of {limit_kmh:g} km/h"
    if block.running_kmh > block.civil_kmh:
        yield f"running code {block.running_kmh:g} is above the civil code {block.civil_kmh:g} km/h"


def _length_faults(layout: Layout, behind: Block | None, block: Block) -> Iterator[str]:
    if behind is None:
        return
    length_m, downgrade = block.end_m - block.start_m, block.downgrade_permille
    safe_m = safe_length(layout.table, layout.braking, downgrade, behind.civil_kmh, block.civil_kmh)
    if length_m < safe_m - _LENGTH_TOLERANCE_M:
        yield (
            f"too short: it is {length_m:.1f} m long, and safe braking needs {safe_m:.1f} m "
            f"on its fall of {downgrade:.1f} ‰"
        )
    elif not may_enter_at(block, layout.profile, layout.braking, behind.civil_kmh):
        yield f"a train that enters at {behind.civil_kmh:g} km/h cannot brake for a limit in time"

    platform_m = layout.plan.train.length_m + 2 * PLATFORM_MARGIN_M
    is_platform = block.number < len(layout.blocks) and layout.blocks[block.number].leg != block.leg
    if is_platform and length_m < platform_m - 0.01:
        yield f"too short for a platform: it is {length_m:.1f} m long, and needs {platform_m:.1f} m"
