"""A quick model of a train under ATO, for the search alone: no figure of it is ever reported.

It knows the gradient and its own speed exactly, takes long steps while nothing changes, and lands
exactly on a speed that it holds. Two runs that settle at the same code are therefore in the same
state from there on, which the code search and `drive_from` both rely on.
"""

import math

from controller.ato import (
    ACCELERATION_MS2,
    CODE_MARGIN_MS,
    DECELERATION_MS2,
    closing_rate,
    within_comfort,
)
from raildesign.optimise.candidate import Candidate, CandidateBlock, LegContext, Penalties
from railmodel.kernel import kernel
from railmodel.motion import track_resistance
from railmodel.profile import Profile, air_factor_in, find_stretch, stretch_at
from railmodel.units import KMH
from railmodel.vehicle import running_resistance, tractive_effort
from trackside.blocks import Block

_CRUISING_STEP_S = 10.0
_STEADY_STEP_S = 2.0
_TRANSIENT_STEP_S = 0.5
_SHORTEST_STEP_M = 2.0
_STEADY_MS2 = 0.1  # a change of acceleration that the jerk limit hardly delays
_CRAWL_MS = 0.2


@kernel
def drive_from(candidate: Candidate, context: LegContext, first: int, last: int) -> None:
    """Run the leg again after a change to the sections from `first` to `last`."""
    length_m = context.vehicle.length_m
    for index in range(first, len(candidate)):
        section = candidate[index]
        was_s, was_j = section.out_s, section.out_j
        was_ms, was_ms2 = section.out_ms, section.out_ms2
        drive_section(candidate, context, index)
        clear_of_change = section.block.end_m >= candidate[last].block.end_m + length_m
        as_before = section.out_ms == was_ms and section.out_ms2 == was_ms2
        if clear_of_change and as_before and index + 1 < len(candidate):
            _shift_after(candidate, index, length_m, section.out_s - was_s, section.out_j - was_j)
            return


@kernel
def _shift_after(
    candidate: Candidate, index: int, length_m: float, by_s: float, by_j: float
) -> None:
    for later in range(index + 1, len(candidate)):
        candidate[later].out_s += by_s
        candidate[later].out_j += by_j
    for later in range(first_occupied(candidate, index + 1, length_m), len(candidate)):
        candidate[later].tail_out_s += by_s


@kernel
def first_occupied(candidate: Candidate, index: int, length_m: float) -> int:
    """The section that holds the tail as the head enters the section `index`."""
    tail_m = candidate[index].block.start_m - length_m
    while index > 0 and candidate[index - 1].block.end_m > tail_m:
        index -= 1
    return index


@kernel
def drive_section(candidate: Candidate, context: LegContext, index: int) -> None:
    """Take the train from where the section before left it to the end of this one."""
    train, block, penalties = candidate[index], candidate[index].block, context.penalties
    _enter(candidate, context, index)
    x_m, end_m = max(block.start_m, penalties.from_m), min(block.end_m, penalties.stop_m)
    code_ms = min(block.running_kmh * KMH, context.vehicle.top_speed_ms) - CODE_MARGIN_MS
    coast_at_m = _coasting_point(block, train.out_ms * context.vehicle.traction_lag_s)
    stretch = find_stretch(context.profile, x_m)
    tail = first_occupied(candidate, index, context.vehicle.length_m)
    at_joint = True
    while x_m < end_m:
        coasting = x_m >= coast_at_m
        floor_ms = min(block.coast_floor_kmh * KMH, code_ms) if coasting else code_ms
        until_m = end_m if coasting else min(end_m, coast_at_m)
        stretch = stretch_at(context.profile, x_m, stretch)
        to_m, next_ms, next_ms2, drift_ms2 = _step(
            train, context, stretch, (x_m, until_m), (floor_ms, code_ms), at_joint
        )
        if next_ms**2 > 2 * penalties.stopping_ms2 * (penalties.stop_m - to_m):
            follow_to_m = end_m if train.out_ms <= code_ms else to_m  # or the code may brake harder
            to_m = _meet_stopping_curve(train, penalties, (x_m, to_m), next_ms, follow_to_m)
            next_ms2 = -penalties.stopping_ms2
            next_ms = math.sqrt(2 * penalties.stopping_ms2 * max(0.0, penalties.stop_m - to_m))
        else:
            train.slowest_ms = min(train.slowest_ms, next_ms)
        tail_m = x_m - context.vehicle.length_m
        tail = _log_tails(candidate, index, tail, tail_m, to_m - x_m, next_ms)
        _advance(train, context, to_m - x_m, next_ms, drift_ms2)
        x_m, train.out_ms2, at_joint = to_m, next_ms2, False


