"""Automatic route setting. It only asks: whether a route is safe is the interlocking's business.

Routes are asked for as late as they can be, so that each holds the crossover for no longer than it
must. Platforms are used in turn, and trains leave in the order of their times.
"""

import math

from hil.plant.junctions.state import BERTHED, SignalBox
from hil.plant.world import World
from railmodel.junction import PLATFORMS, ROUTES
from railmodel.kernel import kernel
from trackside.interlocking.logic import GRANTED, SET, SETTING, cancel_route, request_route

_PATIENCE_THROWS = 3  # a route unproven for this many times the points' throw is given up,
_RETRY_AFTER_S = 20.0  # and the other platform gets its turn


@kernel
def set_routes(world: World, junction: int, dt_s: float) -> None:
    box, work, now_s = (
        world.junctions.boxes[junction],
        world.junctions.works[junction],
        world.clock.now_s,
    )
    _give_up_failed_routes(box, now_s, dt_s)
    approaching, leaving, first_s = False, -1, math.inf
    for place in range(world.clock.on_line):
        train = world.trains[world.roster[place]]
        transit = train.transit
        approaching |= box.trigger_m <= train.set.motion.x_m < work.entry_m
        waiting = transit.phase == BERTHED and transit.junction == junction and not train.held
        route = PLATFORMS + transit.platform
        if waiting and transit.ready_s < first_s and now_s >= box.retry_at_s[route]:
            leaving, first_s = route, transit.ready_s

    for place in range(world.clock.on_rollers):
        train = world.trains[world.rollers[place]]
        in_time = now_s >= train.start_s - box.lead_s
        approaching |= in_time and box.trigger_m <= train.start.x_m < work.entry_m

    if now_s >= first_s - box.lead_s:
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
def _give_up_failed_routes(box: SignalBox, now_s: float, dt_s: float) -> None:
    interlocking = box.interlocking
    for route in range(ROUTES):
        failing = (
            interlocking.state[route] in (SETTING, SET) and not interlocking.proven >> route & 1
        )
        box.unproven_s[route] = box.unproven_s[route] + dt_s if failing else 0.0
        if box.unproven_s[route] > _PATIENCE_THROWS * box.throw_s + 1:
            cancel_route(interlocking, box.routes, box.field, route)
            box.retry_at_s[route] = now_s + _RETRY_AFTER_S
