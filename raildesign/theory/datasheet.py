"""A train's performance as tables, by gradient and speed, in the handbook's units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from raildesign.theory import handbook
from raildesign.theory.performance import Performance, SpeedChange, ruling_gradient
from railmodel.line import Line
from railmodel.records import Floats
from railmodel.units import KMH, KN, G

Entry = dict[str, Any]


@dataclass(frozen=True)
class Datasheet:
    train: Performance
    gradients_permille: tuple[float, ...]
    speed_step_kmh: float = 10.0
    idle_s: float | None = None  # by default, each brake's own lag
    wagon_resistance: tuple[float, ...] = ()  # a + bV + cV² in kgf/t; by default the train's own

    def as_json(self) -> dict[str, Any]:
        return {
            "steepest_start_permille": self.train.steepest_start_permille,
            "effort": [self._effort(speed_kmh) for speed_kmh in self._speeds_kmh()],
            "balancing_speeds": [self._balance(permille) for permille in self.gradients_permille],
            "by_gradient": [row for i in self.gradients_permille for row in self._on_gradient(i)],
            "planning_brakes": [*self._planning_brakes()],
        }

    def service_braking(self, permille: float) -> SpeedChange:
        return self.train.braking(self.train.vehicle.service_ms2, permille, self._service_idle_s)

    def emergency_braking(self, permille: float) -> SpeedChange:
        vehicle = self.train.vehicle
        idle_s = vehicle.emergency_lag_s if self.idle_s is None else self.idle_s
        return self.train.braking(vehicle.emergency_ms2, permille, idle_s)

    def hauled_load_t(self, permille: float) -> Floats:
        train = self.train
        wagon_kgf_per_t = train.kgf_per_t(train.resistance_n)
        if self.wagon_resistance:
            wagon_kgf_per_t = np.asarray(polyval(train.speed_ms / KMH, self.wagon_resistance))
        return train.hauled_load_t(permille, wagon_kgf_per_t)

    @property
    def _service_idle_s(self) -> float:
        return float(self.train.vehicle.service_lag_s) if self.idle_s is None else self.idle_s

    def _speeds_kmh(self) -> list[float]:
        top_kmh = round(float(self.train.vehicle.top_speed_ms) / KMH, 6)
        return [*np.arange(0.0, top_kmh - 1e-6, self.speed_step_kmh).tolist(), top_kmh]

    def _at(self, speed_kmh: float, values: Floats) -> float:
        return float(np.interp(speed_kmh * KMH, self.train.speed_ms, values))

    def _effort(self, speed_kmh: float) -> Entry:
        train, effort_n = self.train, self._at(speed_kmh, self.train.effort_n)
        return {
            "speed_kmh": speed_kmh,
            "effort_kn": effort_n / KN,
            "limited_by": self._effort_limit(effort_n, speed_kmh * KMH),
            "resistance_kn": self._at(speed_kmh, train.resistance_n) / KN,
            "resistance_kgf_per_t": self._at(speed_kmh, train.kgf_per_t(train.resistance_n)),
            "drawbar_kn": self._at(speed_kmh, train.drawbar_n) / KN,
            "drawbar_kgf_per_t": self._at(speed_kmh, train.kgf_per_t(train.drawbar_n)),
        }

    def _effort_limit(self, effort_n: float, speed_ms: float) -> str:
        vehicle = self.train.vehicle
        shares = {
            "current": effort_n / vehicle.max_force_n,
            "adhesion": effort_n / (vehicle.adhesion * vehicle.driven_share * vehicle.mass_kg * G),
            "power": effort_n * speed_ms / vehicle.max_power_w,
        }
        return next((limit for limit, share in shares.items() if share > 0.9999), "motors")

    def _balance(self, permille: float) -> Entry:
        powering_ms = self.train.balancing_speed_ms(self.train.effort_n, permille)
        coasting_ms = self.train.balancing_speed_ms(0.0, permille)
        return {
            "gradient_permille": permille,
            "can_start": permille < self.train.steepest_start_permille,
            "powering_kmh": None if powering_ms is None else powering_ms / KMH,
            "coasting_kmh": None if coasting_ms is None else coasting_ms / KMH,
        }

    def _on_gradient(self, permille: float) -> Iterator[Entry]:
        train = self.train
        a_ms2 = train.acceleration_ms2(train.effort_n, permille)
        load_t = self.hauled_load_t(permille)
        changes = {
            "powering": train.powering(permille),
            "coasting": train.coasting(permille),
            "service_braking": self.service_braking(permille),
            "emergency_braking": self.emergency_braking(permille),
        }
        rule_kmhs = handbook.braking_on_gradient_kmhs(train.vehicle.service_ms2 / KMH, permille)
        for speed_kmh in self._speeds_kmh():
            row: Entry = {"gradient_permille": permille, "speed_kmh": speed_kmh}
            row["acceleration_kmhs"] = self._at(speed_kmh, a_ms2) / KMH
            for name, change in changes.items():
                row[f"{name}_m"], row[f"{name}_s"] = change.at(speed_kmh * KMH) or (None, None)
            row["handbook_braking_m"] = self._rule_distance_m(speed_kmh, rule_kmhs)
            hauled_t = self._at(speed_kmh, load_t)
            row["hauled_load_t"] = hauled_t if math.isfinite(hauled_t) else None
            yield row

    def _rule_distance_m(self, speed_kmh: float, rate_kmhs: float) -> float | None:
        if rate_kmhs <= 0:
            return None
        return handbook.braking_distance_m(speed_kmh, rate_kmhs, self._service_idle_s)

    def _planning_brakes(self) -> Iterator[Entry]:
        top_kmh = self._speeds_kmh()[-1]
        gradients = (0.0, -handbook.PLANNING_DOWNGRADE_PERMILLE)
        for kind, rates in handbook.PLANNING_BRAKES.items():
            for permille, rate_kmhs in zip(gradients, rates, strict=True):
                yield {
                    "class": kind,
                    "gradient_permille": permille,
                    "deceleration_kmhs": rate_kmhs,
                    "distance_m": self._rule_distance_m(top_kmh, rate_kmhs),
                    "time_s": handbook.braking_time_s(top_kmh, rate_kmhs, self._service_idle_s),
                }


def start_check(train: Performance, line: Line) -> Entry:
    """Whether the train can start wherever it is stopped between the first stop and the last."""
    x_m, permille = ruling_gradient(line, train.vehicle.length_m)
    return {
        "verdict": "pass" if permille < train.steepest_start_permille else "fail",
        "ruling_gradient_permille": permille,
        "head_at_m": x_m,
        "acceleration_kmhs": float(train.acceleration_ms2(train.effort_n, permille)[0]) / KMH,
    }
