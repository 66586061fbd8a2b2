"""Decides which findings of a run are waived, one by one, and gives each its reason.

A waiver is for one finding: one kind, one train or place, one episode. It is granted because the
scenario expects the finding, because it tolerates it, or because an action explains it.
"""

from collections.abc import Sequence

from hil.monitor.verdict import Violation
from hil.scenario.causes import Causes
from hil.scenario.control import Controls
from hil.scenario.history import ActionSpan, History
from hil.scenario.model import VIOLATIONS, Tolerance
from hil.scenario.standstill import Standstill

_OF_STANDING = ("stalled", "not_started")
_OF_THE_UNIT = (*_OF_STANDING, "time_out")  # its silence could pass for its answer
_MOST_CAUSES_NAMED = 3


class Waivers:
    """The waivers of a run, in `reasons`. A finding keeps the first reason that it is given."""

    def __init__(self, history: History, found: Sequence[Violation]) -> None:
        """Lists the time-outs one by one, in place of each link's count of them."""
        self._history, self._causes = history, Causes(history)
        self._time_outs = {
            Violation("time_out", False, each.t_s, each.message, each.train, each.block): each
            for each in history.time_outs
        }
        counts_too = history.more_time_outs or not history.time_outs
        others = [each for each in found if each.kind != "time_out" or counts_too]
        self.found = sorted([*others, *self._time_outs], key=lambda violation: violation.t_s)
        self.reasons: dict[Violation, str] = {}
        self.remarks: list[str] = []
        self._known: dict[Violation, list[ActionSpan]] = {}

    def causes_of(self, violation: Violation) -> list[ActionSpan]:
        if violation not in self._known:
            self._known[violation] = self._find_causes(violation)
        return self._known[violation]

    def expect(self, first: Violation, by: str) -> list[Violation]:
        """Waive a finding, and its repeats for as long as only the same causes are at work."""
        causes = set(self.causes_of(first))
        alike = (v for v in self.found if (v.kind, v.train) == (first.kind, first.train))
        later = (each for each in alike if each.t_s >= first.t_s and each != first)
        covered = [first, *(each for each in later if set() < set(self.causes_of(each)) <= causes)]
        for each in covered:
            self._grant(each, f"expected by {by!r}")
        return covered

    def tolerate(self, tolerances: Sequence[Tolerance]) -> None:
        for tolerance in tolerances:
            for each in self.found:
                if tolerance.covers(each, self._history.extent):
                    self._grant(each, tolerance.reason or f"the scenario tolerates {each.kind}")

    def relax(self) -> None:
        """Waive every breach of comfort and of stopping, and every emergency brake."""
        for each in self._excusable():
            if each.kind not in _OF_THE_UNIT:
                self._grant(each, "the scenario does not ask for normal running")

    def excuse(self, only: Sequence[str] = VIOLATIONS) -> None:
        """Waive what an action explains. Never a breach of safety, nor one that needed no help."""
        due = [each for each in self._excusable() if each.kind in only and self.causes_of(each)]
        controls = Controls(self._history, [each for each in due if each.kind not in _OF_THE_UNIT])
        for each in due:
            causes = self.causes_of(each)
            if each.kind in _OF_THE_UNIT or not controls.happens_without(each, causes):
                self.reasons[each] = f"explained by {_named(causes)}"
            else:
                breach = f"{each.kind} at {each.t_s:.1f} s"
                self.remarks.append(f"Not waived: {breach} happens without {_named(causes)} too")

    def _excusable(self) -> list[Violation]:
        lesser = (each for each in self.found if not each.safety and each.kind in VIOLATIONS)
        return [each for each in lesser if each not in self.reasons]

    def _grant(self, violation: Violation, reason: str) -> None:
        if violation not in self.reasons:
            causes = self.causes_of(violation)
            why = f"it follows {_named(causes)}" if causes else "no order or fault explains it"
            self.reasons[violation] = f"{reason}; {why}"

    def _find_causes(self, violation: Violation) -> list[ActionSpan]:
        if violation.kind in _OF_STANDING:
            return Standstill(self._causes).causes_of(violation)
        if violation.kind == "time_out":
            time_out = self._time_outs.get(violation)
            return self._causes.of_time_out(time_out) if time_out else []
        return self._causes.of(violation)


def _named(causes: Sequence[ActionSpan]) -> str:
    more = len(causes) - _MOST_CAUSES_NAMED
    return " and ".join([*map(str, causes[:_MOST_CAUSES_NAMED]), *[f"{more} more"] * (more > 0)])
