"""What a train can do on a constant gradient, in the open and on straight track."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raildesign.theory.envelope import brake_force
from railmodel.line import Line
from railmodel.profile import build_profile
from railmodel.records import Floats, columns
from railmodel.units import KMH, TONNE
from railmodel.vehicle import Vehicle, running_resistance, tractive_effort, weight_component

_SPEED_STEP_MS = 0.05 * KMH


@dataclass(frozen=True)
class SpeedChange:
    """Distance and time from the first speed to each of the others."""

    speed_ms: Floats
    distance_m: Floats
    time_s: Floats

    def at(self, speed_ms: float) -> tuple[float, float] | None:
        """Distance and time, or None for a speed that is never reached."""
        order = np.argsort(self.speed_ms)
        speeds = self.speed_ms[order]
        if not speeds[0] - 1e-9 <= speed_ms <= speeds[-1] + 1e-9:
            return None
        distance_m = np.interp(speed_ms, speeds, self.distance_m[order])
        return float(distance_m), float(np.interp(speed_ms, speeds, self.time_s[order]))


@dataclass(frozen=True)
class Performance:
    """A train's forces by speed. Every array runs over `speed_ms`, from rest to the top speed."""

    vehicle: Vehicle

    @cached_property
    def speed_ms(self) -> Floats:
        top_ms = self.vehicle.top_speed_ms
        return np.linspace(0, top_ms, round(top_ms / _SPEED_STEP_MS) + 1)

    @cached_property
    def effort_n(self) -> Floats:
        return np.array([tractive_effort(self.vehicle, v) for v in self.speed_ms])

    @cached_property
    def resistance_n(self) -> Floats:
        return np.array([running_resistance(self.vehicle, v, 1.0) for v in self.speed_ms])

    @property
    def drawbar_n(self) -> Floats:
        """The effort left to accelerate, to climb or to pull."""
        return self.effort_n - self.resistance_n

    @property
    def steepest_start_permille(self) -> float:
        return float(self.kgf_per_t(self.drawbar_n)[0])

    def kgf_per_t(self, force_n: Floats) -> Floats:
        return force_n / weight_component(self.vehicle, 1.0)

    def acceleration_ms2(self, force_n: Floats | float, permille: float) -> Floats:
        """The acceleration under a force at the wheel: traction positive, braking negative."""
        net_n = force_n - self.resistance_n - weight_component(self.vehicle, permille)
        return net_n / self.vehicle.inertia_kg

    def balancing_speed_ms(self, force_n: Floats | float, permille: float) -> float | None:
        """Where a moving train first stops gaining: 0 if it never gains, None if it always does."""
        a_ms2 = self.acceleration_ms2(force_n, permille)
        gaining = a_ms2 > 0
        ends = np.flatnonzero(gaining[:-1] & ~gaining[1:])
        if not len(ends):
            return None if gaining[-1] else 0.0
        pair = [ends[0] + 1, ends[0]]
        return float(np.interp(0, a_ms2[pair], self.speed_ms[pair]))

    def powering(self, permille: float) -> SpeedChange:
        """The run at full effort, from rest to the top or the balancing speed."""
        return _speed_change(self.speed_ms, self.acceleration_ms2(self.effort_n, permille))

    def coasting(self, permille: float) -> SpeedChange:
        """The run without power: from top speed, or from rest on a fall that would exceed it."""
        a_ms2 = self.acceleration_ms2(0.0, permille)
        if a_ms2[-1] > 0:
            return _speed_change(self.speed_ms, a_ms2)
        return _speed_change(self.speed_ms[::-1], a_ms2[::-1])

    def braking(self, rate_ms2: float, permille: float, idle_s: float) -> SpeedChange:
        """The stop from each speed that the full brake can hold, after running on for `idle_s`."""
        a_ms2 = self.acceleration_ms2(-brake_force(self.vehicle, rate_ms2), permille)
        back = _speed_change(self.speed_ms, -a_ms2)
        distance_m = back.distance_m + back.speed_ms * idle_s
        return SpeedChange(back.speed_ms, distance_m, back.time_s + idle_s * (back.speed_ms > 0))

    def hauled_load_t(self, permille: float, wagon_kgf_per_t: Floats) -> Floats:
        """The trailing load that the train holds at each speed: infinite if it rolls by itself."""
        spare_kgf_per_t = self.kgf_per_t(self.drawbar_n) - permille
        needed_kgf_per_t = wagon_kgf_per_t + permille
        ratio = np.full_like(spare_kgf_per_t, math.inf)
        np.divide(spare_kgf_per_t, needed_kgf_per_t, out=ratio, where=needed_kgf_per_t > 0)
        return np.maximum(ratio, 0) * self.vehicle.mass_kg / TONNE


def _speed_change(speed_ms: Floats, a_ms2: Floats) -> SpeedChange:
    """Run through the speeds in order, for as long as the acceleration leads that way."""
    leads_on = np.logical_and.accumulate(a_ms2 * (speed_ms[-1] - speed_ms[0]) > 0)
    reached = max(1, int(leads_on.sum()))
    speed_ms, a_ms2 = speed_ms[:reached], a_ms2[:reached]
    step_s = np.diff(speed_ms) / ((a_ms2[1:] + a_ms2[:-1]) / 2)
    step_m = step_s * (speed_ms[1:] + speed_ms[:-1]) / 2
    return SpeedChange(speed_ms, np.append(0, np.cumsum(step_m)), np.append(0, np.cumsum(step_s)))


def ruling_gradient(line: Line, train_length_m: float) -> tuple[float, float]:
    """The head's position where a start is hardest, and the gradient there with curves added."""
    stretch = columns(build_profile(line, train_length_m))
    first_m, last_m = line.stops_m[0], line.stops_m[-1]
    x_m = np.clip(stretch["start_m"], first_m, last_m)
    x_m = np.append(x_m, last_m)
    # Averaged over a train the sum is continuous, and linear between the stretches' starts.
    total_permille = stretch["gradient_permille"] + stretch["curve_permille"]
    felt = np.interp(x_m, stretch["start_m"], total_permille)
    worst = int(np.argmax(felt.round(6)))
    return float(x_m[worst]), float(felt[worst])
