"""A runaway train, run on the plant's physics against the codes that the shunt test read."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from hil.verify.commissioning import shown_aspects
from hil.verify.installation import Finding, Installation, Result, Section, Skipped, least_of
from hil.verify.junctions import NO_JUNCTIONS
from hil.verify.shunting import Evidence, Reading
from railmodel.kernel import kernel
from railmodel.motion import Motion, move
from railmodel.profile import Profile, build_profile, find_stretch
from railmodel.records import Floats
from railmodel.units import KMH
from railmodel.vehicle import Vehicle, build_vehicle, tractive_effort
from railmodel.wires import Demands
from trackside.plan import PLATFORM_MARGIN_M

OVERSPEED_KMH = 4.0  # the most that ATP lets pass with no emergency brake
TRIP_S = 0.25  # the longest that a conforming unit takes to brake for an absolute stop
_STEP_S = 0.01
_LONGEST_RUN_S = 7200.0
_FURTHEST_OVERRUN_M = 2000.0


def runaway(site: Installation, evidence: Evidence) -> Result | Skipped:
    """A runaway train with only its emergency brake stops short of every occupied block."""
    if site.plan.signalling.system == "closing-in":
        return Skipped("under closing-in an authority keeps trains apart, and not the codes")
    runaways, margins_m = _Runaways(site), dict[int, float]()
    for reading in evidence.readings:
        if not reading.shunted:
            continue
        block = site.sections[reading.shunted - 1]
        if (stop_m := runaways.stop_m(site.approach(block), reading)) is not None:
            rear_m = site.sections[block.number - 2].end_m
            tail_m = (rear_m + block.end_m) / 2 if reading.half else rear_m
            margin_m = round(tail_m - stop_m, 2)
            margins_m[block.number] = min(margin_m, margins_m.get(block.number, margin_m))
    if not margins_m:
        return Result([Finding(None, "no block shows a code for a runaway to run at")], "nothing")
    findings = [
        Finding(block, f"a runaway runs {-margin_m:.1f} m into it while it is occupied", block)
        for block, margin_m in margins_m.items()
        if margin_m < 0
    ]
    return Result(findings, least_of(margins_m), {"runaways": _listed(margins_m)})


def buffer_stop(site: Installation, evidence: Evidence) -> Result | Skipped:
    """A runaway that is tripped at the end of a junction's platform stops short of the buffers."""
    if not site.yards:
        return NO_JUNCTIONS
    clear_line = next(reading for reading in evidence.readings if reading.routed)
    runaways, findings, margins_m = _Runaways(site), [], {}
    for yard in site.yards:
        platform, end_m = (
            site.platforms[yard.arrival],
            site.stops_m[yard.arrival] + PLATFORM_MARGIN_M,
        )
        blocks = [*site.approach(platform), replace(platform, end_m=end_m)]
        stop_m = runaways.stop_m(blocks, clear_line, TRIP_S)
        shown = shown_aspects(clear_line)[platform.number - 1]
        if stop_m is None or not (shown and shown.code_kmh):
            findings.append(Finding(platform.number, "shows no code to test its buffers at"))
            continue
        margin_m = margins_m[platform.number] = round(end_m + yard.junction.overrun_m - stop_m, 2)
        if margin_m < 0:
            message = f"a runaway needs {-margin_m:.1f} m more than there is before the buffers"
            findings.append(Finding(platform.number, message))
    measured = least_of(margins_m) if margins_m else "nothing"
    return Result(findings, measured, {"buffer_stops": _listed(margins_m)})


def _listed(margins_m: dict[int, float]) -> list[dict[str, float]]:
    return [{"block": block, "margin_m": margin_m} for block, margin_m in margins_m.items()]


class _Runaways:
    """Every class of train, empty and fully loaded."""

    def __init__(self, site: Installation) -> None:
        self._codes_kmh = site.plan.signalling.codes_kmh
        self._profiles = [build_profile(line, site.plan.train.length_m) for line in site.lines]
        self._trains = [
            (each, build_vehicle(each.plan.train, load))
            for each in site.classes
            for load in (0.0, 1.0)
        ]

    def stop_m(
        self, blocks: Sequence[Section], reading: Reading, trip_s: float | None = None
    ) -> float | None:
        """The furthest that any runs, over `blocks` and on. None if they all show stop."""
        shown = shown_aspects(reading)
        read = [(b, aspect.code_kmh if (aspect := shown[b.number - 1]) else 0.0) for b in blocks]
        if not (read := list(dropwhile(lambda pair: pair[1] == 0, read))):
            return None
        ends_m, profile = np.array([b.end_m for b, _ in read]), self._profiles[blocks[0].way]
        stops_m = []
        for each, vehicle in self._trains:
            own = dict(zip(self._codes_kmh, each.plan.signalling.codes_kmh, strict=True))
            codes_kmh = np.array([max(c, min(own.get(c, c), b.civil_kmh)) for b, c in read])
            reaction_s = each.braking.reaction_s
            course = ends_m, codes_kmh, reaction_s, trip_s or reaction_s
            stops_m.append(_run(Motion.new(), Demands.new(), vehicle, profile, *course))
        return max(stops_m)


@kernel
def _run(
    motion: Motion,
    demands: Demands,
    vehicle: Vehicle,
    profile: Profile,
    ends_m: Floats,
    codes_kmh: Floats,
    reaction_s: float,
    trip_s: float,
) -> float:
    """Where the train stops. Beyond the last end there is no code, and it reacts in `trip_s`.

    It runs under full power at the most that ATP lets pass. On a lower code it keeps its power for
    the reaction time, and then has its emergency brake until it is down to that most again.
    """
    motion.x_m, motion.v_ms = ends_m[0], (codes_kmh[0] + OVERSPEED_KMH) * KMH
    motion.stretch = find_stretch(profile, motion.x_m)
    motion.traction_n = tractive_effort(vehicle, motion.v_ms)
    demands.traction = 1
    block, over_s, most_ms = 0, 0.0, motion.v_ms
    for _ in range(int(_LONGEST_RUN_S / _STEP_S)):
        while block < len(ends_m) and motion.x_m >= ends_m[block]:
            block += 1
            code_kmh = codes_kmh[block] if block < len(ends_m) else 0.0
            most_ms = (code_kmh + OVERSPEED_KMH) * KMH if code_kmh > 0 else 0.0
        over_s = over_s + _STEP_S if motion.v_ms > most_ms else 0.0
        demands.emergency_brake = over_s > (reaction_s if block < len(ends_m) else trip_s)
        move(motion, vehicle, profile, demands, _STEP_S)
        if over_s == 0:
            motion.v_ms = min(motion.v_ms, most_ms)
        if motion.v_ms <= 0 or motion.x_m > ends_m[-1] + _FURTHEST_OVERRUN_M:
            break
    return float(motion.x_m)
