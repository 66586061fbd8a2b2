"""Every check, and the verdict that they add up to.

To add a check, write a function whose docstring states its requirement, and list it here. One
that does not apply to an installation returns None.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hil.bench.bench import Bench
from hil.reports import Case
from hil.verify import commissioning, static
from hil.verify.charts import block_chart
from hil.verify.headway import headway
from hil.verify.installation import Finding, Installation, Result
from hil.verify.runaway import runaway
from hil.verify.shunting import Reading, shunt_test
from trackside.layout import Layout

STATIC: tuple[Callable[[Installation], Result | None], ...] = (
    static.continuity,
    static.braking_distance,
    static.civil_code,
    static.running_code,
    static.overlap,
    static.platform,
    static.gradient,
    static.control_table,
    headway,
)
COMMISSIONING: tuple[Callable[[Installation, Sequence[Reading]], Result | None], ...] = (
    commissioning.track_circuit,
    commissioning.telegram,
    commissioning.signal_code,
    commissioning.code_change_time,
    runaway,
)


@dataclass(frozen=True)
class Checked:
    name: str
    group: str
    requirement: str
    result: Result


@dataclass(frozen=True)
class Verification:
    site: Installation
    layout: Layout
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
        """One for each check that passed, and one for each finding."""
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
            ] or [Case(each.name, "pass", *stated)]
        return cases + [
            Case("bench", "error", "commissioning", message=f) for f in self.bench_faults
        ]

    def _location(self, finding: Finding) -> dict[str, Any]:
        if finding.block is None:
            return {"block": None, "from_m": None, "to_m": None, "place": "the line"}
        block = self.layout.blocks[finding.block - 1]
        return {
            "block": finding.block,
            "from_m": float(block.start_m),
            "to_m": float(block.end_m),
            "place": self.layout.block_name(block),
        }


def verify(
    site: Installation, bench: Bench, progress: Callable[[int], None] = lambda _: None
) -> Verification:
    """`bench` has no trains. After a bench fault, nothing is said of the encoders."""
    readings = shunt_test(bench, progress)
    faults = [str(fault) for fault in bench.faults]
    checked = [*_checked("static", STATIC, site)]
    if not faults:
        checked += _checked("commissioning", COMMISSIONING, site, readings)
    return Verification(site, bench.layout, checked, readings, faults)


def _checked(
    group: str, checks: Sequence[Callable[..., Result | None]], *evidence: object
) -> list[Checked]:
    return [
        Checked(check.__name__, group, check.__doc__ or "", result)
        for check in checks
        if (result := check(*evidence))
    ]
