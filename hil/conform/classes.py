"""Classes of speed, code and gradient. A case names a class, and the seed draws a value from it."""

from random import Random

import numpy as np

from hil.conform.case import NotTestedError
from hil.oracle.limits import Limits
from railmodel.braking import safe_braking_distance
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import Vehicle, running_resistance, tractive_effort
from trackside.layout import Layout

MODES = ("ato", "manual", "restricted")
BY_SIGNAL = ("ato", "manual")  # the modes that obey the code
BY_HAND = ("manual", "restricted")
SPEEDS = ("slow", "crawl", "walk", "fast", "top")
SPEEDS_EITHER_WAY = (*SPEEDS, "backwards")
GRADIENTS = ("level", "fall", "climb")
CODES = ("lowest", "middle", "top")
WHEELS = ("a", "b")
LOW_WHEELS = ("none", *WHEELS)  # the one that reads low

_STEEPEST_PERMILLE = 30
_SPEED_KMH = {"crawl": (0.6, 1.0), "walk": (2.5, 3.3), "slow": (10.0, 16.0)}
_SHARE_OF_TOP = {"fast": (0.5, 0.7), "top": (0.93, 0.95)}
_USEFUL_MS2 = 0.1  # with less in hand than this, a train is as fast as it will get
_WORTH_A_STEP_KMH = 8.0
_RESTRICTION_KMH = 15.0


class InputClasses:
    """The values that each class stands for, for one train on one plan."""

    def __init__(self, layout: Layout, vehicle: Vehicle, limits: Limits, random: Random) -> None:
        self._braking, self._vehicle, self._random = layout.braking, vehicle, random
        self._restricted_kmh = limits.restricted_kmh
        self.codes_kmh = [float(kmh) for kmh in layout.table.level_kmh[: layout.table.levels]]
        self.top_code_kmh, self.top_speed_kmh = self.codes_kmh[-1], vehicle.top_speed_ms / KMH
        self._ranks_kmh = layout.plan.signalling.codes_kmh[-2::-1]
        effort_ms2 = tractive_effort(vehicle, 0.0) / vehicle.inertia_kg
        weakest_ms2 = min(effort_ms2, layout.braking.deceleration_ms2)
        self.steep_permille = min(_STEEPEST_PERMILLE, round(weakest_ms2 / 3 / (G * PERMILLE)))
        self.patience_s = 60 + self.top_speed_kmh * KMH / _USEFUL_MS2  # for any change of speed

    def gradient_permille(self, name: str) -> int:
        shares = {"level": 0, "fall": -1, "climb": 1, "gentle_fall": -0.4, "gentle_climb": 0.4}
        shares["steep_climb"] = 1.4  # for a start, where nothing has to stop on it
        return round(shares[name] * self.steep_permille)

    def code_kmh(self, name: str) -> float:
        """The code of a class: one of the plan's, or stop, or a temporary restriction."""
        ranks = self._ranks_kmh
        below = [kmh for kmh in ranks if kmh < self.ceiling_kmh(ranks[-1]) - _WORTH_A_STEP_KMH]
        named = {"lowest": ranks[0], "middle": (below or ranks)[-1], "top": ranks[-1]}
        return (named | {"stop": 0.0, "restriction": _RESTRICTION_KMH})[name]

    def ceiling_kmh(self, code_kmh: float, mode: str = "manual") -> float:
        """The speed that ATP holds a train to."""
        return min(self._restricted_kmh if mode == "restricted" else code_kmh, self.top_speed_kmh)

    def speed_kmh(self, name: str, mode: str, gradient_permille: int) -> float:
        """Draw a speed of a class, within reach in this mode, gradient and the top code."""
        if name in _SPEED_KMH:
            return self._random.uniform(*_SPEED_KMH[name])
        ceiling_kmh = self.ceiling_kmh(self.top_code_kmh, mode)
        most_kmh = min(ceiling_kmh, self.fastest_kmh(gradient_permille))
        return self._random.uniform(*_SHARE_OF_TOP[name]) * most_kmh

    def fastest_kmh(self, gradient_permille: int) -> float:
        """The speed that the train's motors can reach, up to a little over its top speed."""
        vehicle, weight_n = self._vehicle, self._vehicle.mass_kg * G * gradient_permille * PERMILLE
        for speed_kmh in np.arange(self.top_speed_kmh + 4, 0, -2.0):
            speed_ms = speed_kmh * KMH
            resistance_n = running_resistance(vehicle, speed_ms, 1.0)
            spare_n = tractive_effort(vehicle, speed_ms) - resistance_n
            if spare_n - weight_n > _USEFUL_MS2 * vehicle.inertia_kg:
                return float(speed_kmh)
        return 0.0

    def need_speed(self, speed_kmh: float, gradient_permille: int) -> None:
        if speed_kmh > self.fastest_kmh(gradient_permille):
            raise NotTestedError("the train cannot reach that speed on that gradient")

    def safe_distance_m(self, from_kmh: float, to_kmh: float, gradient_permille: int) -> float:
        """The safe braking distance for a step of the code. A climb earns no credit."""
        fall = float(min(gradient_permille, 0))
        return safe_braking_distance(from_kmh * KMH, to_kmh * KMH, self._braking, fall)
