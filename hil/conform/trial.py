"""Runs one case on some units, and says what it showed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hil.conform.case import ConformanceCase, Measure, NotTestedError, PassLimit, UnmetError
from hil.conform.onboard import OnboardStand
from hil.conform.random_driving import RandomDrive
from hil.conform.rig import ConformanceRig
from hil.conform.stand import Stand
from hil.conform.trackside import EncoderStand, PointsStand
from hil.oracle.findings import Findings
from hil.oracle.requirements import mask_of, members
from hil.protocol.wiring import Units
from hil.reports import Case, Verdict

_STANDS: dict[str, Callable[..., Stand]] = {
    "onboard": OnboardStand,
    "encoder": EncoderStand,
    "points": PointsStand,
}
_MOST_SHRINKING_RUNS = 60
_MOST_BREACHES_TOLD = 3


@dataclass(frozen=True)
class Judged:
    """A case as a report shows it, its figure as a number, and the requirements that it decided."""

    source: ConformanceCase
    case: Case
    measure: Measure | None = None
    passed: int = 0
    failed: int = 0
    began_s: float = 0.0  # on the bench's clock

    def as_json(self) -> dict[str, Any]:
        case, measure = self.case, self.measure
        return {
            "name": case.name,
            "verdict": case.verdict,
            "subject": case.group,
            "requirement": case.requirement,
            "limit": case.limit,
            "measured": round(measure.value, 6) if measure else None,
            "unit": measure.limit.unit if measure else "",
            "message": case.message,
            "began_s": round(self.began_s, 3),
            "duration_s": case.duration_s,
            "failed": [str(req) for req in members(self.failed)],
        }


def left_out(case: ConformanceCase, numbers: tuple[int, ...], reason: str) -> Judged:
    subject = str(Units(**{case.family.kind: numbers}))
    return Judged(case, Case(case.name, "skipped", subject, case.requirement, message=reason))


def run_case(
    rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase, shrink: bool = False
) -> Judged:
    """Run and judge one case. With `shrink`, a failed random drive is rerun with fewer events."""
    stand = _STANDS[case.family.kind](rig, numbers, case)
    judged, found = _judge(stand, case)
    if isinstance(stand, OnboardStand) and stand.drive and found.breaches:
        drive = _shrunk(stand, stand.drive, case, found) if shrink else stand.drive
        message = f"{judged.case.message}; {'shrunk to' if shrink else 'on'} a drive {drive}"
        return replace(judged, case=replace(judged.case, message=message))
    return judged


def _judge(stand: Stand, case: ConformanceCase) -> tuple[Judged, Findings]:
    measure, unmet, not_tested = None, "", ""
    try:
        stand.need(*case.requirements)
        measure = stand.run(case.family.procedure, **case.classes)
    except UnmetError as error:
        unmet = str(error)
    except NotTestedError as error:
        not_tested = str(error)
    found = stand.rig.findings(stand.kind, stand.numbers)
    if measure and not measure.limit.admits(measure.value):
        unmet = f"{measure.quantity}: {measure.limit.words(measure.value)}; must be {measure.limit}"
    measure = measure or Measure("breaches", len(found.breaches), PassLimit("", high=0))

    unshown = mask_of(*case.shows) & ~found.tested | mask_of(*case.family.nears) & ~found.approached
    if unshown and not not_tested:
        ids = " and ".join(map(str, members(unshown)))
        not_tested = f"the condition of {ids} did not arise by itself"
    complaints = [f"at {b.t_s - stand.began_s:.2f} s, {b}" for b in found.breaches]
    complaints = complaints[:_MOST_BREACHES_TOLD] or [unmet] * bool(unmet)
    verdict: Verdict = "fail" if complaints else "skipped" if not_tested else "pass"
    report = replace(
        left_out(case, stand.numbers, not_tested).case,
        verdict=verdict,
        limit=f"{measure.quantity} {measure.limit}",
        measured="" if verdict == "skipped" else measure.limit.words(measure.value),
        message="; ".join(complaints) or not_tested,
        duration_s=round(stand.now_s, 3),
        chart=stand.chart() if complaints else None,
    )
    passed = mask_of(*case.shows, *case.family.measures) if verdict == "pass" else 0
    failed = found.failed or (mask_of(*case.requirements[:1]) if unmet else 0)
    return Judged(case, report, measure, passed, failed, stand.began_s), found


def _shrunk(
    first: OnboardStand, drive: RandomDrive, case: ConformanceCase, found: Findings
) -> RandomDrive:
    """Drop events from a drive, greedily, for as long as the same requirement is broken."""
    broken, failed_s = found.breaches[0].requirement, found.breaches[0].t_s - first.began_s
    simpler = drive.simpler(failed_s)
    for _ in range(_MOST_SHRINKING_RUNS):
        if (candidate := next(simpler, None)) is None or first.rig.faults:
            break
        stand = OnboardStand(first.rig, first.numbers, case)
        stand.drive = candidate
        if any(breach.requirement == broken for breach in _judge(stand, case)[1].breaches):
            drive, simpler = candidate, candidate.simpler(failed_s)
    return drive
