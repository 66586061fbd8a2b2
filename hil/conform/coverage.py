"""Which requirements the cases have passed, failed or not tested, and why."""

from collections import Counter
from collections.abc import Sequence

from hil.conform.cases import CASES
from hil.conform.rig import ConformanceRig
from hil.conform.trial import Judged
from hil.oracle.requirements import Req
from hil.oracle.verdicts import RequirementVerdict, kinds_of
from hil.protocol.wiring import KINDS
from railmodel.records import columns

_WHY = {"fail": "another requirement was broken", "inconclusive": "the bench had a fault"}


def coverage(rig: ConformanceRig, judged: Sequence[Judged]) -> list[RequirementVerdict]:
    """Each requirement's verdict. To pass, no case may break it and every unit must pass one."""
    return [_verdict(req, rig, judged) for req in Req]


def _verdict(req: Req, rig: ConformanceRig, judged: Sequence[Judged]) -> RequirementVerdict:
    if failed := [each.case.name for each in judged if each.failed >> req & 1]:
        more = f" and {len(failed) - 1} more" if len(failed) > 1 else ""
        return RequirementVerdict(req, "fail", f"broken in {failed[0]}{more}")
    kinds = [kind for kind in kinds_of(req) if rig.under_test.of(kind)]
    if not kinds:
        return RequirementVerdict(req, "not_tested", "no such unit is under test")
    aimed = [each for each in judged if req in each.source.requirements]
    passed = [each for each in aimed if each.passed >> req & 1]
    reasons = Counter(
        _WHY.get(each.case.verdict, each.case.message)
        for each in aimed
        if each.case.verdict != "pass"
    )
    gaps = [f"{count} did not count, as {reason}" for reason, count in reasons.most_common()]
    chosen = {each.case.name for each in aimed}
    if unchosen := sum(
        req in c.requirements and c.family.kind in kinds and c.name not in chosen for c in CASES
    ):
        gaps.append(f"{unchosen} not chosen")
    untested = {each.case.group for each in aimed} - {each.case.group for each in passed}
    if not passed or untested:
        whose = f"for {', '.join(sorted(untested))}, " if passed else ""
        why = "none of its cases was chosen" if unchosen else "it did not arise"
        return RequirementVerdict(req, "not_tested", whose + next(iter(reasons), why))
    if req == Req.ENC_1:
        gaps += _ranks_out_of_reach(rig)
    count = sum(each.case.verdict == "pass" for each in aimed)
    return RequirementVerdict(req, "pass", f"{count} of its cases passed", tuple(gaps))


def _ranks_out_of_reach(rig: ConformanceRig) -> list[str]:
    """A remark on the ranks that no encoder under test can show, being above its civil code."""
    rows = [number - 1 for number in rig.under_test.encoder]
    civil_kmh = columns(rig.layout.blocks)["civil_kmh"][rows].max()
    hidden = [f"{kmh:g}" for kmh in sorted(rig.layout.plan.signalling.codes_kmh) if kmh > civil_kmh]
    words = f"no {KINDS['encoder'].owner} under test has the civil code to show"
    return [f"{words} {' or '.join(hidden)} km/h"] if hidden else []
