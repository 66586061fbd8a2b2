"""Every check, and the verdict that they add up to.

To add a check, write a function whose docstring states its requirement, and list it here with
its limit. One that does not apply to an installation returns `Skipped`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hil.bench.bench import Bench
from hil.protocol.wiring import Units
from hil.reports import Case, TrackBlock, Verdict
from hil.verify import commissioning, junctions, static
from hil.verify.charts import block_chart
from hil.verify.headway import headway
from hil.verify.installation import Finding, Installation, Result, Skipped
from hil.verify.routes import RouteReading
from hil.verify.runaway import authority, buffer_stop, runaway
from hil.verify.shunting import Evidence, ShuntReading, shunt_test
from railmodel.summary import NO_GRADIENTS

_SAME = "no difference"
_NO_OVERRUN = "a margin of at least 0 m"
STATIC: dict[Callable[[Installation], Result | Skipped], str] = {
    static.continuity: "a gap of at most 0.01 m",
    static.braking_distance: _NO_OVERRUN,
    static.civil_code: "0 km/h over any limit",
    static.train_class: _NO_OVERRUN,
    static.running_code: "0 km/h over the civil code",
    static.overlap: "at least {overlap} clear",
    static.platform: "at least 15 m at each end",
    static.gradient: "under what the train's effort and brake can hold",
    static.control_table: _SAME,
    junctions.pointwork: _NO_OVERRUN,
    junctions.platform_joints: _NO_OVERRUN,
    junctions.route_table: _SAME,
    junctions.release_time: "a margin of at least 0 s",
    headway: "{headway}",
    junctions.interlocking: "no state breaks a rule",
}
COMMISSIONING: dict[Callable[[Installation, Evidence], Result | Skipped], str] = {
    commissioning.route_setting: "set and clear within 3 s of the points' throw",
    commissioning.track_circuit: _SAME,
    commissioning.telegram: _SAME,
    commissioning.signal_code: _SAME,
    commissioning.code_change_time: "at most {code_change_s:g} s",
    commissioning.silence: "0 time-outs",
    runaway: _NO_OVERRUN,
    authority: _NO_OVERRUN,
    buffer_stop: _NO_OVERRUN,
}


@dataclass(frozen=True)
class Checked:
    name: str
    group: str
    requirement: str
    limit: str
    result: Result
    skipped: str = ""  # the reason

    @property
    def verdict(self) -> Verdict:
        return "skipped" if self.skipped else "fail" if self.result.findings else "pass"

    def as_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "verdict": self.verdict,
            "measured": self.skipped or self.result.measured,
            "findings": len(self.result.findings),
            "limit": self.limit,
        }


@dataclass(frozen=True)
class Verification:
    installation: Installation
    checked: list[Checked]
    readings: list[ShuntReading]
    routes: list[RouteReading]
    bench_faults: list[str]

    def findings(self) -> list[dict[str, Any]]:
        return [
            {"check": each.name, **self._location(finding), "message": finding.message}
            for each in self.checked
            for finding in each.result.findings
        ]

    def figures(self) -> dict[str, object]:
        return {key: value for each in self.checked for key, value in each.result.figures.items()}

    def cases(self, track: Sequence[TrackBlock] = ()) -> list[Case]:
        """Returns a case for each finding, and for each check that passed or was skipped."""
        cases = []
        for each in self.checked:
            stated = each.group, each.requirement, each.limit, each.result.measured
            cases += [
                Case(
                    f"{each.name}, block {finding.block}" if finding.block else each.name,
                    "fail",
                    *stated,
                    message=f"{self._location(finding)['place']}: {finding.message}",
                    chart=block_chart(self.installation, finding, self.readings, track),
                )
                for finding in each.result.findings
            ] or [Case(each.name, each.verdict, *stated, message=each.skipped)]
        faults = self.bench_faults
        return cases + [Case("bench", "inconclusive", "commissioning", message=f) for f in faults]

    def remarks(self, external: Units) -> list[str]:
        """Returns remarks on what a pass does not cover."""
        installation, remarks = self.installation, []
        if installation.plan.line.is_level:
            remarks.append(NO_GRADIENTS.capitalize())
        numbers = [block.number for block in installation.sections]
        if emulated := tuple(n for n in numbers if n not in external.encoder):
            remarks.append(f"Emulated, and no test of real encoders: {Units(encoder=emulated)}")
        if installation.scheduled is None:
            remarks.append("No as-built schedule was given: the joints are those of the plan")
        elif unlisted := tuple(n for n in numbers if n not in installation.scheduled):
            blocks = Units(encoder=unlisted)
            remarks.append(f"Not in the schedule, and taken from the plan: {blocks}")
        if installation.junctions:
            untested = "the pointwork's track circuits, and the starting signals' codes"
            remarks.append(f"Not tested: {untested}")
        return remarks

    def _location(self, finding: Finding) -> dict[str, Any]:
        if finding.block is None:
            return {"block": None, "from_m": None, "to_m": None, "place": finding.place}
        block = self.installation.sections[finding.block - 1]
        from_m, to_m = block.chainage_m(block.start_m), block.chainage_m(block.end_m)
        line, part = self.installation.lines[block.direction], "run-out"
        if block.leg < 0:
            part = f"platform of {line.stations[0].name}"
        elif block.leg < len(self.installation.plan.legs):
            part = line.leg_name(block.leg)
        place = f"{'inbound, ' * block.direction}{part}, block {block.number}"
        place += f" ({from_m:.1f} to {to_m:.1f} m)"
        return {"block": finding.block, "from_m": from_m, "to_m": to_m, "place": place}


def verify(
    installation: Installation, bench: Bench, progress: Callable[[int], None] = lambda _: None
) -> Verification:
    """Runs every check on a bench with no trains; after a bench fault, only the static ones."""
    evidence = shunt_test(bench, progress)
    faults = [str(fault) for fault in bench.faults]
    checked = [*_checked("static", STATIC, installation)]
    if not faults:
        checked += _checked("commissioning", COMMISSIONING, installation, evidence)
    return Verification(installation, checked, evidence.readings, evidence.routes, faults)


def _checked(
    group: str, checks: Mapping[Any, str], installation: Installation, *evidence: object
) -> list[Checked]:
    most_s, checked = installation.most_headway_s, []
    figures = {
        "overlap": 1 if installation.least_overlap is None else installation.least_overlap,
        "headway": f"at most {most_s:g} s" if most_s else "none was required",
        "code_change_s": installation.plan.signalling.code_change_s,
    }
    for check, limit in checks.items():
        stated = check.__name__, group, check.__doc__ or "", limit.format_map(figures)
        found = check(installation, *evidence)
        if isinstance(found, Skipped):
            checked.append(Checked(*stated, Result(), found.reason))
        else:
            checked.append(Checked(*stated, found))
    return checked
