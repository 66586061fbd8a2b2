"""Scores an attempt out of 100. What the model run could not avoid costs the trainee nothing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean

from hil.store import Row
from hil.training.attempt import Attempt

PASS_MARK = 70
# Each pair is the worst that still gets full marks, and the best that gets none.
STOP_ERROR_M = 0.3, 1.5
OFF_TIME_S = 10.0, 90.0
EXCESS_ENERGY = 0.02, 1.0
# Marks lost for each.
INTERVENTION, EMERGENCY_BRAKE, JOLT, STAND = 20, 50, 20, 50


@dataclass(frozen=True)
class Mark:
    measure: str
    weight: int  # per cent of the score
    points: float
    found: str
    rule: str


def marks(attempt: Attempt, model: Attempt) -> list[Mark]:
    return [
        Mark(measure, weight, *judge(attempt, model))
        for measure, weight, judge in _MEASURES[attempt.exercise.role]
    ]


def score(given: Iterable[Mark], share_done: float) -> int:
    """Returns the weighted marks times the share done, so that standing still earns nothing."""
    return round(share_done * sum(mark.points * mark.weight for mark in given) / 100)


def sliding(value: float, full: float, none: float) -> float:
    return 100 * min(max((none - value) / (none - full), 0.0), 1.0)


def off_time_s(leg: Row, model: Row) -> float:
    """Returns how late a leg arrived or how early it left, since passengers lose by both."""
    late_s, early_s = leg["arrived_s"] - model["arrived_s"], model["departed_s"] - leg["departed_s"]
    return float(max(late_s, early_s, 0.0))


_Judgement = tuple[float, str, str]  # points, what was found, and the rule


def _stop_accuracy(attempt: Attempt, _: Attempt) -> _Judgement:
    """Marks the stopping errors. A stop that the driver was ordered to skip does not count."""
    errors_m = (leg["stop_error_m"] for leg in attempt.legs.values())
    made = [abs(error_m) for error_m in errors_m if error_m is not None]
    missed = attempt.findings("missed_stop")
    earned = [sliding(error_m, *STOP_ERROR_M) for error_m in made] + [0.0] * missed
    found = f"{fmean(made):.2f} m from the mark on average" if made else "no stop made"
    return (
        fmean(earned) if earned else 100 * bool(attempt.legs),
        f"{found}, {missed} missed" if missed else found,
        "full marks within {} m, none from {} m".format(*STOP_ERROR_M),
    )


def _interventions(attempt: Attempt, model: Attempt) -> _Judgement:
    service, emergency = (
        max(0, attempt.count(kind) - model.count(kind))
        for kind in ("intervention", "emergency_brake")
    )
    return (
        max(0, 100 - INTERVENTION * service - EMERGENCY_BRAKE * emergency),
        f"{service} by service brake, {emergency} by emergency brake",
        f"each avoidable one costs {INTERVENTION}, or {EMERGENCY_BRAKE} for an emergency brake",
    )


def _punctuality(attempt: Attempt, model: Attempt) -> _Judgement:
    errors_s = [off_time_s(leg, model.legs[key]) for key, leg in attempt.legs.items()]
    return (
        fmean([sliding(error_s, *OFF_TIME_S) for error_s in errors_s] or [0]),
        f"at worst {max(errors_s):.0f} s off the timetable" if errors_s else "no arrival",
        "full marks within {:g} s, none from {:g} s".format(*OFF_TIME_S),
    )


def _comfort(attempt: Attempt, model: Attempt) -> _Judgement:
    jolts = "acceleration", "jerk"
    count = max(0, attempt.findings(*jolts) - model.findings(*jolts))
    rule = f"each time beyond 1 m/s² or 1 m/s³ costs {JOLT}"
    return max(0, 100 - JOLT * count), f"avoidable jolts: {count}", rule


def _energy(attempt: Attempt, model: Attempt) -> _Judgement:
    used, ato = (sum(run.legs[k]["energy_kwh"] for k in attempt.legs) for run in (attempt, model))
    rule = "full marks within {:.0%} of ATO, none from {:.0%} over".format(*EXCESS_ENERGY)
    if not attempt.legs:
        return 0, "no leg run", rule
    excess = (used - ato) / max(ato, 0.1)  # a leg may be all downhill
    found = f"{used:.1f} kWh against ATO's {ato:.1f} ({excess:+.0%})"
    return sliding(excess, *EXCESS_ENERGY), found, rule


def _flow(attempt: Attempt, model: Attempt) -> _Judgement:
    count = max(0, attempt.stands_between_stations() - model.stands_between_stations())
    found = f"avoidable stands between stations: {count}"
    return max(0, 100 - STAND * count), found, f"each costs {STAND}"


_MEASURES: dict[str, list[tuple[str, int, Callable[[Attempt, Attempt], _Judgement]]]] = {
    "driver": [
        ("Stop accuracy", 30, _stop_accuracy),
        ("Interventions", 25, _interventions),
        ("Punctuality", 20, _punctuality),
        ("Comfort", 10, _comfort),
        ("Energy", 15, _energy),
    ],
    "dispatcher": [
        ("Punctuality", 35, _punctuality),
        ("Flow", 35, _flow),
        ("Interventions", 15, _interventions),
        ("Comfort", 5, _comfort),
        ("Energy", 10, _energy),
    ],
}
