"""Every check, and the verdict that they add up to.

To add a check, write a function whose docstring states its requirement, and list it here. One
that does not apply to an installation returns `Skipped`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hil.bench.bench import Bench
from hil.reports import Case, Verdict
from hil.verify import commissioning, junctions, static
from hil.verify.charts import block_chart
from hil.verify.headway import headway
from hil.verify.installation import Finding, Installation, Result, Skipped
from hil.verify.runaway import authority, buffer_stop, runaway
from hil.verify.shunting import Evidence, Reading, shunt_test

STATIC: tuple[Callable[[Installation], Result | Skipped], ...] = (
    static.continuity,
    static.braking_distance,
    static.civil_code,
    static.train_class,
    static.running_code,
    static.overlap,
    static.platform,
    static.gradient,
    static.control_table,
    junctions.pointwork,
    junctions.route_table,
    junctions.release_time,
    headway,
    junctions.interlocking,
)
COMMISSIONING: tuple[Callable[[Installation, Evidence], Result | Skipped], ...] = (
    commissioning.route_setting,
    commissioning.track_circuit,
    commissioning.telegram,
    commissioning.signal_code,
    commissioning.code_change_time,
    commissioning.silence,
    runaway,
    authority,
    buffer_stop,
)


@dataclass(frozen=True)
class Checked:
    name: str
    group: str
    requirement: str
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
        }


@dataclass(frozen=True)
class Verification:
    site: Installation
    checked: list[Checked]
    readings: list[Reading]
    bench_faults: list[str]

    def findings(self) -> list[dict[str, Any]]:
        return [
            {"check": each.name, **self._location(finding), "message": finding.message}
            for each in self.checked
            for finding in each.result.findings
        ]

    def figures(self) -> dict[str, object]:
        return {key: value for each in self.checked for key, value in each.result.figures.items()}

    def cases(self) -> list[Case]:
        """One for each check that passed or was skipped, and one for each finding."""
        cases = []
        for each in self.checked:
            stated = each.group, each.requirement, "", each.result.measured
            cases += [
                Case(
                    f"{each.name}, block {finding.block}" if finding.block else each.name,
                    "fail",
                    *stated,
                    message=f"{self._location(finding)['place']}: {finding.message}",
                    chart=block_chart(self.site, finding, self.readings),
                )
                for finding in each.result.findings
            ] or [Case(each.name, each.verdict, *stated, message=each.skipped)]
        return cases + [
            Case("bench", "inconclusive", "commissioning", message=f) for f in self.bench_faults
        ]

    def _location(self, finding: Finding) -> dict[str, Any]:
        if finding.block is None:
            return {"block": None, "from_m": None, "to_m": None, "place": finding.place}
        block = self.site.sections[finding.block - 1]
        from_m, to_m = block.chainage_m(block.start_m), block.chainage_m(block.end_m)
        line, part = self.site.lines[block.way], "run-out"
        if block.leg < 0:
            part = f"platform of {line.stations[0].name}"
        elif block.leg < len(self.site.plan.legs):
            part = line.leg_name(block.leg)
        place = f"{'inbound, ' * block.way}{part}, block {block.number}"
        return {
            "block": finding.block,
            "from_m": from_m,
            "to_m": to_m,
            "place": f"{place} ({from_m:.1f} to {to_m:.1f} m)",
        }


def verify(
    site: Installation, bench: Bench, progress: Callable[[int], None] = lambda _: None
) -> Verification:
    """`bench` has no trains. After a bench fault, nothing is said of the encoders."""
    evidence = shunt_test(bench, progress)
    faults = [str(fault) for fault in bench.faults]
    checked = [*_checked("static", STATIC, site)]
    if not faults:
        checked += _checked("commissioning", COMMISSIONING, site, evidence)
    return Verification(site, checked, evidence.readings, faults)


def _checked(
    group: str, checks: Sequence[Callable[..., Result | Skipped]], *evidence: object
) -> list[Checked]:
    checked = []
    for check in checks:
        stated, found = (check.__name__, group, check.__doc__ or ""), check(*evidence)
        if isinstance(found, Skipped):
            checked.append(Checked(*stated, Result(), found.reason))
        else:
            checked.append(Checked(*stated, found))
    return checked
