"""How long a user waits for the command line, by the wall clock."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure, least_of_rounds

ROUNDS = 5
RUN = ("run", "example:two-stations-published", "--fast", "--duration", "0.1")
DESIGN = ("design", "example:two-stations", "--train", "example:c371", "-o")


def start(folder: Path, *arguments: str) -> subprocess.Popen[bytes]:
    """`folder` holds the kernels."""
    places = {"RAILHIL_CACHE": str(folder), "RAILHIL_STORE": str(folder / "runs")}
    environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": ""}  # as once installed
    command = [sys.executable, "-m", "hil", *arguments]
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )


def waits_s(folder: Path, *arguments: str) -> tuple[float, float]:
    """Until the first line on standard error, and until the end."""
    started = time.perf_counter()
    with start(folder, *arguments) as process:
        said = process.stderr.readline()
        first_s = time.perf_counter() - started
        said += process.stderr.read()
    assert process.returncode == 0, said.decode()
    return first_s, time.perf_counter() - started


def first_train_s(folder: Path) -> float:
    started = time.perf_counter()
    with start(folder, "demo") as process:
        assert any(b"entered service" in line for line in process.stderr)
        waited_s = time.perf_counter() - started
        process.terminate()
        process.communicate()
    return waited_s


def first_time(folder: Path, *arguments: str) -> Figure:
    first_s, whole_s = waits_s(folder, *arguments)
    name, detail = f"`{arguments[0]}`, compiling", f"its first message comes after {first_s:.1f} s"
    return Figure(name, whole_s, "s", detail, at_most=60)


def first_demo(folder: Path) -> Figure:
    """It needs the kernels of both the others. The time of its own work is taken off."""
    first_s, second_s = first_train_s(folder), first_train_s(folder)
    detail = f"its first train comes after {first_s:.1f} s, and once cached after {second_s:.1f} s"
    return Figure("`demo`, compiling", first_s - second_s, "s", detail, at_most=60)


def measure() -> Iterator[Figure]:
    """Each command starts from an empty cache."""
    with TemporaryDirectory() as scratch:
        run = Path(scratch, "run"), *RUN
        design = Path(scratch, "design"), *DESIGN, str(Path(scratch, "plan.json"))
        yield first_time(*run)
        yield first_time(*design)
        yield first_demo(Path(scratch, "demo"))
        help_s, run_s, design_s = least_of_rounds(
            ROUNDS,
            lambda: waits_s(Path(scratch), "--help")[1],
            lambda: waits_s(*run)[1],
            lambda: waits_s(*design)[0],
        )
    yield Figure("`--help`", help_s, "s", at_most=0.3)
    yield Figure("`run`, cached", run_s, "s", "the whole of a recorded run of 0.1 s", at_most=2)
    yield Figure("`design`, cached", design_s, "s", "until it first reports progress", at_most=2)
