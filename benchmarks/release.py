"""This tree beside the first release, which is taken from git. The two take turns."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure, Unavailable, least_of_rounds

COMMIT = "44ef745"
ROOT = Path(__file__).resolve().parent.parent
PLAN = "example:two-stations-published"
JUNCTIONS = str(ROOT / "tests" / "released" / "plan-1-junctions.json")
ROUNDS = 5
_FAST = "from benchmarks.peer import railhil_s; print(min(railhil_s({}, {{}}) for _ in range({})))"


@dataclass(frozen=True)
class Tree:
    source: Path
    cache: Path

    def python(self, *arguments: str, cache: Path | None = None) -> str:
        places = {"RAILHIL_CACHE": str(cache or self.cache), "PYTHONPATH": str(self.source)}
        environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": ""}  # as once installed
        command = [sys.executable, *arguments]
        ran = subprocess.run(command, cwd=self.source, env=environment, capture_output=True)
        assert ran.returncode == 0, ran.stderr.decode()
        return ran.stdout.decode()

    def run(self, *options: str, cache: Path | None = None) -> dict:
        words = "-m", "hil", "run", *options, "--no-record", "--json"
        return json.loads(self.python(*words, cache=cache))

    def first_run_s(self, plan: str) -> float:
        """By the wall clock, for the whole of one train's run."""
        with TemporaryDirectory() as empty:
            started = time.perf_counter()
            self.run(plan, "--fast", cache=Path(empty))
            return time.perf_counter() - started

    def fast_run_ms(self, trains: int, rounds: int) -> float:
        """As the benchmark `peer` times it."""
        return 1000 * float(self.python("-c", _FAST.format(trains, rounds)))

    def tick_work_us(self, link: str) -> float:
        return self.run(PLAN, "--link", link, "--duration", "10")["timing"]["work_p99_us"]


def extract(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Unavailable(f"it needs a clone that has commit {COMMIT}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        today = Tree(ROOT, Path(scratch, "today"))
        first = Tree(extract(Path(scratch, "source")), Path(scratch, "first"))

        def compare(name: str, trial: partial, unit: str, rounds: int, most: float) -> Figure:
            ours, theirs = least_of_rounds(rounds, partial(trial, today), partial(trial, first))
            detail = f"{ours:.3g} {unit} against {theirs:.3g} {unit}"
            return Figure(name, ours / theirs, "times", detail, at_most=most)

        for trains, rounds in (1, 15), (20, 3), (100, 1):
            trial = partial(Tree.fast_run_ms, trains=trains, rounds=rounds)
            yield compare(f"Fast run, {trains} on the line", trial, "ms", ROUNDS, 1)
        for link in "direct", "can":
            trial = partial(Tree.tick_work_us, link=link)
            yield compare(f"p99 work in a tick, on `{link}`", trial, "µs", 3, 1)
        for name, plan in ("plain line", PLAN), ("with junctions", JUNCTIONS):
            trial = partial(Tree.first_run_s, plan=plan)
            yield compare(f"First `run` on an empty cache, {name}", trial, "s", 1, 0.5)
