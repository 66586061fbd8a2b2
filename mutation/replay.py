"""Tapes the suite's side of its talk with a sound unit, and plays that to a mutant."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hil.plant.logs import POWER_UP_S
from mutation import MutationError
from mutation.conform import PASS, run_conform, unit_command
from mutation.targets import Setup
from mutation.workshop import Patch, Workshop

_SLOWEST, _GRACE_S = 3, 2  # a replay this many times slower than the sound one, and more, has hung


class TapedCase(NamedTuple):
    name: str
    seconds: range  # of the tape, which begins as the unit is powered up

    @classmethod
    def of(cls, case: dict[str, Any]) -> "TapedCase":
        start_s = POWER_UP_S + case["began_s"]
        return cls(case["name"], range(round(start_s), round(start_s + case["duration_s"])))


@dataclass(frozen=True)
class Answers:
    """What a unit said to a tape."""

    seconds: list[list[str]]  # the hashes of its flags, its signals and its bytes in each
    finished: bool


class Recording:
    """One whole run of the suite, which is made only if `folder` does not yet hold it."""

    def __init__(self, workshop: Workshop, setup: Setup, folder: Path, seed: int) -> None:
        self._workshop, self._setup, self._folder = workshop, setup, folder
        report = folder / "cases.json"
        if not report.exists():
            self._record(report, seed)
        cases = json.loads(report.read_text("utf-8"))
        self.cases = [TapedCase.of(case) for case in cases]
        program, started = workshop.build(setup.unit, board="replay"), time.monotonic()
        self.sound = self._play(program, None)
        self._patience_s = _SLOWEST * (time.monotonic() - started) + _GRACE_S
        if not (self.sound.finished and self.sound.seconds):
            raise MutationError(f"the sound unit cannot replay the tapes in {folder}")

    def play(self, patch: Patch) -> Answers:
        return self._play(self._workshop.build(self._setup.unit, patch, "replay"), self._patience_s)

    def _record(self, report: Path, seed: int) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for unfinished in self._folder.glob("*.tape"):
            unfinished.unlink()
        program = self._workshop.build(self._setup.unit, board="recorder")
        verdict = run_conform(self._workshop, program, self._setup, self._folder, seed=seed)
        if verdict.status != PASS:
            cause = f"{verdict.case} {verdict.message}".strip()
            raise MutationError(f"the sound {self._setup.name} unit does not pass: {cause}")
        draft = report.with_suffix(".draft")
        draft.write_text(json.dumps(verdict.cases), "utf-8")
        draft.replace(report)

    def _play(self, program: Path, patience_s: float | None) -> Answers:
        with tempfile.TemporaryFile("w+", errors="replace") as out:
            commands = [
                unit_command(self._workshop, program, self._setup, str(tape))
                for tape in sorted(self._folder.glob("*.tape"))
            ]
            finished = all(_finishes(command, out.fileno(), patience_s) for command in commands)
            out.seek(0)
            return Answers([line.split() for line in out], finished)


def _finishes(command: list[str], out: int, patience_s: float | None) -> bool:
    try:
        ran = subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, timeout=patience_s)
    except subprocess.TimeoutExpired:
        return False
    return ran.returncode == 0
