"""The least energy with which any driver could run a leg in a given time, with no blocks at all.

The train may use all its effort and brake, up to the line limits and ±1 m/s², and changes between
them at once. Nothing here comes from ATO, the codes or the search.

For a price λ on each second, dynamic programming over position and speed gives J(λ), the least
energy + λ × time. No run of T seconds draws less than J(λ) − λT, and the highest of these bounds
is the optimum. By Pontryagin's principle an optimal run only ever powers fully, holds its speed,
coasts or brakes fully, so those are the moves.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

from raildesign.evaluate import Evaluation
from railmodel.braking import COMFORT_ACCELERATION_MS2
from railmodel.kernel import kernel
from railmodel.motion import track_resistance
from railmodel.profile import Profile, air_factor_in, find_stretch
from railmodel.records import Floats, Record, Table, columns
from railmodel.units import KWH
from railmodel.vehicle import (
    Vehicle,
    build_vehicle,
    regenerated_force,
    running_resistance,
    tractive_effort,
)
from trackside.layout import Layout

_STEP_M = 4.0
_MOST_STEPS = 2500
_SPEEDS = 250
_MOVES = 5
_THREADS = 4  # each holds a table of up to 40 MB
_PRICES_W = (1.0, 1e9)

_Moves = NDArray[np.float32]


class FreeRun(NamedTuple):
    vehicle: Vehicle
    profile: Profile
    from_m: float
    to_m: float
    end_ms: float = 0.0  # the speed at both ends
    net: bool = False  # whether regenerated energy counts
    acceleration_ms2: float = COMFORT_ACCELERATION_MS2
    deceleration_ms2: float = COMFORT_ACCELERATION_MS2


class _Node(Record):
    """A position. Its speeds are evenly spaced from zero to `top_ms`."""

    x_m: float
    top_ms: float  # the fastest that a train can be here, and still keep every limit and stop
    air_factor: float  # over the step that starts here
    track_n: float


def free_runs(layout: Layout) -> list[FreeRun]:
    """The legs of a plan, with all its signalling taken away."""
    vehicle, stops_m = build_vehicle(layout.plan.train, layout.plan.load), layout.plan.line.stops_m
    return [FreeRun(vehicle, layout.profile, *leg_m) for leg_m in pairwise(stops_m)]


def reference_energies_kwh(evaluation: Evaluation) -> list[float]:
    """For each leg of a plan, the least energy in the same running time."""
    times_s = [leg.running_time_s for leg in evaluation.legs]
    with ThreadPoolExecutor(_THREADS) as pool:
        return list(pool.map(least_energy_kwh, free_runs(evaluation.layout), times_s))


def with_reference(evaluation: Evaluation) -> dict[str, Any]:
    """`Evaluation.as_json()`, with the reference optimum and the gap to it for line and legs."""
    figures, references_kwh = evaluation.as_json(), reference_energies_kwh(evaluation)
    parts = [*zip(figures["legs"], references_kwh, strict=True), (figures, sum(references_kwh))]
    for part, reference_kwh in parts:
        gap = 100 * (part["energy_kwh"] / reference_kwh - 1) if reference_kwh > 0 else None
        part.update(reference_kwh=reference_kwh, gap_percent=gap)
    return figures


def least_energy_kwh(run: FreeRun, time_s: float, fineness: float = 1.0) -> float:
    """The least energy for a run in `time_s`. `fineness` multiplies the positions and speeds.

    A grid's error is in proportion to its spacing, so two grids give the limit of a fine one.
    """
    energy_kwh = 2 * _on_grid(run, time_s, fineness) - _on_grid(run, time_s, fineness / 2)
    return energy_kwh if run.net else max(0.0, energy_kwh)


def _on_grid(run: FreeRun, time_s: float, fineness: float) -> float:
    nodes, speeds = _lay_nodes(run, fineness), round(_SPEEDS * fineness)
    moves = np.zeros((len(nodes) - 1, speeds, _MOVES, 3), np.float32)
    _find_top_speeds(run, nodes)
    _tabulate(run, nodes, moves)

    def bound_kwh(log_price: float) -> float:
        price_w = math.exp(log_price)
        return (_least_cost(moves, price_w, np.zeros((2, speeds + 1))) - price_w * time_s) / KWH

    found = minimize_scalar(
        lambda log_price: -bound_kwh(log_price),
        bounds=np.log(_PRICES_W),
        method="bounded",
        options={"xatol": 0.02},
    )
    return -float(found.fun)


def _lay_nodes(run: FreeRun, fineness: float) -> Table[_Node]:
    """Lay the grid: even steps, a node at each change of limit, and closer ones near the stops."""
    length_m, profile = run.to_m - run.from_m, columns(run.profile)
    steps = math.ceil(fineness * min(length_m / _STEP_M, _MOST_STEPS))
    near_m = np.linspace(0, math.sqrt(min(8 * length_m / steps, length_m / 2)), 17) ** 2
    even_m = np.linspace(run.from_m + near_m[-1], run.to_m - near_m[-1], steps)
    changes_m = profile["start_m"][1:][np.diff(profile["limit_ms"]) != 0]
    x_m = np.concatenate([run.from_m + near_m, even_m, run.to_m - near_m, changes_m])
    x_m = np.unique(x_m.clip(run.from_m, run.to_m).round(6))
    nodes = _Node.table(len(x_m))
    columns(nodes)["x_m"] = x_m
    return nodes


@kernel
def _find_top_speeds(run: FreeRun, nodes: Table[_Node]) -> None:
    vehicle, last = run.vehicle, len(nodes) - 1
    nodes[0].top_ms = run.end_ms
    for index in range(last):
        node, ahead = nodes[index], nodes[index + 1]
        middle_m = (node.x_m + ahead.x_m) / 2
        stretch = run.profile[find_stretch(run.profile, middle_m)]
        node.track_n = track_resistance(vehicle, stretch, middle_m)
        node.air_factor = air_factor_in(stretch, middle_m)
        limit_ms = min(stretch.limit_ms, vehicle.top_speed_ms)
        node.top_ms = min(node.top_ms, limit_ms)
        powered_ms = _speed_after(run, node, node.top_ms, ahead.x_m - node.x_m, 0)
        ahead.top_ms = min(limit_ms, powered_ms)
    nodes[last].top_ms = run.end_ms
    for index in range(last - 1, -1, -1):
        node, ahead = nodes[index], nodes[index + 1]
        braked_ms = _speed_after(run, node, ahead.top_ms, node.x_m - ahead.x_m, _MOVES - 1)
        node.top_ms = min(node.top_ms, braked_ms)


@kernel
def _against_n(vehicle: Vehicle, node: _Node, speed_ms: float) -> float:
    return running_resistance(vehicle, speed_ms, node.air_factor) + node.track_n


@kernel
def _speed_after(run: FreeRun, node: _Node, from_ms: float, run_m: float, move: int) -> float:
    """The speed after one move: full power, hold, coast, electric brake, or full service brake."""
    vehicle, to_ms = run.vehicle, from_ms
    brake_n = vehicle.service_ms2 * vehicle.inertia_kg
    for _ in range(2):  # the forces are those at the mean speed
        mean_ms = (from_ms + to_ms) / 2
        against_n = _against_n(vehicle, node, mean_ms)
        effort_n = tractive_effort(vehicle, mean_ms)
        holding_n = min(max(against_n, -brake_n), effort_n)
        electric_n = regenerated_force(vehicle, brake_n, mean_ms)
        force_n = (effort_n, holding_n, 0.0, -electric_n, -brake_n)[move]
        a_ms2 = (force_n - against_n) / vehicle.inertia_kg
        a_ms2 = min(max(a_ms2, -run.deceleration_ms2), run.acceleration_ms2)
        to_ms = math.sqrt(max(0.0, from_ms**2 + 2 * a_ms2 * run_m))
    return to_ms


@kernel
def _tabulate(run: FreeRun, nodes: Table[_Node], moves: _Moves) -> None:
    """For each position, speed and move: where among the next speeds it ends, joules and seconds.

    The cost to go is nearly linear in kinetic energy, so it is interpolated in that.
    """
    vehicle, highest = run.vehicle, moves.shape[1] - 1
    for index in range(len(nodes) - 1):
        node, ahead = nodes[index], nodes[index + 1]
        run_m = ahead.x_m - node.x_m
        for speed in range(highest + 1):
            from_ms = node.top_ms * speed / highest
            for move in range(_MOVES):
                to_ms = min(_speed_after(run, node, from_ms, run_m, move), ahead.top_ms)
                mean_ms = max((from_ms + to_ms) / 2, 1e-3)
                force_n = vehicle.inertia_kg * (to_ms**2 - from_ms**2) / (2 * run_m)
                force_n += _against_n(vehicle, node, mean_ms)
                place = highest * to_ms / max(ahead.top_ms, 1e-9)
                below = math.floor(place)
                moves[index, speed, move, 0] = below + (place**2 - below**2) / (2 * below + 1)
                moves[index, speed, move, 1] = _drawn_n(run, force_n, mean_ms) * run_m
                moves[index, speed, move, 2] = run_m / mean_ms


@kernel
def _drawn_n(run: FreeRun, force_n: float, speed_ms: float) -> float:
    """Electrical joules for each metre."""
    vehicle = run.vehicle
    if force_n > 0 or not run.net:
        return max(0.0, force_n) / vehicle.efficiency
    return -regenerated_force(vehicle, -force_n, speed_ms) * vehicle.regeneration_efficiency


@kernel
def _least_cost(moves: _Moves, price_w: float, to_go_j: Floats) -> float:
    """The least energy + `price_w` × time in joules. `to_go_j` is two rows of zeros to work in."""
    for index in range(len(moves) - 1, -1, -1):
        here, ahead = index % 2, (index + 1) % 2
        for speed in range(moves.shape[1]):
            least_j = math.inf
            for move in range(_MOVES):
                place = moves[index, speed, move, 0]
                below = int(place)
                after_j = to_go_j[ahead, below]
                after_j += (place - below) * (to_go_j[ahead, below + 1] - after_j)
                step_j = moves[index, speed, move, 1] + price_w * moves[index, speed, move, 2]
                least_j = min(least_j, step_j + after_j)
            to_go_j[here, speed] = least_j
    return float(to_go_j[0, moves.shape[1] - 1])
