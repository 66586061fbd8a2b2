"""Runs `railhil conform` on a built unit, and reads its verdict."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from mutation import ROOT, MutationError
from mutation.mutant import digest
from mutation.targets import Setup
from mutation.workshop import Workshop

PASS, FAIL, BAD_INPUT, FAULT = range(4)
COMMAND = [sys.executable, "-m", "hil", "conform"]
START_TIMEOUT_S = 5
_SUITE = (
    "hil/conform/**/*",
    "hil/oracle/**/*",
    "hil/cli/commands/conform.py",
    "hil/links/*",
    "hil/protocol/*",
)
_MEDIA: dict[str, dict[str, Any]] = {
    "serial": {"type": "serial", "port": "stdio"},
    "slcan": {"type": "can", "interface": "slcan", "channel": "stdio", "baud": 1_000_000},
}


class NoVerdictError(MutationError):
    """The command has broken down or been stopped, which says nothing of the unit."""


@dataclass(frozen=True)
class Verdict:
    status: int
    report: dict[str, Any]
    seconds: float = 0.0

    @property
    def cases(self) -> list[dict[str, Any]]:
        """Those that were run, in order."""
        listed = self.report.get("cases", [])
        return [case for case in listed if case["verdict"] not in ("skipped", "not_tested")]

    @property
    def case(self) -> str:
        """The name of the first case that did not pass, if any."""
        return str(self._first_unmet.get("name", ""))

    @property
    def message(self) -> str:
        return str(self._first_unmet.get("message") or self.report.get("error", ""))

    @property
    def requirements(self) -> list[str]:
        """The IDs of those that failed."""
        listed = self.report.get("requirements", [])
        return [each["id"] for each in listed if each["verdict"] == "fail"]

    @property
    def _first_unmet(self) -> dict[str, Any]:
        return next((case for case in self.cases if case["verdict"] != "pass"), {})


def suite_hash(seed: int) -> str:
    """A hash of the seed, and of the source of the suite and of the links that it runs on."""
    paths = sorted(path for pattern in _SUITE for path in ROOT.glob(pattern))
    files = [p for p in paths if p.is_file() and "__pycache__" not in p.parts]
    return digest(seed, *((p.relative_to(ROOT).as_posix(), p.read_bytes()) for p in files))[:16]


def unit_command(workshop: Workshop, program: Path, setup: Setup, port: str) -> list[str]:
    served = "1" if setup.unit == "onboard" else f"1-{workshop.blocks}"
    return [str(program), f"--{setup.framing}", port, "--serve", served, "--lock-step"]


def run_conform(
    workshop: Workshop,
    program: Path,
    setup: Setup,
    folder: Path,
    cases: Sequence[str] = (),
    seed: int = 0,
) -> Verdict:
    """Runs `cases`, or all, up to the first failure. The unit and its bench file use `folder`."""
    bench = _write_bench(workshop, program, setup, folder)
    options = ["--bench", str(bench), "--plan", workshop.plan, "--seed", str(seed)]
    options += ["--fail-fast", "--json", *(word for case in cases for word in ("--case", case))]
    started = time.monotonic()
    ran = subprocess.run(
        [*COMMAND, *options],
        cwd=ROOT,
        env=os.environ | {"RAILHIL_STORE": str(folder)},
        capture_output=True,
        text=True,
        errors="replace",
    )
    verdict = read_verdict(ran.returncode, ran.stdout, ran.stderr)
    return replace(verdict, seconds=round(time.monotonic() - started, 1))


def read_verdict(status: int, out: str, err: str) -> Verdict:
    """A Python traceback also ends with status 1, so a failure has to come with its report."""
    try:
        report = json.loads(out)
    except ValueError:
        report = None
    if not isinstance(report, dict) or status not in (PASS, FAIL, BAD_INPUT, FAULT):
        last_words = " ".join(err.strip().splitlines()[-1:])
        raise NoVerdictError(f"conform gave no verdict, and status {status}: {last_words}")
    if status == FAIL and report.get("verdict") != "fail":
        raise NoVerdictError(f"conform failed with no verdict: {report.get('error', '')}")
    return Verdict(status, report)


def _write_bench(workshop: Workshop, program: Path, setup: Setup, folder: Path) -> Path:
    link = {
        "name": setup.name,
        **_MEDIA[setup.framing],
        **({"trains": "1"} if setup.unit == "onboard" else {"blocks": f"1-{workshop.blocks}"}),
        "command": unit_command(workshop, program, setup, "{port}"),
        "lock_step": True,
        "start_timeout_s": START_TIMEOUT_S,
    }
    path = folder.resolve() / "bench.yaml"
    path.write_text(
        yaml.safe_dump({"format": "railhil-bench", "version": 1, "links": [link]}), "utf-8"
    )
    return path
