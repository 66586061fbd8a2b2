"""The signals that a condition can read. Each is ground truth, or on a unit's wires."""

from enum import IntEnum
from typing import Literal

from railmodel import wires


class Signal(IntEnum):
    """A signal's number. They are grouped by `owner`, which relies on this order."""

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
    CUT_OUT = 11
    CAB_CODE_KMH = 12
    HAS_CODE = 13
    TRACTION = 14
    SERVICE_BRAKE = 15
    EMERGENCY_BRAKE = 16
    DOOR_ENABLE = 17
    INTERVENING = 18
    TRIP = 19
    OCCUPIED = 20
    SHOWS_OCCUPIED = 21
    LATCHED = 22
    CODE_KMH = 23
    ABSOLUTE_STOP = 24
    ROUTE_LOCKED = 25
    ROUTE_PROCEED = 26
    POINTS_POSITION = 27
    POINTS_DETECTED = 28
    TIME_S = 29
    SAFETY_VIOLATIONS = 30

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
        Signal.CUT_OUT,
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
