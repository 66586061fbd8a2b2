"""Prints the forecast duration, the progress and the results of `conform`."""

import json
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from hil.cli.output import note, print_json, print_table
from hil.cli.reporting import print_verdict
from hil.conform.budget import DEFAULT_MINUTES, Forecast, forecast
from hil.conform.case import ConformanceCase
from hil.conform.rig import ConformanceRig
from hil.conform.suite import SuiteOutcome, Trial
from hil.conform.trial import Judged
from hil.links.benchfile import BenchFile
from hil.oracle.limits import Limits
from hil.oracle.requirements import Req
from hil.oracle.verdicts import RequirementVerdict, summary
from hil.reports import Report
from hil.runs.reports import bench_report
from railmodel.errors import InputError
from trackside.layout import Layout

_TELLS_EVERY_S = 10.0
_MOST_FAILURES_SHOWN = 20


def forecast_duration(
    layout: Layout,
    file: BenchFile | None,
    cases: Sequence[ConformanceCase],
    limits: Limits,
    seed: int,
    minutes: float | None,
) -> Forecast | None:
    """Chooses the cases that fit the time, and says how long they take; None if not real time."""
    if file is None or all(spec.emulated or spec.lock_step for spec in file.spec.links):
        if minutes:
            raise InputError.at("--minutes", "is for units in real time, and there are none")
        return None
    note("Rehearsing on emulated units, to see what there is time for.")
    made = forecast(layout, file, cases, limits, seed, minutes or DEFAULT_MINUTES)
    note(f"{len(made.durations_s)} cases will take about {made.total_s / 60:.0f} min in real time.")
    if made.omitted:
        families = {case.family.name for case in cases if case.name in made.omitted}
        untried = families - {case.family.name for case in cases if case.name in made.durations_s}
        note(f"{len(made.omitted)} more are left out, as the report lists. --minutes adds time.")
        if untried:
            note(f"No case is run of: {', '.join(sorted(untried))}")
    return made


class Progress:
    """Prints every failure; also every case in real time, and otherwise one every few seconds."""

    def __init__(self, trials: Sequence[Trial], forecast: Forecast | None) -> None:
        omitted = forecast.omitted if forecast else {}
        self._due = [case.name for case, _ in trials if case.name not in omitted]
        self._forecast, self._done, self._told_at = forecast, 0, time.monotonic()

    def tell(self, judged: Judged) -> None:
        self._done += 1
        case, left = judged.case, ""
        if self._forecast:
            times = Counter(self._due)
            durations_s = self._forecast.durations_s
            left_s = sum(durations_s[name] / times[name] for name in self._due[self._done :])
            left = f", about {left_s / 60:.0f} min left"
        if left or case.verdict == "fail" or time.monotonic() > self._told_at + _TELLS_EVERY_S:
            self._told_at = time.monotonic()
            note(f"{case.verdict:5} {case.name} ({self._done} of {len(self._due)}{left})")


def conformance_report(
    rig: ConformanceRig,
    file: BenchFile | None,
    plan: str,
    outcome: SuiteOutcome,
    requirements: Sequence[RequirementVerdict],
    asked: Sequence[str],
) -> Report:
    """Returns the suite's report. `asked` holds the requirement IDs that the user named."""
    departures = rig.limits.departures()
    facts = {"plan": plan, "limits": json.dumps(departures) if departures else "the interface's"}
    report = bench_report("Conformance", [each.case for each in outcome.judged], rig, file, facts)
    listed = [each.as_json() for each in requirements]
    remarks = [*outcome.remarks, *summary(listed, departures)]
    remarks[-1:-1] = [
        f"Not tested in full, as {gap}: {each.requirement}"
        for each in requirements
        for gap in each.gaps
        if not gap[0].isdigit()
    ]
    wanted = {name.upper() for name in asked}
    if missed := [e["id"] for e in listed if e["id"] in wanted and e["verdict"] == "not_tested"]:
        remarks.append(f"Asked for, and not tested: {', '.join(missed)}")
    traced = [each | {"tests": _families_of(each["id"], outcome)} for each in listed]
    return replace(report, requirements=traced, remarks=remarks)


def _families_of(requirement: str, outcome: SuiteOutcome) -> list[dict[str, str]]:
    """Returns the families of cases that aim at a requirement or judged it, with their verdicts."""
    req, verdicts = Req[requirement.replace("-", "_")], dict[str, set[str]]()
    for each in outcome.judged:
        if req in each.source.requirements or (each.failed | each.passed) >> req & 1:
            verdicts.setdefault(each.source.family.name, set()).add(each.case.verdict)
    return [
        {"name": name, "verdict": next((v for v in ("fail", "pass") if v in seen), "not_tested")}
        for name, seen in verdicts.items()
    ]


def print_outcome(
    report: Report, outcome: SuiteOutcome, limits: Limits, absent: Sequence[str], as_json: bool
) -> None:
    """Prints the results. `absent` names cases that were asked for and fit no unit under test."""
    skipped = [each.case for each in outcome.judged if each.case.verdict == "skipped"]
    reasons = Counter(case.message for case in skipped)
    reasons.update("no such unit is under test" for _ in absent)
    not_run = [f"{count} not run, as {reason}" for reason, count in reasons.most_common()]
    if as_json:
        for line in not_run:
            note(f"warning: {line}")
        results = {
            "cases": [j.as_json() for j in outcome.judged if j.case.verdict != "skipped"],
            "not_run": [*dict.fromkeys(case.name for case in skipped), *absent],
            "not_run_reasons": {case.name: case.message for case in skipped},
            "requirements": report.requirements,
            "limits": limits.departures(),
            "remarks": report.remarks,
        }
        print_json(report.as_json() | results)
        return
    for subject in report.groups():
        _print_families(subject, [each for each in outcome.judged if each.case.group == subject])
    remarks = [*(f"Cases: {line}" for line in not_run), *report.remarks]
    print_verdict(replace(report, remarks=remarks), _MOST_FAILURES_SHOWN)


def _print_families(subject: str, judged: Sequence[Judged]) -> None:
    """Prints a row for each family, with the figure of its first case."""
    families: dict[str, list[Judged]] = {}
    for each in judged:
        families.setdefault(each.source.family.name, []).append(each)
    rows = []
    for name, members in families.items():
        counts, first = Counter(each.case.verdict for each in members), members[0].case
        verdict = next(v for v in ("inconclusive", "fail", "pass", "skipped") if counts[v])
        passed = f"{counts['pass']} of {len(members)}"
        rows.append((name, first.limit, first.measured, passed, verdict))
    print_table(subject.capitalize(), ("Case", "Limit", "Measured", "Passed", "Verdict"), rows)
