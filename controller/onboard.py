"""The onboard unit: one step from its input wires to its output wires."""

from controller.ato import Ato, code_speed, cruising_demand, stopping_demand, within_comfort
from controller.atp import Atp, Supervised, has_signal, is_driven_by_hand, step_atp
from controller.config import OnboardConfig
from controller.doors import DoorInterlock, interlock_doors
from controller.drive import (
    Drive,
    apply_force,
    apply_holding_brake,
    prepare_start,
    release_time,
    split_demands,
    start_drive,
)
from controller.observer import step_observer
from controller.odometry import has_wheels, start_odometry, step_odometry
from controller.station import StationStop, follow_driver, is_due_to_stop, step_dwell
from railmodel import wires
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.units import KMH, PERMILLE, G
from railmodel.wires import Demands, OnboardInputs, OnboardOutputs

FIRST_START_MS2 = 0.6  # under however low a code: enough for a climb that is still unknown
WORTH_STARTING_M = 5.0  # ATO does not start for less of an authority than this


class Onboard(Record):
    """The unit's memory. All zero is a unit that has just been powered up."""

    awake: bool
    train: Supervised
    atp: Atp
    ato: Ato
    stop: StationStop
    doors: DoorInterlock
    drive: Drive


_POWERED_UP = Onboard.table(1)  # never written to


@kernel
def step_onboard(
    unit: Onboard,
    config: OnboardConfig,
    inputs: OnboardInputs,
    outputs: OnboardOutputs,
    dt_s: float,
) -> None:
    """Measure, supervise, drive and enforce. On entry `outputs` holds the last step's demands."""
    demands, display, train = outputs.demands, outputs.display, unit.train
    if inputs.cab.valid and not inputs.cab.active:
        unit.awake = False
    elif not unit.awake:
        _wake_if_ready(unit, config, inputs)
    demands.valid = display.valid = 1  # OB-5: both are sent, awake or not
    if not unit.awake:
        _demand_emergency_brake(demands, wires.TRIP_STARTING_UP)  # OB-1
        demands.intervening = 0
        display.permitted_kmh = display.target_kmh = display.stop_distance_m = 0.0
        return

    step_odometry(train.odometry, inputs, dt_s)
    step_observer(train.observer, config.vehicle, train.odometry, demands, dt_s)
    step_atp(unit.atp, config, train, inputs, demands, dt_s)
    if inputs.stop.valid:
        unit.stop.dwell_s = inputs.stop.dwell_s
        unit.stop.downgrade_permille = inputs.stop.downgrade_permille
    if is_driven_by_hand(unit.atp, inputs):
        _drive_by_hand(unit, config, inputs, demands, dt_s)
    else:
        _drive_automatically(unit, config, inputs, dt_s)
    _enforce_atp(unit, config, inputs, demands)

    display.permitted_kmh = unit.atp.permitted_ms / KMH  # OB-6
    display.target_kmh = unit.atp.code_ms / KMH
    display.stop_distance_m = train.odometry.to_stop_m if train.odometry.markers else 0.0


@kernel
def _wake_if_ready(unit: Onboard, config: OnboardConfig, inputs: OnboardInputs) -> None:
    """Start up once every vital input is there. ATP releases the brake at rest (OB-2)."""
    on_sight = inputs.cab.mode == wires.MODE_RESTRICTED
    if not (inputs.cab.valid and has_wheels(inputs) and (on_sight or has_signal(inputs))):
        return
    _forget_journey(unit)
    unit.awake = True
    unit.atp.trip = wires.TRIP_STARTING_UP
    start_drive(unit.drive, config.vehicle)
    unit.train.observer.brake_ms2 = config.vehicle.service_ms2
    unit.train.observer.drift_ms2 = inputs.code.downgrade_permille * PERMILLE * G
    start_odometry(unit.train.odometry, inputs)


@kernel
def _forget_journey(unit: Onboard) -> None:
    """Clear the unit's memory, as a power-up does (OB-1)."""
    blank = _POWERED_UP[0]
    unit.train, unit.atp, unit.ato = blank.train, blank.atp, blank.ato
    unit.stop, unit.doors, unit.drive = blank.stop, blank.doors, blank.drive


