"""A train at a given load, in SI, with the forces that it can exert and those that oppose it."""

import math
from typing import Annotated

import numpy as np

from railmodel.kernel import kernel
from railmodel.records import Floats, Record, assign
from railmodel.schema import FASTEST_KMH
from railmodel.train import Regeneration, Resistance, Train
from railmodel.units import KMH, KN, KW, PERMILLE, TONNE, G

STARTING_FADES_BY_MS = 3 * KMH
_MOTOR_POINTS = FASTEST_KMH + 2  # one for every km/h


class Vehicle(Record):
    length_m: float
    mass_kg: float
    inertia_kg: float  # mass with the rotating parts' share
    top_speed_ms: float
    max_force_n: float
    max_power_w: float
    driven_share: float
    adhesion: float
    efficiency: float
    traction_lag_s: float
    service_ms2: float
    service_lag_s: float
    emergency_ms2: float
    emergency_lag_s: float
    resistance_a_n: float
    resistance_b_n_per_ms: float
    resistance_c_n_per_ms2: float
    starting_extra_n: float
    regeneration_efficiency: float
    regeneration_force_n: float
    regeneration_power_w: float
    regeneration_from_ms: float
    auxiliary_w: float
    motor_binds_from_ms: float  # up to here the motors' curve lies above `max_force_n`
    motor_n: Annotated[Floats, _MOTOR_POINTS]


def build_vehicle(train: Train, load: float = 1.0) -> Vehicle:
    """`train` carrying the share `load` of its full load: 0 is empty."""
    traction, brakes = train.traction, train.brakes
    mass_t = train.empty_mass_t + load * (train.loaded_mass_t - train.empty_mass_t)
    inertia_kg = (mass_t + (train.rotating_factor - 1) * train.loaded_mass_t) * TONNE
    vehicle = Vehicle.new(
        length_m=train.length_m,
        mass_kg=mass_t * TONNE,
        inertia_kg=inertia_kg,
        top_speed_ms=train.top_speed_kmh * KMH,
        max_force_n=min(traction.max_force_kn * KN, traction.max_acceleration_ms2 * inertia_kg),
        max_power_w=(traction.max_power_kw or math.inf) * KW,
        driven_share=traction.driven_share,
        adhesion=train.adhesion,
        efficiency=traction.efficiency,
        traction_lag_s=traction.lag_s,
        service_ms2=brakes.service_ms2,
        service_lag_s=brakes.service_lag_s,
        emergency_ms2=brakes.emergency_ms2,
        emergency_lag_s=brakes.emergency_lag_s,
        auxiliary_w=train.auxiliary_kw * KW,
        motor_n=_motor_curve(train),
    )
    binding_kmh = np.flatnonzero(vehicle.motor_n < vehicle.max_force_n)
    vehicle.motor_binds_from_ms = (binding_kmh[0] - 1) * KMH if len(binding_kmh) else math.inf
    _set_resistance(vehicle, train.resistance or handbook_resistance(train), train.loaded_mass_t)
    if train.regeneration:
        _set_regeneration(vehicle, train.regeneration)
    return vehicle


def handbook_resistance(train: Train) -> Resistance:
    """The handbook's running resistance for electric units of n cars and W tonnes, at V km/h.

    It is 1.32 + 0.0164 V + (0.0280 + 0.0078 (n − 1)) V² / W kgf/t, and 3 at rest.
    """
    return Resistance(
        a_n=1.32 * train.loaded_mass_t * G,
        b_n_per_kmh=0.0164 * train.loaded_mass_t * G,
        c_n_per_kmh2=(0.0280 + 0.0078 * (train.cars - 1)) * G,
        starting_kgf_per_t=3,
    )


def _motor_curve(train: Train) -> Floats:
    points = train.traction.effort
    if not points:
        return np.full(_MOTOR_POINTS, train.traction.max_force_kn * KN)
    speeds, forces = [p.speed_kmh for p in points], [p.force_kn * KN for p in points]
    return np.asarray(np.interp(np.arange(_MOTOR_POINTS), speeds, forces))


def _set_resistance(vehicle: Vehicle, resistance: Resistance, loaded_mass_t: float) -> None:
    weight_share = vehicle.mass_kg / (loaded_mass_t * TONNE)  # air resistance ignores the load
    at_rest_n = resistance.starting_kgf_per_t * PERMILLE * vehicle.mass_kg * G
    assign(
        vehicle,
        resistance_a_n=resistance.a_n * weight_share,
        resistance_b_n_per_ms=resistance.b_n_per_kmh * weight_share / KMH,
        resistance_c_n_per_ms2=resistance.c_n_per_kmh2 / KMH**2,
        starting_extra_n=max(0.0, at_rest_n - resistance.a_n * weight_share),
    )


def _set_regeneration(vehicle: Vehicle, regeneration: Regeneration) -> None:
    force_kn, power_kw = regeneration.max_force_kn, regeneration.max_power_kw
    assign(
        vehicle,
        regeneration_efficiency=regeneration.efficiency,
        regeneration_force_n=vehicle.max_force_n if force_kn is None else force_kn * KN,
        regeneration_power_w=vehicle.max_power_w if power_kw is None else power_kw * KW,
        regeneration_from_ms=regeneration.min_speed_kmh * KMH,
    )


@kernel
def tractive_effort(vehicle: Vehicle, speed_ms: float) -> float:
    """The most force at the wheel, in N: the least of current limit, motors and adhesion."""
    adhesion_n = vehicle.adhesion * vehicle.driven_share * vehicle.mass_kg * G
    force_n = min(vehicle.max_force_n, adhesion_n)
    if speed_ms > vehicle.motor_binds_from_ms:
        force_n = min(force_n, _motor_force(vehicle, speed_ms))
    if force_n * speed_ms > vehicle.max_power_w:
        return vehicle.max_power_w / speed_ms
    return force_n


@kernel
def _motor_force(vehicle: Vehicle, speed_ms: float) -> float:
    speed_kmh = min(speed_ms / KMH, FASTEST_KMH)
    below, motor = int(speed_kmh), vehicle.motor_n
    force_n: float = motor[below] + (speed_kmh - below) * (motor[below + 1] - motor[below])
    return force_n


@kernel
def per_inertia(vehicle: Vehicle, force_n: float) -> float:
    """The acceleration in m/s² that a force gives. A reciprocal need not wait for the force."""
    return force_n * (1 / vehicle.inertia_kg)


@kernel
def running_resistance(vehicle: Vehicle, speed_ms: float, air_factor: float) -> float:
    """Rolling, air and starting resistance in N. `air_factor` is 1 in the open."""
    starting_n = vehicle.starting_extra_n * max(0.0, 1 - speed_ms / STARTING_FADES_BY_MS)
    rolling_n = vehicle.resistance_a_n + vehicle.resistance_b_n_per_ms * speed_ms
    return starting_n + rolling_n + air_factor * vehicle.resistance_c_n_per_ms2 * speed_ms**2


@kernel
def weight_component(vehicle: Vehicle, permille: float) -> float:
    """The force in N of a gradient, or of a resistance given in kgf per tonne."""
    return vehicle.mass_kg * G * permille * PERMILLE


@kernel
def regenerated_force(vehicle: Vehicle, service_n: float, speed_ms: float) -> float:
    """The part of a service-brake force, in N, that the motors take."""
    if speed_ms <= vehicle.regeneration_from_ms:
        return 0.0
    return min(service_n, vehicle.regeneration_force_n, vehicle.regeneration_power_w / speed_ms)
