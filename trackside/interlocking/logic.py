"""Route locking.

    FREE --request--> SETTING --points detected--> SET --train enters--> IN_USE --released--> FREE
                         |                          |                      |
                       cancel: FREE        cancel: FREE, or with      cancel: TIMING
                                           a train approaching TIMING

A route takes its sections and points when it is requested, and no other route can have them until
it gives them back (conflict locking). It gives each section back, with the points in it, once the
train has passed from it into the next (sectional release). A cancelled route that a train may
already be committed to stays locked until `release_s` has passed (approach locking).

Routes 0 and 1 arrive at the two platforms, and routes 2 and 3 depart from them. The platforms share
one arrival encoder, so only one arrival is set at a time, and it lasts until its train has berthed.
"""

from typing import Annotated

from railmodel.junction import MOST_SECTIONS, PLATFORMS, ROUTES
from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record
from trackside.interlocking.table import RouteTable

FREE, SETTING, SET, IN_USE, TIMING = range(5)
STATE_NAMES = ("free", "setting", "set", "in use", "timing out")

GRANTED, ALREADY_SET, CONFLICT, OCCUPIED = range(4)


class FieldInputs(Record):
    """What the interlocking is told, as bits. All zero is silence: nothing clear or detected."""

    clear: int  # by section
    platform_clear: int
    berthed: int  # by platform: a train has come to rest at the stop
    approach_clear: bool  # no train is within sight of the arrival signal
    normal: int  # by points: detected
    reverse: int


class Interlocking(Record):
    state: Annotated[Ints, ROUTES]
    held_sections: Annotated[Ints, ROUTES]
    held_points: Annotated[Ints, ROUTES]
    visited: Annotated[Ints, ROUTES]  # the sections that the route's train has been seen in
    timer_s: Annotated[Floats, ROUTES]
    called_reverse: int  # by points
    proven: int  # by route: locked, and its points detected. Without it, the codes on it are stop.
    proceed: int  # by route: proven, clear, and not yet entered


@kernel
def request_route(box: Interlocking, table: RouteTable, field: FieldInputs, route: int) -> int:
    """Lock the route and call its points, or say why not."""
    if box.state[route] != FREE:
        return ALREADY_SET
    for other in range(ROUTES):
        if box.state[other] != FREE and _conflicts(box, table, route, other):
            return CONFLICT
    to_move = table.normal[route] & box.called_reverse | table.reverse[route] & ~box.called_reverse
    if to_move & ~field.clear or not _is_clear(table, field, route):
        return OCCUPIED
    box.state[route] = SETTING
    box.held_sections[route] = table.sections[route]
    box.held_points[route] = table.normal[route] | table.reverse[route]
    box.called_reverse ^= to_move
    return GRANTED


@kernel
def cancel_route(box: Interlocking, table: RouteTable, field: FieldInputs, route: int) -> None:
    state = box.state[route]
    if state == SETTING or (state == SET and not _is_approached(table, field, route)):
        _free(box, route)
    elif state in (SET, IN_USE):
        box.state[route] = TIMING
        box.timer_s[route] = table.release_s
    box.proceed &= ~(1 << route)
    box.proven &= ~(1 << route)


@kernel
def step_interlocking(
    box: Interlocking, table: RouteTable, field: FieldInputs, dt_s: float
) -> None:
    box.proven = box.proceed = 0
    for route in range(ROUTES):
        if box.state[route] == FREE:
            continue
        undetected = table.normal[route] & ~field.normal | table.reverse[route] & ~field.reverse
        detected = undetected & box.held_points[route] == 0
        _advance(box, table, field, route, detected, dt_s)
        if detected and box.state[route] in (SET, IN_USE):
            box.proven |= 1 << route
        if detected and box.state[route] == SET and _is_clear(table, field, route):
            box.proceed |= 1 << route


@kernel
def _advance(
    box: Interlocking,
    table: RouteTable,
    field: FieldInputs,
    route: int,
    detected: bool,
    dt_s: float,
) -> None:
    state = box.state[route]
    if state == SETTING and detected:
        box.state[route] = SET
    elif state == SET and not field.clear >> table.section[route * MOST_SECTIONS] & 1:
        box.state[route] = IN_USE
    elif state == TIMING:
        box.timer_s[route] = max(0.0, box.timer_s[route] - dt_s)
        if box.timer_s[route] == 0 and box.held_sections[route] & ~field.clear == 0:
            _free(box, route)
    if box.state[route] == IN_USE:
        _release_behind_train(box, table, field, route)


@kernel
def _release_behind_train(
    box: Interlocking, table: RouteTable, field: FieldInputs, route: int
) -> None:
    """Release each section that the train has left for the next. One that loses it stays locked."""
    box.visited[route] |= table.sections[route] & ~field.clear
    arriving = route < PLATFORMS
    for nth in range(table.section_count[route]):
        section = 1 << table.section[route * MOST_SECTIONS + nth]
        if not box.held_sections[route] & section:
            continue
        if nth + 1 < table.section_count[route]:
            moved_on = box.visited[route] >> table.section[route * MOST_SECTIONS + nth + 1] & 1
        else:
            moved_on = not (arriving and field.platform_clear >> route & 1)
        if not (moved_on and box.visited[route] & field.clear & section):
            return
        box.held_sections[route] &= ~section
        box.held_points[route] &= ~section
    if not arriving or field.berthed >> route & 1:
        _free(box, route)


@kernel
def _conflicts(box: Interlocking, table: RouteTable, route: int, other: int) -> bool:
    opposed = (
        table.normal[route] & table.reverse[other] | table.reverse[route] & table.normal[other]
    )
    shared = table.sections[route] & box.held_sections[other] | opposed & box.held_points[other]
    return bool(shared) or (route < PLATFORMS and other < PLATFORMS)


@kernel
def _is_clear(table: RouteTable, field: FieldInputs, route: int) -> bool:
    platform_clear = route >= PLATFORMS or field.platform_clear >> route & 1 != 0
    return bool(table.sections[route] & ~field.clear == 0) and platform_clear


@kernel
def _is_approached(table: RouteTable, field: FieldInputs, route: int) -> bool:
    if table.sections[route] & ~field.clear:
        return True
    if route < PLATFORMS:
        return not field.approach_clear
    return not field.platform_clear >> (route - PLATFORMS) & 1


@kernel
def _free(box: Interlocking, route: int) -> None:
    box.state[route] = FREE
    box.held_sections[route] = box.held_points[route] = box.visited[route] = 0
    box.timer_s[route] = 0.0
