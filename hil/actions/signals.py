"""What a condition can look at, by name. All of it is ground truth, or on a unit's wires."""

from enum import IntEnum
from typing import Literal

from railmodel import wires


class Signal(IntEnum):
    """Those of a train, then from `OCCUPIED` on those of a block, then those of the run."""

    SPEED_KMH = 0
    POSITION_M = 1
    ACCELERATION_MS2 = 2
    HEAD_BLOCK = 3
    GAP_M = 4
    STATION = 5
    STANDING = 6
    ON_LINE = 7
    DOORS_OPEN = 8
    CAB_CODE_KMH = 9
    HAS_CODE = 10
    TRACTION = 11
    SERVICE_BRAKE = 12
    EMERGENCY_BRAKE = 13
    DOOR_ENABLE = 14
    INTERVENING = 15
    TRIP = 16
    OCCUPIED = 17
    SHOWS_OCCUPIED = 18
    LATCHED = 19
    CODE_KMH = 20
    ABSOLUTE_STOP = 21
    TIME_S = 22
    SAFETY_VIOLATIONS = 23

    @property
    def owner(self) -> Literal["train", "block", "run"]:
        if self < Signal.OCCUPIED:
            return "train"
        return "block" if self < Signal.TIME_S else "run"


SIGNALS = {signal.name.lower(): signal for signal in Signal}
TRIPS = {
    name.removeprefix("TRIP_").lower(): int(value)
    for name, value in vars(wires).items()
    if name.startswith("TRIP_")
}
FLAGS = frozenset(
    {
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
    }
)
