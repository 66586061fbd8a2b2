"""What a dispatcher can do at a junction, and what can fail there."""

from typing import ClassVar, Literal

from pydantic import Field

from hil.actions.base import BaseAction, Persistent, Place, Role
from railmodel.junction import PLATFORMS, Move


def route_index(move: Move, platform: int) -> int:
    """Returns a route's index in `railmodel.junction.PATHS`."""
    return PLATFORMS * (move == "depart") + platform - 1


class _AtJunction(BaseAction):
    role: ClassVar[Role] = "dispatcher"
    junction: Place
    """Its station."""


class RouteOrder(_AtJunction):
    move: Move
    platform: int = Field(ge=1, le=PLATFORMS)


class SetRoute(RouteOrder):
    """Ask the interlocking for a route. If it refuses, it says why."""

    do: Literal["set_route"] = "set_route"


class CancelRoute(RouteOrder):
    """Put a route's signal to stop. With a train approaching, it stays locked for a time."""

    do: Literal["cancel_route"] = "cancel_route"


class AutomaticRouting(_AtJunction):
    """Switch automatic route setting off or on. It starts on."""

    do: Literal["automatic_routing"] = "automatic_routing"
    active: bool = True


class PointsFault(Persistent):
    is_fault: ClassVar[bool] = True
    points: Place
    """Their number through the whole railway, or a name such as `Harbour P2`."""


class JammedPoints(PointsFault):
    """The blades stay where they are."""

    do: Literal["jammed_points"] = "jammed_points"


class LostDetection(PointsFault):
    """The blades move, but are detected in neither lie."""

    do: Literal["lost_detection"] = "lost_detection"
