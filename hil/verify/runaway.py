"""A runaway train, run on the plant's physics against the codes that the shunt test read."""

import math
from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from hil.verify.commissioning import shown_aspects
from hil.verify.installation import Finding, Installation, InstalledBlock, Result, Skipped, least_of
from hil.verify.junctions import NO_JUNCTIONS
from hil.verify.shunting import Evidence, ShuntReading
from railmodel.kernel import kernel
from railmodel.motion import Motion, move
from railmodel.profile import Profile, build_profile, find_stretch
from railmodel.records import Floats
from railmodel.units import KMH, PERMILLE, G
from railmodel.vehicle import Vehicle, build_vehicle, tractive_effort
from railmodel.wires import OVERSPEED_TRIP_KMH, Demands
from trackside.moving_block import SAFETY_MARGIN_M

TRIP_S = 0.25  # more than a conforming unit takes to brake for an absolute stop
_TRUSTED_SHARE, _LINK_DELAY_S = 0.85, 0.15  # of the emergency curve that the interface requires
_STEP_S = 0.01
_LONGEST_RUN_S = 7200.0
_FURTHEST_OVERRUN_M = 2000.0


def runaway(installation: Installation, evidence: Evidence) -> Result | Skipped:
    """A runaway train with only its emergency brake stops short of every occupied block."""
    if installation.plan.signalling.rules.moving_block:
        return Skipped("under moving block an authority keeps trains apart, and not the codes")
    runaways, margins_m = _Runaways(installation, evidence), dict[int, float]()
    for reading in evidence.readings:
        if not reading.shunted:
            continue
        block = installation.sections[reading.shunted - 1]
        if (stop_m := runaways.stop_m(installation.approach(block), reading)) is not None:
            rear_m = installation.sections[block.number - 2].end_m
            tail_m = (rear_m + block.end_m) / 2 if reading.half else rear_m
            margin_m = round(tail_m - stop_m, 2)
            margins_m[block.number] = min(margin_m, margins_m.get(block.number, margin_m))
    return _margins(margins_m, "a runaway runs {:.1f} m into it while it is occupied", "runaways")


def authority(installation: Installation, evidence: Evidence) -> Result | Skipped:
    """A runaway that is tripped for its authority stops short of the train or the points ahead."""
    if not installation.plan.signalling.rules.moving_block:
        return Skipped("it is for moving block")
    runaways, margins_m = _Runaways(installation, evidence), dict[int, float]()
    obstacles = [(block, block.start_m) for block in installation.sections]
    obstacles += [(installation.entry(j), installation.points_m(j)) for j in installation.junctions]
    for block, obstacle_m in obstacles:
        blocks, end_m = [*installation.approach(block), block], obstacle_m - SAFETY_MARGIN_M
        stop_m = runaways.stop_m(blocks, evidence.clear_line, authority_m=end_m)
        if stop_m is not None:
            margin_m = round(obstacle_m - stop_m, 2)
            margins_m[block.number] = min(margin_m, margins_m.get(block.number, margin_m))
    message = "a runaway runs {:.1f} m beyond what its authority protects there"
    return _margins(margins_m, message, "authorities")


def buffer_stop(installation: Installation, evidence: Evidence) -> Result | Skipped:
    """A runaway that is tripped at the end of a junction's platform stops short of the buffers."""
    if not installation.junctions:
        return NO_JUNCTIONS
    clear_line = evidence.clear_line
    runaways, findings, margins_m = _Runaways(installation, evidence), [], {}
    for junction in installation.junctions:
        platform = installation.platforms[junction.arrival]
        blocks = [*installation.approach(platform), platform]
        stop_m = runaways.stop_m(blocks, clear_line, trip_s=TRIP_S)
        shown = shown_aspects(clear_line)[platform.number - 1]
        if stop_m is None or not (shown and shown.code_kmh):
            findings.append(Finding(platform.number, "shows no code to test its buffers at"))
            continue
        margin_m = margins_m[platform.number] = round(installation.buffers_m(junction) - stop_m, 2)
        if margin_m < 0:
            message = f"a runaway needs {-margin_m:.1f} m more than there is before the buffers"
            findings.append(Finding(platform.number, message))
    measured = least_of(margins_m) if margins_m else "nothing"
    return Result(findings, measured, {"buffer_stops": _listed(margins_m)}, margins_m)


def _margins(margins_m: dict[int, float], message: str, key: str) -> Result:
    if not margins_m:
        return Result([Finding(None, "no block shows a code for a runaway to run at")], "nothing")
    findings = [
        Finding(block, message.format(-margin_m), block)
        for block, margin_m in margins_m.items()
        if margin_m < 0
    ]
    return Result(findings, least_of(margins_m), {key: _listed(margins_m)}, margins_m)


def _listed(margins_m: dict[int, float]) -> list[dict[str, float]]:
    return [{"block": block, "margin_m": margin_m} for block, margin_m in margins_m.items()]


