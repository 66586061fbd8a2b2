"""Finds out whether the suite kills one mutant, in as few and as short runs as it can."""

import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from mutation.conform import (
    BAD_INPUT,
    FAIL,
    FAULT,
    PASS,
    NoVerdictError,
    Verdict,
    run_conform,
    suite_hash,
)
from mutation.killers import Killers
from mutation.mutant import Mutant
from mutation.replay import Recording
from mutation.results import FAILED, FAULTED, PASSED, SAME_ANSWERS, Result
from mutation.sample import patch_of
from mutation.suspects import suspects
from mutation.targets import FILES, Setup, setups_for
from mutation.workshop import Patch, Workshop

_Kill = tuple[Setup, Verdict]


class Trials:
    """Tries mutants against the suite as it is now. Several threads may share it."""

    def __init__(self, workshop: Workshop, seed: int, killers: Killers) -> None:
        self._workshop, self._seed, self._killers = workshop, seed, killers
        self.suite = suite_hash(seed)
        self._recordings: dict[Setup, Recording] = {}
        self._locks = {setup: threading.Lock() for file in FILES for setup in setups_for(file)}
        self._sound_passes: dict[tuple[Setup, tuple[str, ...]], bool] = {}

    def judge(self, mutant: Mutant) -> Result:
        started = time.monotonic()
        found = self._search(mutant, patch_of(self._workshop, mutant))
        key, seconds = (mutant.id, self._workshop.hash, self.suite), time.monotonic() - started
        if isinstance(found, str):
            return Result(*key, found, round(seconds, 1))
        setup, verdict = found
        return Result(
            *key,
            outcome=FAILED if verdict.status == FAIL else FAULTED,
            seconds=round(seconds, 1),
            setup=setup.name,
            case=verdict.case,
            requirements=verdict.requirements,
            message=verdict.message,
            kill_seconds=verdict.seconds,
        )

    def _search(self, mutant: Mutant, patch: Patch) -> _Kill | str:
        """The kill, or else how the mutant survived."""
        setups, survival = setups_for(mutant.file), SAME_ANSWERS
        name, _, case = self._killers.get(mutant.id, "").partition(" ")
        for setup in setups:
            if setup.name == name and (verdict := self._kill_by(setup, patch, [case])):
                return setup, verdict
        for setup in setups:
            recording = self._recording(setup)
            if (answers := recording.play(patch)) != recording.sound:
                likeliest = suspects(recording.cases, recording.sound, answers)
                if verdict := self._kill_by(setup, patch, likeliest) or self._kill(setup, patch):
                    return setup, verdict
                survival = PASSED
        return survival

    def _kill(self, setup: Setup, patch: Patch) -> Verdict | None:
        """The whole suite's verdict, if it kills. The recording shows that a sound unit passes."""
        verdict = self._run(setup, patch)
        if verdict.status == BAD_INPUT:
            raise NoVerdictError(f"conform refused its input: {verdict.message}")
        return None if verdict.status == PASS else verdict

    def _kill_by(self, setup: Setup, patch: Patch, cases: Sequence[str]) -> Verdict | None:
        """The verdict of some cases, if they kill the mutant and pass the sound unit."""
        if not cases or (verdict := self._run(setup, patch, cases)).status not in (FAIL, FAULT):
            return None
        reached = [text for text in cases if any(text in case["name"] for case in verdict.cases)]
        key = setup, tuple(sorted(reached or cases))
        if key not in self._sound_passes:
            self._sound_passes[key] = self._run(setup, {}, key[1]).status == PASS
        return verdict if self._sound_passes[key] else None

    def _run(self, setup: Setup, patch: Patch, cases: Sequence[str] = ()) -> Verdict:
        program = self._workshop.build(setup.unit, patch)
        with tempfile.TemporaryDirectory() as folder:
            return run_conform(self._workshop, program, setup, Path(folder), cases, self._seed)

    def _recording(self, setup: Setup) -> Recording:
        with self._locks[setup]:
            if setup not in self._recordings:
                folder = self._workshop.folder / "tapes" / self.suite / setup.name
                self._recordings[setup] = Recording(self._workshop, setup, folder, self._seed)
            return self._recordings[setup]
