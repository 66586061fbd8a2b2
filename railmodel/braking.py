"""The safe braking distance, the worst-case train that it is for, and the braking curve."""

import math
from typing import NamedTuple

from railmodel.kernel import kernel
from railmodel.train import Train
from railmodel.units import PERMILLE, G
from railmodel.vehicle import build_vehicle

COMFORT_ACCELERATION_MS2 = 1.0
COMFORT_JERK_MS3 = 1.0
_DETECTION_S = 0.6  # of the reaction time: from a new code to a brake demand, links included


class Braking(NamedTuple):
    """The worst-case train that blocks are sized for. The defaults are the study's."""

    acceleration_ms2: float = 1.0
    deceleration_ms2: float = 1.0
    jerk_ms3: float = 1.0
    reaction_s: float = 1.0


def design_braking(train: Train) -> Braking:
    """The worst-case figures of `train`: empty, so at its quickest, within comfort and adhesion."""
    empty = build_vehicle(train, load=0)
    grip_ms2 = float(empty.adhesion * G * empty.mass_kg / empty.inertia_kg)
    lag_s = max(train.brakes.service_lag_s, train.traction.lag_s)
    return Braking(
        acceleration_ms2=min(float(empty.max_force_n / empty.inertia_kg), COMFORT_ACCELERATION_MS2),
        deceleration_ms2=min(train.brakes.service_ms2, grip_ms2, COMFORT_ACCELERATION_MS2),
        jerk_ms3=COMFORT_JERK_MS3,
        reaction_s=max(1.0, lag_s + _DETECTION_S),
    )


@kernel
def safe_braking_distance(
    from_ms: float, to_ms: float, braking: Braking, gradient_permille: float
) -> float:
    """Metres from a new code to the instant at which a worst-case train has settled at `to_ms`.

    The train keeps accelerating for the reaction time, ramps at the jerk limit into braking,
    brakes, and ramps back to zero as it reaches `to_ms`. In a small step the two ramps meet
    before full braking. A downgrade adds to the acceleration and takes from the brake, with no
    credit for rotating masses; where it overcomes the brake, the distance is infinite.
    """
    pull = -G * gradient_permille * PERMILLE
    a, b = max(0.0, braking.acceleration_ms2 + pull), braking.deceleration_ms2 - pull
    jerk, reaction_s = braking.jerk_ms3, braking.reaction_s
    if b <= 0:
        return math.inf

    reacted_ms = from_ms + a * reaction_s
    peak_ms = reacted_ms + a**2 / (2 * jerk)
    b = min(b, math.sqrt(jerk * max(0.0, peak_ms - to_ms)))
    ramp_in_s, ramp_out_s = (a + b) / jerk, b / jerk
    braking_from_ms, braking_to_ms = peak_ms - b**2 / (2 * jerk), to_ms + b**2 / (2 * jerk)

    reaction_m = (from_ms + reacted_ms) / 2 * reaction_s
    ramp_in_m = reacted_ms * ramp_in_s + a * ramp_in_s**2 / 2 - jerk * ramp_in_s**3 / 6
    braking_m = (braking_from_ms**2 - braking_to_ms**2) / (2 * b) if b > 0 else 0.0
    ramp_out_m = to_ms * ramp_out_s + jerk * ramp_out_s**3 / 6
    return reaction_m + ramp_in_m + braking_m + ramp_out_m


@kernel
def braking_curve_speed(to_ms: float, room_m: float, rate_ms2: float, lag_s: float) -> float:
    """The speed in m/s from which a brake of this rate and lag reaches `to_ms` within `room_m`."""
    lost_ms = rate_ms2 * lag_s
    return math.sqrt(lost_ms**2 + to_ms**2 + 2 * rate_ms2 * room_m) - lost_ms


def stopping_time(from_ms: float, braking: Braking, gradient_permille: float) -> float:
    """Seconds for the same worst-case train to come to rest; at low speeds, a little more."""
    pull = -G * gradient_permille * PERMILLE
    a, b = max(0.0, braking.acceleration_ms2 + pull), braking.deceleration_ms2 - pull
    peak_ms = from_ms + a * braking.reaction_s + a**2 / (2 * braking.jerk_ms3)
    return braking.reaction_s + (a + b) / braking.jerk_ms3 + peak_ms / b
