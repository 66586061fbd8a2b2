"""One step of a train's motion, with the energy account that goes with it."""

import math

from railmodel.kernel import kernel
from railmodel.profile import Profile, Stretch, air_factor_in, curve_in, gradient_in, stretch_at
from railmodel.records import Record
from railmodel.units import G
from railmodel.vehicle import (
    Vehicle,
    per_inertia,
    regenerated_force,
    running_resistance,
    tractive_effort,
    weight_component,
)
from railmodel.wires import Demands

_NEGLIGIBLE = 1e-9  # a decaying lag ends here, before it reaches slow subnormal numbers


class Energy(Record):
    """Totals in joules. Work is mechanical; the other three are electrical."""

    traction_work_j: float
    brake_work_j: float
    resistance_work_j: float
    drawn_j: float
    regenerated_j: float
    auxiliary_j: float


class Motion(Record):
    x_m: float
    v_ms: float  # negative while rolling back
    a_ms2: float
    force_n: float  # at the wheel: traction positive, braking negative
    power_w: float  # electrical, drawn for traction
    traction_n: float
    service_n: float
    emergency_n: float
    stretch: int
    energy: Energy


@kernel
def lagged(value: float, target: float, lag_s: float, dt_s: float) -> float:
    """`value` after one step of a first-order lag towards `target`."""
    if abs(target - value) < _NEGLIGIBLE or lag_s <= dt_s / 2:
        return target
    return value + (target - value) * (dt_s / (lag_s + dt_s / 2))


@kernel
def track_resistance(vehicle: Vehicle, stretch: Stretch, x_m: float) -> float:
    """The force in N with which gradient and curve oppose a train whose head is at `x_m`."""
    return weight_component(vehicle, gradient_in(stretch, x_m) + curve_in(stretch, x_m))


@kernel
def move(motion: Motion, vehicle: Vehicle, profile: Profile, demands: Demands, dt_s: float) -> None:
    """Advance the train by `dt_s`. Brakes and resistances oppose motion, and hold it at rest."""
    speed_ms = abs(motion.v_ms)
    _build_up_forces(motion, vehicle, demands, dt_s)
    brake_n = min(max(motion.service_n, motion.emergency_n), vehicle.adhesion * vehicle.mass_kg * G)

    midway_m = motion.x_m + motion.v_ms * dt_s / 2
    motion.stretch = stretch_at(profile, midway_m, motion.stretch)
    stretch = profile[motion.stretch]
    resistance_n = running_resistance(vehicle, speed_ms, air_factor_in(stretch, midway_m))
    resistance_n += weight_component(vehicle, curve_in(stretch, midway_m))
    driving_n = motion.traction_n - weight_component(vehicle, gradient_in(stretch, midway_m))

    heading = math.copysign(1.0, motion.v_ms if speed_ms > 0 else driving_n)
    net_n = driving_n - heading * (brake_n + resistance_n)
    held = speed_ms == 0 and net_n * heading <= 0
    run_m = _integrate(motion, 0.0 if held else per_inertia(vehicle, net_n), dt_s)

    motion.force_n = motion.traction_n - brake_n
    motion.power_w = motion.traction_n * max(0.0, run_m) / (vehicle.efficiency * dt_s)
    energy = motion.energy
    energy.traction_work_j += motion.traction_n * run_m
    energy.brake_work_j += brake_n * abs(run_m)
    energy.resistance_work_j += resistance_n * abs(run_m)
    energy.drawn_j += motion.power_w * dt_s
    energy.auxiliary_j += vehicle.auxiliary_w * dt_s
    if motion.service_n > 0 and not demands.emergency_brake:
        electric_n = regenerated_force(vehicle, min(motion.service_n, brake_n), motion.v_ms)
        energy.regenerated_j += electric_n * run_m * vehicle.regeneration_efficiency


@kernel
def _build_up_forces(motion: Motion, vehicle: Vehicle, demands: Demands, dt_s: float) -> None:
    """Let traction and brakes follow their demands, with lag. The emergency brake cuts traction."""
    emergency = 1.0 if demands.emergency_brake else 0.0
    effort_n = tractive_effort(vehicle, abs(motion.v_ms))
    traction_n = min(max(demands.traction, 0.0), 1.0 - emergency) * effort_n
    full_service_n = vehicle.service_ms2 * vehicle.inertia_kg
    service_n = min(max(demands.service_brake, 0.0), 1.0) * full_service_n
    emergency_n = emergency * vehicle.emergency_ms2 * vehicle.inertia_kg
    motion.traction_n = min(
        effort_n, lagged(motion.traction_n, traction_n, vehicle.traction_lag_s, dt_s)
    )
    motion.service_n = lagged(motion.service_n, service_n, vehicle.service_lag_s, dt_s)
    motion.emergency_n = lagged(motion.emergency_n, emergency_n, vehicle.emergency_lag_s, dt_s)


@kernel
def _integrate(motion: Motion, a_ms2: float, dt_s: float) -> float:
    """Run at constant acceleration, no further than to rest. Returns the signed distance."""
    v_ms = motion.v_ms + a_ms2 * dt_s
    if v_ms * motion.v_ms < 0:
        run_m, v_ms = -(motion.v_ms**2) / (2 * a_ms2), 0.0
    else:
        run_m = (motion.v_ms + v_ms) / 2 * dt_s
    motion.x_m += run_m
    motion.v_ms = v_ms
    motion.a_ms2 = a_ms2
    return run_m