class _Course(NamedTuple):
    """The blocks that a runaway meets, and how long it keeps its power when it should not."""

    ends_m: Floats
    codes_kmh: Floats
    falls_permille: Floats  # as its authority tells them
    authority_m: float  # where that ends; infinity without one
    reaction_s: float  # on a lower code
    trip_s: float  # beyond the last end, where there is no code


class _Runaways:
    """Simulates runaways of every class of train, empty and fully loaded."""

    def __init__(self, installation: Installation, evidence: Evidence) -> None:
        plan = installation.plan
        self._codes_kmh, self._falls = plan.signalling.codes_kmh, evidence.authority_falls
        self._profiles = [build_profile(line, plan.train.length_m) for line in installation.lines]
        self._trains = [
            (each, build_vehicle(each.plan.train, load))
            for each in installation.classes
            for load in (0.0, 1.0)
        ]

    def stop_m(
        self,
        blocks: Sequence[InstalledBlock],
        reading: ShuntReading,
        trip_s: float | None = None,
        authority_m: float = math.inf,
    ) -> float | None:
        """Returns the furthest stop of any runaway over `blocks`; None if none could set out."""
        shown = shown_aspects(reading)
        read = [(b, aspect.code_kmh if (aspect := shown[b.number - 1]) else 0.0) for b in blocks]
        read = list(dropwhile(lambda pair: pair[1] == 0, read))
        if not read or read[0][0].end_m >= authority_m:
            return None
        ends_m, profile = np.array([b.end_m for b, _ in read]), self._profiles[blocks[0].direction]
        falls = np.array([self._falls[b.number - 1] for b, _ in read], float)
        stops_m = []
        for each, vehicle in self._trains:
            own = dict(zip(self._codes_kmh, each.plan.signalling.codes_kmh, strict=True))
            codes_kmh = np.array([max(c, min(own.get(c, c), b.civil_kmh)) for b, c in read])
            reaction_s = each.braking.reaction_s
            times_s = reaction_s, trip_s or reaction_s
            course = _Course(ends_m, codes_kmh, falls, authority_m, *times_s)
            stops_m.append(_run(Motion.new(), Demands.new(), vehicle, profile, course))
        return max(stops_m)


@kernel
def _run(
    motion: Motion, demands: Demands, vehicle: Vehicle, profile: Profile, course: _Course
) -> float:
    """Simulates one runaway, and returns where it stops.

    It runs under full power at the most that ATP lets pass. On a lower code it keeps its power for
    the reaction time, and then has its emergency brake until it is down to that most again. Above
    its authority's emergency curve it keeps its power for `TRIP_S`, and is then braked to rest.
    """
    ends_m, codes_kmh = course.ends_m, course.codes_kmh
    motion.x_m, most_ms = ends_m[0], (codes_kmh[0] + OVERSPEED_TRIP_KMH) * KMH
    motion.v_ms = min(most_ms, _emergency_curve_ms(vehicle, course, 0, motion.x_m))
    motion.stretch = find_stretch(profile, motion.x_m)
    motion.traction_n = tractive_effort(vehicle, motion.v_ms)
    demands.traction = 1
    block, over_s, tripped_s = 0, 0.0, 0.0
    for _ in range(int(_LONGEST_RUN_S / _STEP_S)):
        while block < len(ends_m) and motion.x_m >= ends_m[block]:
            block += 1
            code_kmh = codes_kmh[block] if block < len(ends_m) else 0.0
            most_ms = (code_kmh + OVERSPEED_TRIP_KMH) * KMH if code_kmh > 0 else 0.0
        over_s = over_s + _STEP_S if motion.v_ms > most_ms else 0.0
        if tripped_s or motion.v_ms > _emergency_curve_ms(vehicle, course, block, motion.x_m):
            tripped_s += _STEP_S
        delay_s = course.reaction_s if block < len(ends_m) else course.trip_s
        demands.emergency_brake = over_s > delay_s or tripped_s > TRIP_S
        move(motion, vehicle, profile, demands, _STEP_S)
        if over_s == 0:
            motion.v_ms = min(motion.v_ms, most_ms)
        if motion.v_ms <= 0 or motion.x_m > ends_m[-1] + _FURTHEST_OVERRUN_M:
            break
    return float(motion.x_m)


@kernel
def _emergency_curve_ms(vehicle: Vehicle, course: _Course, block: int, x_m: float) -> float:
    """Returns AUTH-3's emergency curve less its margin, from the data sheet and not adhesion."""
    if course.authority_m == math.inf:
        return math.inf
    pull_ms2 = G * PERMILLE * course.falls_permille[min(block, len(course.ends_m) - 1)]
    trusted_ms2 = max(_TRUSTED_SHARE * vehicle.emergency_ms2, vehicle.service_ms2)
    rate_ms2, room_m = max(0.0, trusted_ms2 - pull_ms2), max(0.0, course.authority_m - x_m)
    lost_ms = rate_ms2 * (vehicle.emergency_lag_s + _LINK_DELAY_S)
    return math.sqrt(lost_ms**2 + 2 * rate_ms2 * room_m) - lost_ms
