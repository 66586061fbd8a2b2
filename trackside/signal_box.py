"""A junction's signal box, and its automatic route setting.

Route setting only asks: whether a route is safe is the interlocking's business. Routes are asked
for as late as they can be, so that each holds the crossover for no longer than it must. Platforms
are used in turn.
"""

from typing import Annotated

from railmodel.junction import PLATFORMS, ROUTES
from railmodel.kernel import kernel
from railmodel.records import Floats, Record, Table, assign
from railmodel.units import KMH
from trackside.interlocking.logic import (
    GRANTED,
    SET,
    SETTING,
    FieldInputs,
    Interlocking,
    cancel_route,
    request_route,
    step_interlocking,
)
from trackside.interlocking.table import RouteTable, build_route_table
from trackside.layout import Layout
from trackside.moving_block import gaps_needed_m
from trackside.signalling import blocks_needed
from trackside.trackwork import Trackwork, approach_block, blocks_to_points, least_stay_s

ARRIVALS = (1 << PLATFORMS) - 1  # the bits of the two arrival routes
_SPARE_S = 1.0  # a route is asked for this much before it has to be
_PATIENCE_THROWS = 3  # a route unproven for this many times the points' throw is given up,
_RETRY_AFTER_S = 20.0  # and the other platform gets its turn


class SignalBox(Record):
    """One junction's signal box."""

    routes: RouteTable
    interlocking: Interlocking
    field: FieldInputs
    throw_s: float
    stay_s: float
    automatic: bool
    lead_s: float  # how long before it is needed a route is asked for
    trigger_m: float  # where an approaching train asks for its route
    approach_block: int  # from here on, a train is within sight of the arrival signal
    last_platform: int
    unproven_s: Annotated[Floats, ROUTES]
    retry_at_s: Annotated[Floats, ROUTES]
    proceed_s: Annotated[Floats, ROUTES]  # for how long its signal has been clear


def build_boxes(layout: Layout, works: Table[Trackwork]) -> Table[SignalBox]:
    """Returns one signal box for each junction, with automatic route setting on."""
    boxes, signalling = SignalBox.table(len(works)), layout.plan.signalling
    gaps_m = gaps_needed_m(layout) if signalling.rules.moving_block else None
    for box, work, junction in zip(boxes, works, layout.junctions, strict=True):
        lead_s = junction.spec.throw_s + signalling.response_s + _SPARE_S
        trigger_m = _first_need_m(layout, work, gaps_m) - lead_s * signalling.codes_kmh[0] * KMH
        first_platform = layout.blocks[blocks_to_points(layout, work).start]
        assign(
            box,
            routes=build_route_table(junction.spec),
            throw_s=junction.spec.throw_s,
            stay_s=least_stay_s(layout, junction),
            automatic=True,
            lead_s=lead_s,
            trigger_m=max(trigger_m, first_platform.end_m - layout.plan.train.length_m),
            approach_block=approach_block(layout, work),
            last_platform=PLATFORMS - 1,
        )
    return boxes


def _first_need_m(layout: Layout, work: Trackwork, gaps_m: list[float] | None) -> float:
    """Returns the first place at which a train without its route could be slowed.

    `gaps_m` are those of moving block; under fixed block there are none.
    """
    blocks = [(index, layout.blocks[index]) for index in blocks_to_points(layout, work)]
    if gaps_m:
        return min(
            max(block.start_m, work.entry_m - gaps_m[index])
            for index, block in blocks
            if block.end_m + gaps_m[index] > work.entry_m
        )
    return min(
        block.start_m
        for index, block in blocks
        if index + blocks_needed(layout.table, block.running_kmh) >= work.entry_block
    )


@kernel
def step_box(box: SignalBox, dt_s: float) -> None:
    """Steps the interlocking, and times how long each signal has been clear."""
    step_interlocking(box.interlocking, box.routes, box.field, dt_s)
    for route in range(ROUTES):
        clear = box.interlocking.proceed >> route & 1
        box.proceed_s[route] = box.proceed_s[route] + dt_s if clear else 0.0


@kernel
def set_routes(box: SignalBox, leaving: int, approaching: bool, now_s: float) -> None:
    """Asks for the route `leaving`, unless that is −1, and for one in if a train is approaching."""
    if leaving >= 0:
        _ask(box, leaving, now_s)
    if approaching:
        for turn in range(1, PLATFORMS + 1):
            platform = (box.last_platform + turn) % PLATFORMS
            if _ask(box, platform, now_s):
                box.last_platform = platform
            if box.field.platform_clear >> platform & 1 and now_s >= box.retry_at_s[platform]:
                break  # it is worth waiting for


@kernel
def _ask(box: SignalBox, route: int, now_s: float) -> bool:
    if now_s < box.retry_at_s[route]:
        return False
    return request_route(box.interlocking, box.routes, box.field, route) == GRANTED


@kernel
def give_up_failed_routes(box: SignalBox, now_s: float, dt_s: float) -> None:
    interlocking = box.interlocking
    for route in range(ROUTES):
        failing = (
            interlocking.state[route] in (SETTING, SET) and not interlocking.proven >> route & 1
        )
        box.unproven_s[route] = box.unproven_s[route] + dt_s if failing else 0.0
        if box.unproven_s[route] > _PATIENCE_THROWS * box.throw_s + 1:
            cancel_route(interlocking, box.routes, box.field, route)
            box.retry_at_s[route] = now_s + _RETRY_AFTER_S