@kernel
def _coasting_point(block: Block, lag_m: float) -> float:
    """Where coasting takes effect. At a joint, the first step allows for the lag instead."""
    if block.coast_floor_kmh == 0:
        return math.inf
    return block.start_m + (block.coast_from_m + lag_m if block.coast_from_m > 0 else 0.0)


@kernel
def _enter(candidate: Candidate, context: LegContext, index: int) -> None:
    """Set the state on entry. A start is at full power, late by the lag and half the ramp."""
    train, vehicle = candidate[index], context.vehicle
    if index == 0:
        train.out_ms2 = min(ACCELERATION_MS2, vehicle.max_force_n / vehicle.inertia_kg)
        train.out_s = train.out_ms2 / (2 * context.penalties.ramp_ms3)
        train.out_j = train.out_ms = 0.0
    else:
        before = candidate[index - 1]
        train.out_s, train.out_j = before.out_s, before.out_j
        train.out_ms, train.out_ms2 = before.out_ms, before.out_ms2
    train.slowest_ms = train.out_ms


@kernel
def _step(
    train: CandidateBlock,
    context: LegContext,
    stretch: int,
    span_m: tuple[float, float],
    band_ms: tuple[float, float],
    at_joint: bool,
) -> tuple[float, float, float, float]:
    """Where the step ends, the speed and acceleration there, and the drift on the way."""
    (x_m, until_m), (floor_ms, code_ms), v_ms, a_ms2 = span_m, band_ms, train.out_ms, train.out_ms2
    to_m = x_m + max(_SHORTEST_STEP_M, v_ms * _STEADY_STEP_S)
    if -_STEADY_MS2 < a_ms2 <= 0 and not at_joint:
        even_m = _even_until_m(context.profile, stretch)
        to_m = max(to_m, min(x_m + v_ms * _CRUISING_STEP_S, even_m))
    to_m = min(to_m, until_m)
    reach = _accelerations(train, context, stretch, x_m, to_m)
    least_ms2, drift_ms2, most_ms2 = reach
    twice_m = 2 * (to_m - x_m)
    squared = max(v_ms**2 + drift_ms2 * twice_m, floor_ms**2)
    squared = min(squared, code_ms**2, v_ms**2 + most_ms2 * twice_m)
    squared = max(squared, v_ms**2 + least_ms2 * twice_m, _CRAWL_MS**2)
    next_ms, steady_ms2 = math.sqrt(squared), (squared - v_ms**2) / twice_m
    now_ms2, then_ms2 = _demand(v_ms, band_ms, reach), _demand(next_ms, band_ms, reach)
    off_ms2 = max(abs(steady_ms2 - a_ms2), abs(steady_ms2 - now_ms2), abs(steady_ms2 - then_ms2))
    if off_ms2 < _STEADY_MS2 or v_ms == 0:
        return to_m, next_ms, steady_ms2, drift_ms2

    lag_s = context.vehicle.traction_lag_s
    waiting = at_joint and lag_s > 0 and abs(now_ms2 - a_ms2) > _STEADY_MS2
    to_m = min(until_m, x_m + max(v_ms, 1.0) * (lag_s if waiting else _TRANSIENT_STEP_S))
    dt_s = (to_m - x_m) / max(v_ms, 1.0)
    reach = _accelerations(train, context, stretch, x_m, to_m)
    ramp_ms2 = 0.0 if waiting else context.penalties.ramp_ms3 * dt_s
    wanted_ms2 = _demand(v_ms + a_ms2 * dt_s, band_ms, reach)
    next_ms2 = min(max(wanted_ms2, a_ms2 - ramp_ms2), a_ms2 + ramp_ms2)
    rolling = wanted_ms2 == reach[1]  # the ramp may then end within the step
    ramping = abs(next_ms2 - a_ms2) / (context.penalties.ramp_ms3 * dt_s) if rolling else 1.0
    mean_ms2 = next_ms2 + (a_ms2 - next_ms2) * ramping / 2
    squared = max(v_ms**2 + 2 * mean_ms2 * (to_m - x_m), _CRAWL_MS**2)
    return to_m, math.sqrt(squared), next_ms2, reach[1]


