"""The speed envelope: the fastest run over one leg, as kernels.

They work in kinetic energy per kilogram, v² / 2, whose slope against distance is the acceleration.
Within a short cell, running flat out, holding the limit and braking are then three straight lines,
and the train follows the lowest. Changes of mode fall where the lines cross, not on the grid.
"""

import math

from raildesign.theory.handbook import PLANNING_DOWNGRADE_PERMILLE
from railmodel.kernel import kernel
from railmodel.motion import track_resistance
from railmodel.profile import Profile, air_factor_in, find_stretch, gradient_in, stretch_at
from railmodel.records import Record, Table
from railmodel.units import G
from railmodel.vehicle import Vehicle, regenerated_force, running_resistance, tractive_effort

MODES = ("powering", "holding", "coasting", "braking")
POWERING, HOLDING, COASTING, BRAKING = range(len(MODES))
STEPS_PER_CELL = 3
_SHORTEST_STEP_M = 1e-7


class DrivingMargins(Record):
    margin_ms: float
    downhill_margin_ms: float
    level_braking_ms2: float
    downgrade_braking_ms2: float


class Cell(Record):
    from_m: float
    to_m: float
    coasting: bool
    gradient_permille: float
    track_n: float  # gradient and curve
    air_factor: float
    limit_ms: float
    ceiling: float  # v² / 2 at the speed to hold
    braking_ms2: float
    exit_ceiling: float  # the most v² / 2 from which all that lies ahead can be met


class Step(Record):
    """A piece of the curve at constant acceleration. Speed and time are those at its end."""

    to_m: float
    speed_ms: float
    time_s: float
    limit_ms: float
    gradient_permille: float
    force_n: float
    regenerating_n: float
    mode: int


@kernel
def survey(cells: Table[Cell], vehicle: Vehicle, profile: Profile, driver: DrivingMargins) -> None:
    """Fill in each cell's track, and the speed to hold on it."""
    index = find_stretch(profile, cells[0].from_m)
    for cell in cells:
        middle_m = (cell.from_m + cell.to_m) / 2
        index = stretch_at(profile, middle_m, index)
        stretch = profile[index]
        cell.gradient_permille = gradient_in(stretch, middle_m)
        cell.track_n = track_resistance(vehicle, stretch, middle_m)
        cell.air_factor = air_factor_in(stretch, middle_m)
        cell.limit_ms = min(stretch.limit_ms, vehicle.top_speed_ms)
        downhill = _drag_n(cell, vehicle, cell.limit_ms) < 0
        margin_ms = driver.downhill_margin_ms if downhill else driver.margin_ms
        cell.ceiling = max(cell.limit_ms - margin_ms, cell.limit_ms / 2) ** 2 / 2


@kernel
def brake_backwards(cells: Table[Cell], vehicle: Vehicle, driver: DrivingMargins) -> int:
    """Work back from the stop. Returns a cell in which the train runs away, or −1."""
    allowed = 0.0
    for index in range(len(cells) - 1, -1, -1):
        cell = cells[index]
        cell.exit_ceiling = allowed = min(allowed, cell.ceiling)
        length_m = cell.to_m - cell.from_m
        midway = allowed + _braking_ms2(cell, vehicle, driver, allowed) * length_m / 2
        cell.braking_ms2 = _braking_ms2(cell, vehicle, driver, min(midway, cell.ceiling))
        allowed = min(allowed + cell.braking_ms2 * length_m, cell.ceiling)
        if allowed <= 0:
            return index
    return -1


