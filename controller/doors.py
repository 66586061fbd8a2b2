"""The door interlock (ATP-14): no doors unless the train is berthed, and no traction with them."""

from controller.odometry import Odometry, has_wheels
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Demands, OnboardInputs

DOOR_WINDOW_M = 1.0  # further from the mark than this, the doors stay shut
DOOR_FIX_M = 50.0  # and so they do with no marker this near it: wear adds up to 10 % beyond
DOOR_SPREAD_MS = 0.5  # or if the wheel speeds have differed by more than this since that marker


class DoorInterlock(Record):
    markers: int  # how many had been passed at the last step
    in_doubt: bool  # since the last marker, a wheel sensor has been silent or the two have differed


@kernel
def interlock_doors(
    doors: DoorInterlock, odometry: Odometry, inputs: OnboardInputs, wanted: bool, demands: Demands
) -> None:
    """Cut traction unless the doors are closed, and enable them if they are `wanted` and safe."""
    if odometry.markers != doors.markers:
        doors.markers, doors.in_doubt = odometry.markers, False
    elif not has_wheels(inputs) or odometry.spread_ms > DOOR_SPREAD_MS:
        doors.in_doubt = True
    if not inputs.cab.doors_closed:
        demands.traction = 0
    demands.door_enable = wanted and not doors.in_doubt and _is_held_at_the_mark(odometry, demands)


@kernel
def _is_held_at_the_mark(odometry: Odometry, demands: Demands) -> bool:
    fixed = odometry.markers > 0 and odometry.marker.stop_distance_m <= DOOR_FIX_M
    berthed = odometry.standing and fixed and abs(odometry.to_stop_m) <= DOOR_WINDOW_M
    return berthed and demands.traction == 0 and demands.service_brake > 0
