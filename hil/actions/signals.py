"""What a condition can look at, by name. All of it is ground truth, or on a unit's wires."""

from enum import IntEnum
from typing import Literal

from railmodel import wires


class Signal(IntEnum):
    """Grouped by owner, in the order of `owner`."""

    SPEED_KMH = 0
    POSITION_M = 1
    ACCELERATION_MS2 = 2
    HEAD_BLOCK = 3
    GAP_M = 4
    STATION = 5
    PLATFORM = 6
    INBOUND = 7
    STANDING = 8
    ON_LINE = 9
    DOORS_OPEN = 10
    CAB_CODE_KMH = 11
    HAS_CODE = 12
    TRACTION = 13
    SERVICE_BRAKE = 14
    EMERGENCY_BRAKE = 15
    DOOR_ENABLE = 16
    INTERVENING = 17
    TRIP = 18
    OCCUPIED = 19
    SHOWS_OCCUPIED = 20
    LATCHED = 21
    CODE_KMH = 22
    ABSOLUTE_STOP = 23
    ROUTE_LOCKED = 24
    ROUTE_PROCEED = 25
    POINTS_POSITION = 26
    POINTS_DETECTED = 27
    TIME_S = 28
    SAFETY_VIOLATIONS = 29

    @property
    def owner(self) -> Literal["train", "block", "route", "points", "run"]:
        if self < Signal.ROUTE_LOCKED:
            return "train" if self < Signal.OCCUPIED else "block"
        if self < Signal.TIME_S:
            return "route" if self < Signal.POINTS_POSITION else "points"
        return "run"


SIGNALS = {signal.name.lower(): signal for signal in Signal}
TRIPS = {
    name.removeprefix("TRIP_").lower(): int(value)
    for name, value in vars(wires).items()
    if name.startswith("TRIP_")
}
FLAGS = frozenset(
    {
        Signal.INBOUND,
        Signal.STANDING,
        Signal.ON_LINE,
        Signal.DOORS_OPEN,
        Signal.HAS_CODE,
        Signal.EMERGENCY_BRAKE,
        Signal.DOOR_ENABLE,
        Signal.INTERVENING,
        Signal.OCCUPIED,
        Signal.SHOWS_OCCUPIED,
        Signal.LATCHED,
        Signal.ABSOLUTE_STOP,
        Signal.ROUTE_LOCKED,
        Signal.ROUTE_PROCEED,
        Signal.POINTS_DETECTED,
    }
)
