"""Runs the cases against every unit under test."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hil.bench.shortfalls import mapping_remarks
from hil.conform.case import ConformanceCase, NotTestedError, UnmetError
from hil.conform.cases import CASES
from hil.conform.onboard import OnboardStand
from hil.conform.rig import ConformanceRig
from hil.conform.trial import Judged, left_out, run_case
from hil.links.lockstep import LockStepLink
from hil.links.resolving import sends_authority
from hil.oracle.limits import FUNCTIONS
from hil.oracle.requirements import Req
from railmodel.errors import BenchError

Trial = tuple[ConformanceCase, tuple[int, ...]]  # and the numbers of the units that it is run on
_MOST_SHRUNK = 2  # drives; more would only tell the same again


@dataclass
class SuiteOutcome:
    judged: list[Judged] = field(default_factory=list)  # in the order in which they ran
    remarks: list[str] = field(default_factory=list)  # on what was left out

    def count(self, verdict: str) -> int:
        return sum(judged.case.verdict == verdict for judged in self.judged)


def schedule(rig: ConformanceRig, cases: Sequence[ConformanceCase]) -> list[Trial]:
    """Pair cases with units: onboard units in turn, and those of any other kind all at once."""
    units = rig.under_test
    trackside = [(c, units.of(c.family.kind)) for c in cases if c.family.kind != "onboard"]
    onboard = [(c, (n,)) for n in units.onboard for c in cases if c.family.kind == "onboard"]
    return [trial for trial in (*trackside, *onboard) if trial[1]]


def run_suite(
    rig: ConformanceRig,
    cases: Sequence[ConformanceCase] = CASES,
    on_case: Callable[[Judged], None] = lambda _: None,
    *,
    fail_fast: bool = False,
    omitted: Mapping[str, str] | None = None,
) -> SuiteOutcome:
    """Run the cases, but for those `omitted` with a reason. A bench fault ends the run."""
    _check_lock_step(rig)
    outcome, ended, shrunk, present = SuiteOutcome(), "", 0, None
    outcome.remarks += mapping_remarks(rig)
    for case, numbers in schedule(rig, cases):
        if reason := ended or (omitted or {}).get(case.name):
            outcome.judged.append(left_out(case, numbers, reason))
            continue
        if case.family.kind == "onboard" and numbers != present:
            present = numbers
            outcome.remarks += _settle_authority(rig, numbers, case)
        judged = run_case(rig, numbers, case, shrunk < _MOST_SHRUNK and not rig.real_time)
        shrunk += "shrunk to" in judged.case.message
        if faults := rig.faults:
            ended = "a fault of the bench ended the run"
            message = "; ".join(map(str, faults))
            report = replace(judged.case, verdict="inconclusive", message=message)
            judged = Judged(case, report, judged.measure, began_s=judged.began_s)
        elif fail_fast and judged.case.verdict == "fail":
            ended = "--fail-fast ended the run"
        outcome.judged.append(judged)
        on_case(judged)
    return outcome


def _check_lock_step(rig: ConformanceRig) -> None:
    """Refuse a lock-step unit that keeps its own time, as it would wrongly fail every case."""
    for link in rig.links:
        if isinstance(link, LockStepLink) and link.keeps_own_time():
            cause = (
                "the unit sends frames without being sent Step, so it is not in lock-step; start "
                "it so (the C units take --lock-step), or take lock_step off this link"
            )
            raise BenchError.at(f"link {link.name}", cause)


def _settle_authority(
    rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase
) -> list[str]:
    """Exempt a unit from authorities if the plan sends none and it takes one for no signal."""
    lacking, knows = rig.limits.lacking, "authority" not in rig.limits.lacks
    rig.judge.exempt(lacking, knows)
    if not knows or sends_authority(rig.layout):
        return []
    stand = OnboardStand(rig, numbers, case)
    rig.judge.exempt(FUNCTIONS["authority"] | lacking | 1 << Req.OB_2)
    try:
        stand.run(_start_up_on_authority)
    except UnmetError:
        knows = False
    except NotTestedError:
        pass
    rig.judge.exempt(lacking | FUNCTIONS["authority"] * (not knows), knows)
    remark = f"train {numbers[0]} takes an authority for no signal, and so cannot run on one"
    return [] if knows else [remark]


def _start_up_on_authority(stand: OnboardStand) -> None:
    stand.prepare_train(code_kmh=0, plain=True)
    stand.ask_for_authority()
    stand.train.authority_end_m = 1000
    stand.wait(0.3)
    stand.start_up()
