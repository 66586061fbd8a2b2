"""A runaway train, run on the plant's physics against the codes that the shunt test read."""

from collections.abc import Sequence

import numpy as np

from hil.verify.commissioning import shown_aspects
from hil.verify.installation import Finding, Installation, Result, least_of
from hil.verify.shunting import Reading
from railmodel.kernel import kernel
from railmodel.motion import Motion, move
from railmodel.profile import Profile, build_profile, find_stretch
from railmodel.records import Floats
from railmodel.units import KMH
from railmodel.vehicle import Vehicle, build_vehicle, tractive_effort
from railmodel.wires import Demands

OVERSPEED_KMH = 4.0  # the most that ATP lets pass with no emergency brake
_STEP_S = 0.01
_LONGEST_RUN_S = 7200.0
_FURTHEST_OVERRUN_M = 2000.0


def runaway(site: Installation, readings: Sequence[Reading]) -> Result:
    """A runaway train with only its emergency brake stops short of every occupied block."""
    train, reaction_s = site.plan.train, site.braking.reaction_s
    profile = build_profile(site.plan.line, train.length_m)
    vehicles = [build_vehicle(train, load) for load in (0.0, 1.0)]
    ends_m = np.array([block.end_m for block in site.sections])
    reach, margins_m = len(site.sequence(site.sections[0])), {}
    for reading in readings:
        if not reading.shunted:
            continue
        rear = slice(max(0, reading.shunted - 1 - reach), reading.shunted - 1)
        codes_kmh = np.array([a.code_kmh if a else 0.0 for a in shown_aspects(reading)[rear]])
        if not codes_kmh.any():
            continue  # no train can be on its way
        first = int(np.flatnonzero(codes_kmh)[0])
        approach = ends_m[rear][first:], codes_kmh[first:], reaction_s
        stop_m = max(_run(Motion.new(), Demands.new(), v, profile, *approach) for v in vehicles)
        margins_m[reading.shunted] = round(float(ends_m[rear][-1] - stop_m), 2)
    findings = [
        Finding(block, f"a runaway runs {-margin_m:.1f} m into it while it is occupied", block)
        for block, margin_m in margins_m.items()
        if margin_m < 0
    ]
    figures = [{"block": block, "margin_m": margin_m} for block, margin_m in margins_m.items()]
    return Result(findings, least_of(margins_m), {"runaways": figures})


@kernel
def _run(
    motion: Motion,
    demands: Demands,
    vehicle: Vehicle,
    profile: Profile,
    ends_m: Floats,
    codes_kmh: Floats,
    reaction_s: float,
) -> float:
    """Where the train stops. Beyond the last end there is no code.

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
        demands.emergency_brake = over_s > reaction_s
        move(motion, vehicle, profile, demands, _STEP_S)
        if over_s == 0:
            motion.v_ms = min(motion.v_ms, most_ms)
        if motion.v_ms <= 0 or motion.x_m > ends_m[-1] + _FURTHEST_OVERRUN_M:
            break
    return float(motion.x_m)