@kernel
def drive(cells: Table[Cell], vehicle: Vehicle, steps: Table[Step]) -> int:
    """Fill in `steps`. Returns the last one's index, which is short of the stop after a stall."""
    steps[0].to_m, last = cells[0].from_m, 0
    for cell in cells:
        length_m, entry = cell.to_m - cell.from_m, steps[last].speed_ms ** 2 / 2
        midway = entry + _free_ms2(cell, vehicle, entry) * length_m / 2
        free_ms2 = _free_ms2(cell, vehicle, min(midway, cell.ceiling))
        if entry + free_ms2 * length_m <= 0:
            break
        braked = cell.exit_ceiling + cell.braking_ms2 * length_m
        hold_m = _crossing_m(cell.ceiling - entry, free_ms2, length_m)
        brake_m = _crossing_m(braked - entry, free_ms2 + cell.braking_ms2, length_m)
        if hold_m < brake_m:
            brake_m = max(hold_m, _crossing_m(braked - cell.ceiling, cell.braking_ms2, length_m))
        for mode, run_m in enumerate((min(hold_m, brake_m), brake_m, length_m)):
            if cell.from_m + run_m - steps[last].to_m > _SHORTEST_STEP_M:
                braking = cell.exit_ceiling + cell.braking_ms2 * (length_m - run_m)
                steps[last + 1].to_m = cell.from_m + run_m
                energy = min(entry + free_ms2 * run_m, cell.ceiling, braking)
                steps[last + 1].speed_ms = _speed_ms(energy)
                _fill_step(steps[last], steps[last + 1], cell, vehicle, mode)
                last += 1
    return last


@kernel
def _crossing_m(gap: float, closing_ms2: float, length_m: float) -> float:
    """Where one line rises through another that starts `gap` above it, or else the cell's end."""
    return min(max(gap / closing_ms2, 0.0), length_m) if closing_ms2 > 0 else length_m


@kernel
def _fill_step(before: Step, step: Step, cell: Cell, vehicle: Vehicle, line: int) -> None:
    """Time, force and mode of a step on line 0 (flat out), 1 (the limit) or 2 (braking)."""
    mean_ms = (before.speed_ms + step.speed_ms) / 2
    step.time_s = before.time_s + (step.to_m - before.to_m) / mean_ms
    step.limit_ms, step.gradient_permille = cell.limit_ms, cell.gradient_permille
    midway_ms = math.sqrt((before.speed_ms**2 + step.speed_ms**2) / 2)
    if line == 0:
        step.force_n = 0.0 if cell.coasting else tractive_effort(vehicle, midway_ms)
        step.mode = COASTING if cell.coasting else POWERING
    else:
        slowing_n = 0.0 if line == 1 else cell.braking_ms2 * vehicle.inertia_kg
        step.force_n = _drag_n(cell, vehicle, midway_ms) - slowing_n
        step.mode = BRAKING if step.force_n < 0 else HOLDING
    step.regenerating_n = regenerated_force(vehicle, max(0.0, -step.force_n), midway_ms)


@kernel
def _free_ms2(cell: Cell, vehicle: Vehicle, energy: float) -> float:
    """Acceleration with the brakes off: at full effort, or coasting."""
    speed_ms = _speed_ms(energy)
    effort_n = 0.0 if cell.coasting else tractive_effort(vehicle, speed_ms)
    return (effort_n - _drag_n(cell, vehicle, speed_ms)) / vehicle.inertia_kg


@kernel
def _braking_ms2(cell: Cell, vehicle: Vehicle, driver: DrivingMargins, energy: float) -> float:
    """The driver's rate, or what the full service brake achieves where that is less."""
    steepness = min(max(-cell.gradient_permille / PLANNING_DOWNGRADE_PERMILLE, 0.0), 1.0)
    wanted_ms2 = driver.level_braking_ms2
    wanted_ms2 += steepness * (driver.downgrade_braking_ms2 - wanted_ms2)
    force_n = brake_force(vehicle, vehicle.service_ms2) + _drag_n(cell, vehicle, _speed_ms(energy))
    return min(wanted_ms2, force_n / vehicle.inertia_kg)


@kernel
def brake_force(vehicle: Vehicle, rate_ms2: float) -> float:
    """The force in N of a brake of that rate, as far as adhesion carries it."""
    return min(rate_ms2 * vehicle.inertia_kg, vehicle.adhesion * vehicle.mass_kg * G)


@kernel
def _drag_n(cell: Cell, vehicle: Vehicle, speed_ms: float) -> float:
    return running_resistance(vehicle, speed_ms, cell.air_factor) + cell.track_n


@kernel
def _speed_ms(energy: float) -> float:
    return math.sqrt(2 * max(energy, 0.0))
