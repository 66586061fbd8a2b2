"""What a report holds."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from hil.reports.charts import Chart
from hil.reports.provenance import Provenance
from hil.reports.track import TrackBlock
from trackside.plan import Plan

# Inconclusive is a fault of the bench, and says nothing of the unit. Only a case is ever skipped
# or waived.
Verdict = Literal["pass", "fail", "inconclusive", "skipped", "waived"]
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Case:
    """One thing that was checked. `limit` and `measured` are words, with their units."""

    name: str
    verdict: Verdict
    group: str = ""
    requirement: str = ""
    limit: str = ""
    measured: str = ""
    message: str = ""  # what went wrong, and where; or why it was skipped or waived
    duration_s: float = 0.0
    chart: Chart | None = None


class ObservationTable(NamedTuple):
    """A table of what was expected and observed. The last cell of each row is its verdict."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    cases: Sequence[Case]
    plan_sha256: str | None = None
    bench_sha256: str | None = None  # None without a bench file: every unit was emulated
    seed: int | None = None
    timing: Mapping[str, Any] | None = None  # `Clock.timing()`; None in lock-step
    facts: Mapping[str, object] = field(default_factory=dict)  # anything else worth stating
    requirements: Sequence[Mapping[str, Any]] = ()  # id, title, verdict, reason, and maybe tests
    remarks: Sequence[str] = ()  # what must be read with the verdict, such as what was not tested
    description: str = ""
    line: str = ""
    units: Sequence[str] = ()  # the external ones, link by link
    track: Sequence[TrackBlock] = ()
    overview: ObservationTable | None = None  # for the first page
    records: Sequence[ObservationTable] = ()
    provenance: Provenance = field(default_factory=Provenance)
    written: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def verdict(self) -> Verdict:
        if self.count("inconclusive"):
            return "inconclusive"
        return "pass" if self.count("pass") and not self.count("fail") else "fail"

    def count(self, verdict: Verdict) -> int:
        return sum(case.verdict == verdict for case in self.cases)

    def groups(self) -> dict[str, list[Case]]:
        grouped: dict[str, list[Case]] = {}
        for case in self.cases:
            grouped.setdefault(case.group or self.title, []).append(case)
        return grouped

    def as_json(self) -> dict[str, Any]:
        """The keys that every command with a report shares."""
        stated = ("verdict", "plan_sha256", "bench_sha256", "seed", "timing")
        return {key: getattr(self, key) for key in stated}

    def properties(self) -> dict[str, str]:
        """All that is stated of the run, by name."""
        tested = {"line": self.line, "units": "; ".join(self.units)}
        remarks = {f"remark {n}": remark for n, remark in enumerate(self.remarks, start=1)}
        stated = self.settings() | tested | self.provenance.properties() | remarks
        return {key: value for key, value in stated.items() if value}

    def settings(self) -> dict[str, str]:
        """What it takes, besides the inputs, to repeat the run."""
        timing = self.timing or {}
        stated = {
            **self.facts,
            "plan_sha256": self.plan_sha256,
            "bench_sha256": self.bench_sha256 or "no bench file",
            "seed": self.seed,
            "clock": "real time" if timing else "lock-step",
            **timing,
        }
        return {key: str(value) for key, value in stated.items() if value is not None}


def fingerprint(model: BaseModel) -> str:
    """The SHA-256 of what a file says, however it was spelt or laid out."""
    content = json.dumps(model.model_dump(mode="json", exclude_none=True), sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()


def line_title(plan: Plan) -> str:
    """The line, its ends, its signalling and its train."""
    line = plan.line
    ends = f"{line.stations[0].name} to {line.stations[-1].name}"
    parts = line.name, ends, f"{plan.signalling.system} signalling", plan.train.name
    return "; ".join(filter(None, parts))


def printable(text: str) -> str:
    """`text` without the characters that neither XML nor UTF-8 can hold."""
    return _NOT_XML.sub("\ufffd", text)
