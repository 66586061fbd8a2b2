"""A verdict for each requirement: passed, failed, or not tested and why."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hil.oracle.findings import Findings
from hil.oracle.requirements import TITLES, Req
from hil.protocol.wiring import KINDS, UnitKind

_KINDS_OF_GROUP: dict[str, tuple[UnitKind, ...]] = {
    "TX": tuple(KINDS),
    "RX": tuple(KINDS),
    "ENC": ("encoder",),
    "PTS": ("points",),
}


@dataclass(frozen=True)
class RequirementVerdict:
    requirement: Req
    verdict: Literal["pass", "fail", "not_tested"]
    reason: str
    gaps: tuple[str, ...] = ()  # what was left out of one that passed

    def as_json(self) -> dict[str, Any]:
        return {
            "id": str(self.requirement),
            "title": TITLES[self.requirement],
            "verdict": self.verdict,
            "reason": "; ".join((self.reason, *self.gaps)),
        }


def kinds_of(req: Req) -> tuple[UnitKind, ...]:
    """The kinds of unit that have to meet a requirement."""
    return _KINDS_OF_GROUP.get(req.name.partition("_")[0], ("onboard",))


def verdicts_of_run(found: Findings, why_not: Callable[[Req], str]) -> list[RequirementVerdict]:
    """Each requirement's verdict in a run. It is tested if its condition arose for any unit."""

    def verdict(req: Req) -> RequirementVerdict:
        if breach := next((b for b in found.breaches if req in b.requirements), None):
            return RequirementVerdict(req, "fail", f"at {breach.t_s:.2f} s, {breach}")
        if found.tested >> req & 1:
            return RequirementVerdict(req, "pass", "its condition arose")
        return RequirementVerdict(req, "not_tested", why_not(req))

    return [verdict(req) for req in Req]


def summary(requirements: Sequence[dict[str, Any]], departures: dict[str, Any]) -> list[str]:
    """Lines to stand beside a verdict: other limits, what failed or was not tested, and counts."""
    lines = [f"Judged by the unit's own limits: {json.dumps(departures)}"] * bool(departures)
    for verdict, heading in (("fail", "Failed"), ("not_tested", "Not tested")):
        by_reason: dict[str, list[str]] = {}
        for each in requirements:
            if each["verdict"] == verdict:
                reason = f", as {each['reason']}" if verdict == "not_tested" else ""
                by_reason.setdefault(reason, []).append(each["id"])
        lines += [f"{heading}{reason}: {', '.join(ids)}" for reason, ids in by_reason.items()]
    verdicts = [each["verdict"] for each in requirements]
    counts = (verdicts.count(verdict) for verdict in ("pass", "fail", "not_tested"))
    return [*lines, "Requirements: {} passed, {} failed, {} not tested".format(*counts)]
