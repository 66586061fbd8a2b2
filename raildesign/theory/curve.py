"""The run curve: speed, time and energy against distance, from stop to stop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raildesign.theory import envelope
from raildesign.theory.envelope import MODES, Cell, DrivingMargins, Step
from raildesign.theory.handbook import PlanningBrake
from railmodel.errors import InfeasibleError, Problem
from railmodel.line import Line
from railmodel.profile import GradientModel, Profile, build_profile, find_stretch
from railmodel.records import Floats, Table, columns
from railmodel.train import Train
from railmodel.units import KMH, KN, KWH, MW
from railmodel.vehicle import Vehicle, build_vehicle

CELL_M = 2.0
_MOST_CELLS = 1_000_000  # bounds the memory: cells grow on a line of over 2,000 km
_NEAR_REST_M = np.geomspace(1e-3, 20, 45)  # finer cells, where a metre changes the speed most
_COASTING_POINT_TOLERANCE_M = 0.05
_SHORTEST_CELL_M = 1e-5


@dataclass(frozen=True)
class Driving:
    """How the curve departs from the fastest possible."""

    margin_kmh: float = 0.0
    downhill_margin_kmh: float = 0.0  # where it takes the brake to hold the limit
    coasting_percent: float = 0.0  # of each leg's time, added by coasting towards its stop
    brake: PlanningBrake | None = None  # by default, the train's service rate


@dataclass(frozen=True)
class LegCurve:
    vehicle: Vehicle
    steps: NDArray[Any]  # the columns of `Step`; the first row is the start

    @property
    def running_time_s(self) -> float:
        return float(self.steps["time_s"][-1])

    def work_kwh(self, force_n: Floats) -> Floats:
        """The work that a force has done by the end of each step."""
        x_m = self.steps["to_m"]
        return np.asarray(np.cumsum(force_n * np.diff(x_m, prepend=x_m[0])) / KWH)

    def drawn_kwh(self) -> Floats:
        return self.work_kwh(np.maximum(self.steps["force_n"], 0)) / self.vehicle.efficiency

    def totals(self) -> dict[str, float]:
        vehicle, drawn_kwh = self.vehicle, float(self.drawn_kwh()[-1])
        returned_kwh = self.work_kwh(self.steps["regenerating_n"])[-1]
        regenerated_kwh = float(returned_kwh * vehicle.regeneration_efficiency)
        auxiliary_kwh = float(vehicle.auxiliary_w * self.running_time_s / KWH)
        return {
            "running_time_s": self.running_time_s,
            "energy_kwh": drawn_kwh,
            "regenerated_kwh": regenerated_kwh,
            "auxiliary_kwh": auxiliary_kwh,
            "net_kwh": drawn_kwh - regenerated_kwh + auxiliary_kwh,
        }

    def phases(self) -> Iterator[tuple[str, NDArray[Any]]]:
        """Each run of steps in one mode, with the step before it as its start."""
        modes = self.steps["mode"]
        changes = np.flatnonzero(modes[1:-1] != modes[2:]) + 1
        for first, last in pairwise([0, *changes, len(modes) - 1]):
            yield MODES[modes[last]], self.steps[first : last + 1]

    def as_json(self) -> dict[str, Any]:
        x_m, speed_ms = self.steps["to_m"], self.steps["speed_ms"]
        midway_ms = np.sqrt((speed_ms[1:] ** 2 + speed_ms[:-1] ** 2) / 2)
        peak_w = np.max(self.steps["force_n"][1:] * midway_ms, initial=0) / self.vehicle.efficiency
        return {
            "length_m": float(x_m[-1] - x_m[0]),
            **self.totals(),
            "average_speed_kmh": float(x_m[-1] - x_m[0]) / self.running_time_s / KMH,
            "top_speed_kmh": float(speed_ms.max()) / KMH,
            "peak_power_mw": float(peak_w) / MW,
            "phases": [_phase_json(mode, steps) for mode, steps in self.phases()],
        }


def _phase_json(mode: str, steps: NDArray[Any]) -> dict[str, Any]:
    return {
        "mode": mode,
        "from_m": float(steps["to_m"][0]),
        "to_m": float(steps["to_m"][-1]),
        "from_kmh": float(steps["speed_ms"][0]) / KMH,
        "to_kmh": float(steps["speed_ms"][-1]) / KMH,
        "duration_s": float(steps["time_s"][-1] - steps["time_s"][0]),
    }


@dataclass(frozen=True)
class RunCurve:
    line: Line
    legs: list[LegCurve]

    COLUMNS = ("leg", "x_m", "t_s", "speed_kmh", "limit_kmh", "force_kn", "energy_kwh", "mode")

    @property
    def running_time_s(self) -> float:
        return sum(leg.running_time_s for leg in self.legs)

    def as_json(self) -> dict[str, Any]:
        legs = [
            {"from": start.name, "to": end.name, **leg.as_json()}
            for leg, (start, end) in zip(self.legs, pairwise(self.line.stations), strict=True)
        ]
        totals = {key: sum(leg[key] for leg in legs) for key in self.legs[0].totals()}
        return {**totals, "peak_power_mw": max(leg["peak_power_mw"] for leg in legs), "legs": legs}

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Every point under `COLUMNS`. Time and energy count from the start of the leg."""
        for number, leg in enumerate(self.legs, start=1):
            steps = leg.steps
            speeds = steps["speed_ms"] / KMH, steps["limit_ms"] / KMH
            values = [steps["to_m"], steps["time_s"], *speeds, steps["force_n"] / KN]
            table = np.round([*values, leg.drawn_kwh()], 4).T.tolist()
            for row, mode in zip(table, steps["mode"], strict=True):
                yield number, *row, MODES[mode]