@kernel
def _drive_automatically(
    unit: Onboard, config: OnboardConfig, inputs: OnboardInputs, dt_s: float
) -> None:
    """Drive to the codes, the stop and the authority (AUTH-4), or hold the train (ATO-1)."""
    vehicle, train, code_ms = config.vehicle, unit.train, code_speed(inputs)
    step_dwell(unit.stop, train.odometry, inputs, release_time(unit.drive, train), dt_s)
    demand_ms2 = cruising_demand(unit.ato, vehicle, train, inputs, code_ms)
    due_to_stop = is_due_to_stop(unit.stop, train.odometry, inputs)
    room_m = inputs.authority.distance_m - wires.SHORT_OF_AUTHORITY_M
    if train.odometry.standing:
        held = inputs.cab.hold != 0 and not due_to_stop  # ATO-6
        no_room = code_ms == 0 or (inputs.code.needs_authority != 0 and room_m < WORTH_STARTING_M)
        if held or no_room or unit.stop.dwelling or not inputs.cab.doors_closed:
            apply_holding_brake(unit.drive, vehicle, train, dt_s)
            return
        prepare_start(unit.drive, vehicle, train)
        if not unit.drive.has_moved:
            demand_ms2 = max(demand_ms2, FIRST_START_MS2)

    if due_to_stop:
        to_stop_m, downgrade = train.odometry.to_stop_m, unit.stop.downgrade_permille
        demand_ms2 = min(demand_ms2, stopping_demand(vehicle, train, to_stop_m, downgrade))
    if inputs.code.needs_authority:
        downgrade = inputs.authority.downgrade_permille
        demand_ms2 = min(demand_ms2, stopping_demand(vehicle, train, room_m, downgrade))
    demand_ms2 = within_comfort(demand_ms2, vehicle, train.observer.speed_ms)
    apply_force(unit.drive, vehicle, train, demand_ms2 - train.observer.drift_ms2, dt_s)


@kernel
def _drive_by_hand(
    unit: Onboard, config: OnboardConfig, inputs: OnboardInputs, last: Demands, dt_s: float
) -> None:
    """Follow the driver's handle (MAN-1) and door switch (MAN-2)."""
    vehicle, train, handle = config.vehicle, unit.train, inputs.cab.handle
    follow_driver(unit.stop, train.odometry, inputs, last)
    may_start = inputs.cab.doors_closed and unit.atp.code_ms > 0 and not unit.stop.doors_wanted
    if train.odometry.standing and not (handle > 0 and may_start):
        apply_holding_brake(unit.drive, vehicle, train, dt_s)
    else:
        full_ms2 = train.observer.available_ms2 if handle > 0 else vehicle.service_ms2
        apply_force(unit.drive, vehicle, train, handle * full_ms2, dt_s)
    if handle <= 0:
        unit.drive.grip_ms2 = 0.0  # no traction unasked: with the brake failed, it would drive off


@kernel
def _enforce_atp(
    unit: Onboard, config: OnboardConfig, inputs: OnboardInputs, demands: Demands
) -> None:
    """Overrule the drive with ATP's intervention (ATP-11), the door interlock and any trip."""
    atp = unit.atp
    if atp.trip or atp.intervening:
        unit.drive.net_ms2 = -config.vehicle.service_ms2
    split_demands(unit.drive, config.vehicle, unit.train, demands)
    demands.emergency_brake = demands.trip = 0
    demands.intervening = atp.intervening
    if atp.intervening:
        demands.service_brake, demands.traction = 1, 0
    interlock_doors(unit.doors, unit.train.odometry, inputs, unit.stop.doors_wanted, demands)
    if atp.trip:
        _demand_emergency_brake(demands, atp.trip)


@kernel
def _demand_emergency_brake(demands: Demands, trip: int) -> None:
    """Demand both brakes, no traction and no doors, and give the cause (OB-3)."""
    demands.emergency_brake = demands.service_brake = 1
    demands.traction = demands.door_enable = 0
    demands.trip = trip
