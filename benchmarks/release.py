"""This tree beside the first release, which is taken from git. The two take turns."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure, Unavailable, least_of_rounds

COMMIT = "44ef745"
ROOT = Path(__file__).resolve().parent.parent
PLAN = "example:two-stations-published"
JUNCTIONS = str(ROOT / "tests" / "released" / "plan-1-junctions.json")
_FAST_RUNS = """
import sys
from benchmarks.peer import railhil_s
for trains in sys.stdin:
    print(railhil_s(int(trains), {}), flush=True)
"""


@dataclass(frozen=True)
class Tree:
    source: Path
    cache: Path

    def python(self, *arguments: str) -> subprocess.Popen:
        places = {"RAILHIL_CACHE": str(self.cache), "PYTHONPATH": str(self.source)}
        environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": ""}  # as once installed
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        command = [sys.executable, *arguments]
        return subprocess.Popen(command, cwd=self.source, env=environment, text=True, **pipes)

    def run(self, *options: str) -> dict:
        with self.python("-m", "hil", "run", *options, "--no-record", "--json") as process:
            result = json.load(process.stdout)
        assert process.returncode == 0, result
        return result

    def command_s(self, *options: str) -> float:
        """Times a whole `run --fast` by the wall clock."""
        started = time.perf_counter()
        self.run(*options, "--fast")
        return time.perf_counter() - started

    def first_run_s(self, plan: str) -> float:
        with TemporaryDirectory() as empty:
            return Tree(self.source, Path(empty)).command_s(plan)

    def tick_work_us(self, link: str) -> float:
        return self.run(PLAN, "--link", link, "--duration", "5")["timing"]["work_p99_us"]


def fast_run_ms(process: subprocess.Popen, trains: int) -> float:
    """Has a process that runs `_FAST_RUNS` time one more."""
    print(trains, file=process.stdin, flush=True)
    return 1000 * float(process.stdout.readline())


def compare(name: str, trial: Callable, pair: Sequence, unit: str, rounds: int) -> Figure:
    ours, theirs = least_of_rounds(rounds, *(partial(trial, each) for each in pair))
    detail = f"{ours:.3g} {unit} against {theirs:.3g} {unit}"
    return Figure(name, ours / theirs, "times", detail, at_most=1)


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
        trees = today, first
        with today.python("-c", _FAST_RUNS) as ours, first.python("-c", _FAST_RUNS) as theirs:
            for trains, rounds in (1, 500), (20, 60), (100, 15):
                name, trial = f"Ticks of {trains} on the line", partial(fast_run_ms, trains=trains)
                yield compare(name, trial, (ours, theirs), "ms", rounds)
        for trains in "1", "200":
            trial = methodcaller("command_s", PLAN, "--trains", trains)
            yield compare(f"A whole `run --fast --trains {trains}`", trial, trees, "s", 25)
        for link in "direct", "can":
            trial = methodcaller("tick_work_us", link)
            yield compare(f"p99 work in a tick, on `{link}`", trial, trees, "µs", 6)
        for name, plan in ("plain line", PLAN), ("with junctions", JUNCTIONS):
            name, trial = (
                f"First `run` on an empty cache, {name}",
                methodcaller("first_run_s", plan),
            )
            yield replace(compare(name, trial, trees, "s", 2), at_most=0.5)
