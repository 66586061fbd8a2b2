"""The dispatcher's requests to a junction's interlocking, and its refusals in words."""

from hil.actions.routes import RouteOrder, route_index
from railmodel.errors import InputError
from railmodel.junction import PATHS, route_name
from trackside.interlocking import logic
from trackside.signal_box import SignalBox

_ROUTES = [route_name(path.move, path.platform) for path in PATHS["terminal"]]  # as at a loop


def request(box: SignalBox, order: RouteOrder) -> None:
    route, states = route_index(order.move, order.platform), box.interlocking.state
    answer = logic.request_route(box.interlocking, box.routes, box.field, route)
    if answer == logic.GRANTED:
        return
    locked = ", ".join(name for name, state in zip(_ROUTES, states, strict=True) if state)
    causes = {
        logic.ALREADY_SET: f"it is {logic.STATE_NAMES[states[route]]} already",
        logic.CONFLICT: f"it conflicts with a route that is locked ({locked})",
        logic.OCCUPIED: "its track or its platform shows occupied",
    }
    raise InputError.at(order.do, f"{_ROUTES[route]} is refused: {causes[answer]}")


def cancel(box: SignalBox, order: RouteOrder) -> None:
    route = route_index(order.move, order.platform)
    if box.interlocking.state[route] == logic.FREE:
        raise InputError.at(order.do, f"{_ROUTES[route]} is not set")
    logic.cancel_route(box.interlocking, box.routes, box.field, route)