def run_curve(
    line: Line,
    train: Train,
    driving: Driving | None = None,
    *,
    load: float = 1.0,
    gradient_model: GradientModel = "strip",
) -> RunCurve:
    """Work out each leg's curve. An `InfeasibleError` names each where it stalls or runs away."""
    driving, vehicle, stops_m = driving or Driving(), build_vehicle(train, load), line.stops_m
    profile = build_profile(line, train.length_m, gradient_model)
    cell_m = max(CELL_M, (stops_m[-1] - stops_m[0]) / _MOST_CELLS)
    runner = _Runner(vehicle, profile, _driving_margins(driving, vehicle))
    legs, problems = [], []
    for number, (from_m, to_m) in enumerate(pairwise(stops_m)):
        try:
            edges_m = _cell_edges(profile, from_m, to_m, cell_m)
            legs.append(runner.run_with_coasting(edges_m, driving.coasting_percent))
        except InfeasibleError as error:
            problems.append(Problem(line.leg_name(number), str(error)))
    if problems:
        raise InfeasibleError(problems)
    return RunCurve(line, legs)


def _driving_margins(driving: Driving, vehicle: Vehicle) -> DrivingMargins:
    brake = driving.brake or PlanningBrake(math.inf, math.inf)
    return DrivingMargins.new(
        margin_ms=driving.margin_kmh * KMH,
        downhill_margin_ms=driving.downhill_margin_kmh * KMH,
        level_braking_ms2=min(brake.level_kmhs * KMH, vehicle.service_ms2),
        downgrade_braking_ms2=min(brake.downgrade_kmhs * KMH, vehicle.service_ms2),
    )


def _cell_edges(profile: Profile, from_m: float, to_m: float, cell_m: float) -> Floats:
    """The edges of a leg's cells. No cell straddles a change in the track, however short."""
    first, last = find_stretch(profile, from_m), find_stretch(profile, to_m)
    changes_m = columns(profile)["start_m"][first : last + 1]
    even_m = np.linspace(from_m, to_m, math.ceil((to_m - from_m) / cell_m) + 2)
    inner_m = np.concatenate([even_m, changes_m, from_m + _NEAR_REST_M, to_m - _NEAR_REST_M])
    inner_m = np.sort(inner_m[(inner_m > from_m) & (inner_m < to_m - _SHORTEST_CELL_M)])
    apart = np.diff(inner_m, prepend=from_m) > _SHORTEST_CELL_M
    return np.concatenate([[from_m], inner_m[apart], [to_m]])


@dataclass(frozen=True)
class _Runner:
    vehicle: Vehicle
    profile: Profile
    driver: DrivingMargins

    def run_with_coasting(self, edges_m: Floats, percent: float) -> LegCurve:
        """Bisect for the earliest point to shut off power that keeps within the extra time."""
        best = self.run(edges_m, math.inf)
        allowed_s = best.running_time_s * (1 + percent / 100)
        early_m, late_m = edges_m[0], edges_m[-1]
        while percent and late_m - early_m > _COASTING_POINT_TOLERANCE_M:
            middle_m = (early_m + late_m) / 2
            try:
                trial = self.run(np.union1d(edges_m, [middle_m]), middle_m)
            except InfeasibleError:
                trial = None
            if trial and trial.running_time_s <= allowed_s:
                best, late_m = trial, middle_m
            else:
                early_m = middle_m
        return best

    def run(self, edges_m: Floats, coast_from_m: float) -> LegCurve:
        if len(edges_m) < 3:
            raise InfeasibleError.at("", "its stops are too close together to run between")
        cells = _cells(edges_m, coast_from_m)
        envelope.survey(cells, self.vehicle, self.profile, self.driver)
        if (runaway := envelope.brake_backwards(cells, self.vehicle, self.driver)) >= 0:
            raise _stuck("the service brake cannot hold the train", cells[runaway])
        table = Step.table(envelope.STEPS_PER_CELL * len(cells) + 1)
        steps = columns(table)[: envelope.drive(cells, self.vehicle, table) + 1].copy()
        if (reached_m := steps["to_m"][-1]) < edges_m[-1] - _SHORTEST_CELL_M / 2:
            cell = cells[int(np.searchsorted(edges_m, reached_m + _SHORTEST_CELL_M / 2)) - 1]
            raise _stuck("the train stalls" if len(steps) > 1 else "the train cannot start", cell)
        for name in ("limit_ms", "gradient_permille", "force_n", "mode"):
            steps[name][0] = steps[name][1]
        return LegCurve(self.vehicle, steps)


def _cells(edges_m: Floats, coast_from_m: float) -> Table[Cell]:
    cells = Cell.table(len(edges_m) - 1)
    column = columns(cells)
    column["from_m"], column["to_m"] = edges_m[:-1], edges_m[1:]
    column["coasting"] = edges_m[:-1] >= coast_from_m
    return cells


def _stuck(fate: str, cell: Cell) -> InfeasibleError:
    cause = f"{fate} at {cell.from_m:.0f} m, on {cell.gradient_permille:.1f} ‰"
    return InfeasibleError.at("", cause)
