"""The station stop: when it is due, its dwell, and when the doors are asked for."""

from controller.odometry import Odometry
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import Demands, OnboardInputs

INCH_BEYOND_M = 0.2  # further short of the mark than this, ATO inches up to it
GIVE_UP_M = 5.0  # further past the mark than this, the stop is missed
DOORS_CLOSE_S = 2.5  # assumed, with a little to spare
DOORS_OPEN_UNTIL_S = 1.0  # however short the dwell


class StationStop(Record):
    dwell_s: float  # as last announced
    downgrade_permille: float
    served_at_marker: int  # the stop that this marker announced is done with
    dwelling: bool
    arrived_at_marker: int  # a later marker ends the dwell: the train has rolled away
    dwelt_s: float
    doors_wanted: bool


@kernel
def is_due_to_stop(stop: StationStop, odometry: Odometry, inputs: OnboardInputs) -> bool:
    """Whether a stop is announced, and not served, given up (ATO-3) or skipped (ATO-7)."""
    announced = odometry.markers > stop.served_at_marker
    return announced and odometry.to_stop_m > -GIVE_UP_M and not inputs.cab.skip


@kernel
def step_dwell(
    stop: StationStop, odometry: Odometry, inputs: OnboardInputs, release_s: float, dt_s: float
) -> None:
    """Time doors and brake release so that the train stands for its dwell (ATO-4, ATO-6)."""
    if not stop.dwelling or odometry.markers != stop.arrived_at_marker:
        arrived = odometry.standing and odometry.to_stop_m <= INCH_BEYOND_M
        stop.dwelling = arrived and is_due_to_stop(stop, odometry, inputs)
        stop.arrived_at_marker = odometry.markers
        stop.dwelt_s = 0.0
        stop.doors_wanted = False
        return

    stop.dwelt_s += dt_s
    leave_s = stop.dwell_s - release_s
    close_s = max(leave_s - DOORS_CLOSE_S, DOORS_OPEN_UNTIL_S)
    stop.doors_wanted = stop.dwelt_s < close_s or inputs.cab.hold != 0
    if stop.dwelt_s >= leave_s and not stop.doors_wanted and inputs.cab.doors_closed:
        stop.dwelling = False
        stop.served_at_marker = odometry.markers


@kernel
def follow_driver(
    stop: StationStop, odometry: Odometry, inputs: OnboardInputs, last: Demands
) -> None:
    """Ask for the doors as the driver does. Opening them serves the stop (MAN-2)."""
    stop.dwelling = False
    stop.doors_wanted = inputs.cab.open_doors != 0
    if last.door_enable:
        stop.served_at_marker = odometry.markers
