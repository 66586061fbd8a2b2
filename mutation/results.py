"""What became of each mutant, in a file that grows as a run goes on."""

import contextlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

FAILED, FAULTED = "failed", "bench fault"
PASSED, SAME_ANSWERS = "passed", "same answers"
NOT_RUN = "not run"  # taken on trust from the list of survivors


@dataclass(frozen=True)
class Result:
    mutant: str
    units: str
    suite: str
    outcome: str
    seconds: float = 0.0  # of the whole trial, with any recording that it needed
    setup: str = ""
    case: str = ""
    requirements: list[str] = field(default_factory=list)
    message: str = ""
    kill_seconds: float = 0.0  # of the run of `conform` that killed it

    @property
    def killed(self) -> bool:
        return self.outcome in (FAILED, FAULTED)


class Journal:
    """A line of JSON for each result. One that was cut short by a crash is passed over."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.results: list[Result] = []
        text = path.read_text("utf-8", errors="replace") if path.exists() else ""
        self._is_torn = bool(text) and not text.endswith("\n")
        for line in text.splitlines():
            with contextlib.suppress(ValueError, TypeError):
                self.results.append(Result(**json.loads(line)))

    def add(self, result: Result) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" * self._is_torn + json.dumps(asdict(result)) + "\n")
        self._is_torn = False
        self.results.append(result)

    def standing(self, units: str, suite: str, earlier_kills: bool = False) -> dict[str, Result]:
        """The results that need no new run. An earlier kill stands only if it is the last word."""
        relevant = [result for result in self.results if result.units == units]
        latest = {result.mutant: result for result in relevant}
        kept = {name: result for name, result in latest.items() if earlier_kills and result.killed}
        return kept | {result.mutant: result for result in relevant if result.suite == suite}
