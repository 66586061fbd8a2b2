"""Scores a run, and puts it into words."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mutation.mutant import Mutant
from mutation.results import FAILED, FAULTED, NOT_RUN, Result
from mutation.survivors import CLASSES, Explanation, draft_entry
from mutation.targets import SHARES

LEAST_PERCENT = 95
UNEXPLAINED, NO_VERDICT = "unexplained", "no verdict"
_COLUMNS = (FAILED, FAULTED, *CLASSES, UNEXPLAINED, NO_VERDICT)


@dataclass(frozen=True)
class Report:
    mutants: Sequence[Mutant]
    results: Mapping[str, Result]
    explanations: Mapping[str, Explanation]
    suite: str

    def fate(self, mutant: Mutant) -> str:
        """The column that a mutant counts in."""
        if (result := self.results.get(mutant.id)) is None:
            return NO_VERDICT
        if result.killed:
            return result.outcome
        return self.explanations[mutant.id].kind if mutant.id in self.explanations else UNEXPLAINED

    def having(self, *fates: str) -> list[Mutant]:
        found = [mutant for mutant in self.mutants if self.fate(mutant) in fates]
        return sorted(found, key=lambda mutant: (mutant.file, mutant.line, mutant.id))

    @property
    def score(self) -> tuple[int, int]:
        """How many were killed, and how many break a requirement or may do so."""
        killed = len(self.having(FAILED, FAULTED))
        return killed, killed + len(self.having("missed", UNEXPLAINED))

    @property
    def passes(self) -> bool:
        killed, due = self.score
        return not self.having(UNEXPLAINED, NO_VERDICT) and 100 * killed >= LEAST_PERCENT * due

    def text(self) -> str:
        parts = self._survivors(), self._drafts(), self._table(), self._notes(), self._conclusion()
        return "\n\n".join(filter(None, map("\n".join, parts)))

    def _survivors(self) -> Iterator[str]:
        for mutant in self.having(*CLASSES):
            explanation = self.explanations[mutant.id]
            yield f"{mutant.id}  {mutant.place}  {self.results[mutant.id].outcome}"
            yield f"  - {mutant.old}\n  + {mutant.new}"
            yield f"  {explanation.kind}: {explanation.reason}"

    def _drafts(self) -> Iterator[str]:
        if unexplained := self.having(UNEXPLAINED):
            yield "# Unexplained survivors. Kill each, or explain it in mutation/survivors.yaml."
        for mutant in unexplained:
            yield draft_entry(mutant, self.results[mutant.id].outcome)

    def _table(self) -> Iterator[str]:
        yield "  ".join(["area".ljust(10), "mutants", *_COLUMNS])
        for area in (*SHARES, "all"):
            fates = Counter(self.fate(m) for m in self.mutants if area in (m.area, "all"))
            cells = (f"{fates[column]:{len(column)}}" for column in _COLUMNS)
            yield "  ".join([f"{area:10}", f"{fates.total():7}", *cells])

    def _notes(self) -> Iterator[str]:
        killed = self.having(FAILED, FAULTED)
        if earlier := sum(self.results[mutant.id].suite != self.suite for mutant in killed):
            yield f"{earlier} of the kills are from an earlier suite, and were not run again."
        if trusted := sum(self.results[m.id].outcome == NOT_RUN for m in self.having(*CLASSES)):
            yield f"{trusted} of the survivors were taken from the list, and not run."
        if listed := [mutant.id for mutant in killed if mutant.id in self.explanations]:
            yield f"Killed, though listed as survivors: {', '.join(listed)}."
        if lacking := [mutant.id for mutant in self.having(NO_VERDICT)]:
            yield f"No verdict, so the next run tries them again: {', '.join(lacking)}."

    def _conclusion(self) -> Iterator[str]:
        killed, due = self.score
        share = f"{1000 * killed // due / 10} %" if due else "none to kill"
        yield f"Killed {killed} of the {due} that break a requirement or are unexplained: {share}."
        needs = f"{LEAST_PERCENT} %, a verdict on every mutant and a reason for every survivor"
        yield "Pass." if self.passes else f"Fail: a pass needs {needs}."
