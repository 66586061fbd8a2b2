"""The figures and the verdict of a run."""

import math
from dataclasses import asdict
from typing import Any

from hil.bench.bench import Bench
from hil.bench.loop import Ending
from hil.monitor.verdict import Violation, violations
from hil.oracle.requirements import group
from raildesign.simulation.figures import LegFigures, leg_figures
from railmodel.records import columns
from railmodel.units import KWH
from railmodel.wires import MODE_ATO

NEVER_EXCUSED = ("interrupted", "requirement")
_LONGEST_START_S = 15.0  # from being free to go until the wheels turn; assumed


def run_result(bench: Bench, ending: Ending, *, normal_running: bool = True) -> dict[str, Any]:
    """A run passes only if it was safe, was seen through, and, unless excused, ran normally.

    Breaches of normal running that are excused are listed as `observations`. So is every finding
    of a run in which the bench itself failed: that neither passes a unit nor blames it.
    """
    found = [*violations(bench.world.monitor), *_unfinished(bench, ending), *_breaches(bench)]
    counted = [v for v in found if v.safety or normal_running or v.kind in NEVER_EXCUSED]
    if faults := bench.faults:
        counted = []
    return {
        "verdict": "inconclusive" if faults else "fail" if counted else "pass",
        "bench_faults": [str(fault) for fault in faults],
        "violations": [asdict(v) for v in counted],
        "observations": [asdict(v) for v in found if v not in counted],
        "ended": ending,
        "duration_s": round(bench.now_s, 3),
        "min_headway_s": min_headway_s(bench),
        "trains": [train_result(bench, index) for index in range(len(bench.services))],
        "links": [link.health() for link in bench.links],
        **_requirements(bench),
    }


def _breaches(bench: Bench) -> list[Violation]:
    """What the oracle has found, if it is watching."""
    return [
        Violation(
            kind="requirement",
            safety=not group("ATO") >> breach.requirement & 1,
            t_s=breach.t_s,
            message=str(breach),
            train=breach.number if breach.kind == "onboard" else None,
            block=breach.number if breach.kind == "encoder" else None,
        )
        for breach in (bench.oracle.so_far().breaches if bench.oracle else ())
    ]


def _requirements(bench: Bench) -> dict[str, Any]:
    if not (oracle := bench.oracle):
        return {}
    return {
        "requirements": [each.as_json() for each in oracle.verdicts()],
        "limits": oracle.limits.departures(),
    }


def min_headway_s(bench: Bench) -> float | None:
    """The least time between two heads entering any one block; None until two have."""
    least_s = float(columns(bench.world.sections)["min_headway_s"].min())
    return round(least_s, 3) if least_s < math.inf else None


def legs_run(bench: Bench, index: int) -> list[LegFigures]:
    """The legs that a train has completed."""
    train = bench.world.trains[index]
    logs = bench.world.legs[train.first_log + train.from_station : train.logged]
    return leg_figures([log for log in logs if log.arrived_s])  # a turnback's log is empty


def train_result(bench: Bench, index: int) -> dict[str, Any]:
    """Totals up to the last stop, or up to now for a train that is still on its way."""
    train, legs = bench.world.trains[index], legs_run(bench, index)
    finished = bool(train.logged > train.last_log)
    energy = bench.world.legs[train.last_log] if finished else train.set.motion.energy
    running_time_s = sum(leg.running_time_s for leg in legs)
    if train.journey.under_way and not finished:
        running_time_s += bench.now_s - bench.world.legs[train.logged].departed_s
    return {
        "train": index + 1,
        "finished": finished,
        "energy_kwh": float(energy.drawn_j) / KWH,
        "regenerated_kwh": float(energy.regenerated_j) / KWH,
        "auxiliary_kwh": float(energy.auxiliary_j) / KWH,
        "net_kwh": float(energy.drawn_j - energy.regenerated_j + energy.auxiliary_j) / KWH,
        "running_time_s": float(running_time_s),
        "stop_errors_m": [leg.stop_error_m for leg in legs if leg.stop_error_m is not None],
        "emergency_brakes": int(train.emergency_brakes),
        "interventions": int(train.interventions),
        "restricted_s": round(float(train.restricted_s), 3),
        "legs": [asdict(leg) for leg in legs],
    }


def _unfinished(bench: Bench, ending: Ending) -> list[Violation]:
    """What makes a run with no finding still no evidence that the equipment works."""
    now_s = round(bench.now_s, 3)
    if ending == "interrupted":
        return [Violation("interrupted", False, now_s, "the run was stopped before its end")]
    found = []
    if ending == "stalled":
        idle_s = now_s - bench.world.clock.last_activity_s
        found.append(Violation("stalled", False, now_s, f"no train has moved for {idle_s:.0f} s"))
    for link in bench.links:
        if link.timeouts:
            message = f"messages on link {link.name} timed out {link.timeouts} times"
            found.append(Violation("time_out", False, now_s, message))
    for number in range(1, len(bench.services) + 1):
        if cause := _failure_to_start(bench, number):
            found.append(Violation("not_started", False, now_s, f"train {number} {cause}", number))
    return found


def _failure_to_start(bench: Bench, number: int) -> str:
    world, index = bench.world, number - 1
    train = world.trains[index]
    if index in world.depot[world.clock.dispatched :]:
        untried = number in bench.external.onboard
        return "was never put on the line, so its unit was not tested" if untried else ""
    if not train.on_line or bench.now_s - train.placed_s <= 1:
        return ""
    has_left = train.journey.under_way or train.logged > train.first_log + train.from_station
    if not train.started_up or (train.emergency and not has_left):
        return "never got away: its emergency brake is on"
    cab = world.onboard[index].inputs.cab
    if has_left or cab.hold or cab.mode != MODE_ATO:
        return ""
    timetabled_s = bench.services[index].not_before_s.get(train.from_station, 0.0)
    due_s = max(train.placed_s + train.stand_s, train.transit.ready_s, timetabled_s)
    overdue = bench.now_s > due_s + train.restricted_s + _LONGEST_START_S
    return "never left its first station, though it was free to" if overdue else ""
