"""Runs the cases against every unit under test."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from typing import Any

from hil.conform.case import ConformanceCase, Limit, UnmetError
from hil.conform.cases import ENCODER_CASES, ONBOARD_CASES
from hil.conform.encoder import EncoderStand
from hil.conform.onboard import OnboardStand
from hil.conform.stand import Rig, Stand
from hil.links.attach import attach
from hil.links.benchfile import BenchFile
from hil.links.survey import AUTHORITY, sends_authority
from hil.protocol.wiring import Units
from hil.reports import Case
from railmodel.errors import InputError, Problem
from trackside.layout import Layout

CASES: list[ConformanceCase[Any]] = [*ONBOARD_CASES, *ENCODER_CASES]


@dataclass(frozen=True)
class Judged:
    """A case as a report shows it, and its figures as numbers."""

    case: Case
    limit: Limit
    measured: float | None

    def as_json(self) -> dict[str, Any]:
        case = self.case
        return {
            "name": case.name,
            "verdict": case.verdict,
            "subject": case.group,
            "requirement": case.requirement,
            "limit": case.limit,
            "measured": self.measured,
            "unit": self.limit.unit,
            "message": case.message,
            "duration_s": case.duration_s,
        }


@dataclass
class Outcome:
    judged: list[Judged] = field(default_factory=list)
    not_run: list[Case] = field(default_factory=list)


def select(patterns: Sequence[str]) -> list[ConformanceCase[Any]]:
    """The cases whose names hold any of `patterns`, in which * stands for any text; else all."""
    names = [case.name for case in CASES]
    found = {p: {name for name in names if fnmatchcase(name, f"*{p}*")} for p in patterns}
    problems = [
        Problem(
            "--case",
            f"no case matches {p!r}; the nearest is {get_close_matches(p, names, 1, 0)[0]}",
        )
        for p, matches in found.items()
        if not matches
    ]
    if problems:
        raise InputError(problems)
    return [case for case in CASES if not found or any(case.name in m for m in found.values())]


def is_called_for(case: ConformanceCase[Any], layout: Layout) -> bool:
    """A unit need not run on an authority if its line sends none."""
    return case.wire != AUTHORITY or sends_authority(layout)


@contextmanager
def open_rig(
    layout: Layout,
    file: BenchFile | None = None,
    link: str = "can",
    tell: Callable[[str], None] = lambda _: None,
) -> Iterator[Rig]:
    with Rig(layout, max(1, file.highest("onboard") if file else 0)) as rig:
        OnboardStand(rig, (1,))  # compiles its kernels, before any unit is kept waiting
        attach(rig, file, link, tell=tell)
        yield rig


def run_suite(
    rig: Rig,
    cases: Sequence[ConformanceCase[Any]] = CASES,
    on_case: Callable[[Case], None] = lambda _: None,
) -> Outcome:
    """With any external unit on the rig, only those are tested. A bench fault ends the run."""
    outcome = Outcome()
    rig.advance_to(0.0)
    for stand, case in _schedule(rig, cases):
        if not stand.can_run(case):
            reason = "the link does not carry its frames"
            outcome.not_run.append(
                Case(case.name, "skipped", _subject(stand), case.requirement, message=reason)
            )
            continue
        judged = _judge(stand, case)
        if faults := rig.faults:
            message = "; ".join(map(str, faults))
            judged = replace(
                judged, case=replace(judged.case, verdict="inconclusive", message=message)
            )
        outcome.judged.append(judged)
        on_case(judged.case)
        if faults:
            break
    return outcome


def _schedule(
    rig: Rig, cases: Sequence[ConformanceCase[Any]]
) -> Iterator[tuple[Stand, ConformanceCase[Any]]]:
    units = rig.external or rig.every_unit
    for train in units.onboard:
        for case in cases:
            if case in ONBOARD_CASES and is_called_for(case, rig.layout):
                yield OnboardStand(rig, (train,)), case
        rig.world.onboard[train - 1].inputs.cab.active = 0
    for case in cases if units.encoder else ():
        if case in ENCODER_CASES:
            yield EncoderStand(rig, units.encoder), case


def _subject(stand: Stand) -> str:
    return str(Units(**{stand.kind: stand.numbers}))


def _judge(stand: Stand, case: ConformanceCase[Any]) -> Judged:
    limit, value = case.limit(stand), None
    try:
        value = round(stand.run(lambda: case.measure(stand)), 6)
        complaint = (
            "" if limit.admits(value) else f"{case.quantity}: {limit.words(value)}; must be {limit}"
        )
    except UnmetError as unmet:
        complaint = str(unmet)
    return Judged(
        Case(
            name=case.name,
            verdict="fail" if complaint else "pass",
            group=_subject(stand),
            requirement=case.requirement,
            limit=f"{case.quantity} {limit}",
            measured="nothing" if value is None else limit.words(value),
            message=complaint and "; ".join(filter(None, (complaint, stand.remark))),
            duration_s=round(stand.now_s, 3),
            chart=stand.chart() if complaint else None,
        ),
        limit,
        value,
    )
