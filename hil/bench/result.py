"""The figures and the verdict of a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from hil.bench.bench import Bench
from hil.bench.loop import Ending
from hil.bench.shortfalls import coverage_remarks, shortfalls
from hil.monitor.verdict import Violation, unwritten, violations
from hil.oracle.requirements import group
from railmodel.leg_figures import LegFigures, leg_figures
from railmodel.units import KWH


def findings(bench: Bench, ending: Ending) -> list[Violation]:
    """Returns every violation found in a run, before any is waived."""
    monitor = bench.plant.monitor
    lost = unwritten(monitor, round(bench.now_s, 3))
    return [*violations(monitor), *lost, *shortfalls(bench, ending), *_breaches(bench)]


def run_result(bench: Bench, ending: Ending) -> dict[str, Any]:
    """Returns a run's result. It passes only if it was safe, complete and ran normally."""
    return judged_result(bench, ending, findings(bench, ending), {})


def judged_result(
    bench: Bench, ending: Ending, found: Sequence[Violation], waived: Mapping[Violation, str]
) -> dict[str, Any]:
    """The result of a run whose findings count, but for those `waived`, each for its reason.

    `observations` are the findings that do not count. If the bench itself failed that is all of
    them, since such a run neither passes a unit nor blames it.
    """
    faults = bench.faults
    counted = [violation for violation in found if violation not in waived and not faults]
    result: dict[str, Any] = {
        "verdict": "inconclusive" if faults else "fail" if counted else "pass",
        "bench_faults": [str(fault) for fault in faults],
        "violations": [asdict(v) for v in counted],
        "waived": [asdict(v) | {"reason": waived[v]} for v in found if v in waived],
        "observations": [asdict(v) for v in found if v in waived or faults],
        "remarks": coverage_remarks(bench),
        "ended": ending,
        "duration_s": round(bench.now_s, 3),
        "min_headway_s": min_headway_s(bench),
        "trains": [train_result(bench, index) for index in range(len(bench.services))],
        "links": [link.health() for link in bench.links],
    }
    if oracle := bench.oracle:
        result["requirements"] = [each.as_json() for each in oracle.verdicts()]
        result["limits"] = oracle.limits.departures()
    return result


def _breaches(bench: Bench) -> list[Violation]:
    """Returns the breaches of requirements that the oracle has found, if it is watching."""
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


def min_headway_s(bench: Bench) -> float | None:
    """The least time between two heads entering any one block; None until two have."""
    least_s = float(bench.plant.headways["min_headway_s"].min())
    return round(least_s, 3) if least_s < math.inf else None


def legs_run(bench: Bench, index: int) -> list[LegFigures]:
    """The legs that a train has completed."""
    return leg_figures([log for _, log in bench.plant.trains[index].completed_legs()])


def train_result(bench: Bench, index: int) -> dict[str, Any]:
    """Returns a train's totals up to its last stop, or up to now if it is still on its way."""
    train, legs = bench.plant.world.trains[index], legs_run(bench, index)
    finished = bool(train.logged > train.last_log)
    energy = bench.plant.world.legs[train.last_log] if finished else train.body.motion.energy
    running_time_s = sum(leg.running_time_s for leg in legs)
    if train.journey.under_way and not finished:
        running_time_s += bench.now_s - bench.plant.world.legs[train.logged].departed_s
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