@kernel
def _even_until_m(profile: Profile, stretch: int) -> float:
    """How far the gradient stays as it is."""
    if profile[stretch].gradient_per_m != 0:
        return -math.inf
    return profile[stretch + 1].start_m if stretch + 1 < len(profile) else math.inf


@kernel
def _accelerations(
    train: CandidateBlock, context: LegContext, stretch: int, x_m: float, to_m: float
) -> tuple[float, float, float]:
    """Midway through a step, the acceleration under full brake, rolling, and under full power."""
    vehicle, middle_m = context.vehicle, (x_m + to_m) / 2
    speed_ms = math.sqrt(max(0.0, train.out_ms**2 + train.out_ms2 * (to_m - x_m)))
    track = context.profile[stretch_at(context.profile, middle_m, stretch)]
    against_n = running_resistance(vehicle, speed_ms, air_factor_in(track, middle_m))
    against_n += track_resistance(vehicle, track, middle_m)
    drift_ms2 = -against_n / vehicle.inertia_kg
    powered_ms2 = drift_ms2 + tractive_effort(vehicle, speed_ms) / vehicle.inertia_kg
    least_ms2 = max(drift_ms2 - vehicle.service_ms2, -DECELERATION_MS2)
    return least_ms2, drift_ms2, within_comfort(powered_ms2, vehicle, speed_ms)


@kernel
def _demand(
    speed_ms: float, band_ms: tuple[float, float], reach: tuple[float, float, float]
) -> float:
    """The acceleration under ATO: power up to the floor, roll above it, brake down to the code."""
    (floor_ms, code_ms), (least_ms2, drift_ms2, most_ms2) = band_ms, reach
    rolling_ms2 = max(drift_ms2, closing_rate(floor_ms - speed_ms))
    return max(min(rolling_ms2, closing_rate(code_ms - speed_ms), most_ms2), least_ms2)


@kernel
def _meet_stopping_curve(
    train: CandidateBlock,
    penalties: Penalties,
    step_m: tuple[float, float],
    next_ms: float,
    follow_to_m: float,
) -> float:
    """Where a step that crosses the curve meets it; for a train already on it, `follow_to_m`."""
    x_m, to_m = step_m
    under = 2 * penalties.stopping_ms2 * (penalties.stop_m - x_m) - train.out_ms**2
    over = next_ms**2 - 2 * penalties.stopping_ms2 * (penalties.stop_m - to_m)
    return x_m + (to_m - x_m) * under / (under + over) if under > 1e-3 else follow_to_m


@kernel
def _log_tails(
    candidate: Candidate, index: int, tail: int, tail_m: float, run_m: float, next_ms: float
) -> int:
    """Time each joint that the tail passes in this step. Returns the section that it is then in."""
    train = candidate[index]
    while tail < index and candidate[tail].block.end_m - tail_m <= run_m:
        gone_m = candidate[tail].block.end_m - tail_m
        squared = train.out_ms**2 + (next_ms**2 - train.out_ms**2) * gone_m / run_m
        mean_ms = (train.out_ms + math.sqrt(max(0.0, squared))) / 2
        candidate[tail].tail_out_s = train.out_s + gone_m / mean_ms
        tail += 1
    return tail


@kernel
def _advance(
    train: CandidateBlock, context: LegContext, run_m: float, next_ms: float, drift_ms2: float
) -> None:
    work_j_per_kg = (next_ms**2 - train.out_ms**2) / 2 - drift_ms2 * run_m
    train.out_j += max(0.0, work_j_per_kg) * context.vehicle.inertia_kg / context.vehicle.efficiency
    train.out_s += 2 * run_m / max(train.out_ms + next_ms, 1e-6)
    train.out_ms = next_ms
