"""Builds the C units with some files replaced, and reuses whatever it has built before."""

import os
import re
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from hil.firmware.export import export_firmware
from hil.runs.plans import open_layout
from mutation import MutationError
from mutation.mutant import digest

Patch = Mapping[str, str]  # the whole new text, by file

PLAN = "example:two-stations-published"
_CC = os.environ.get("CC", "cc")
# Warnings pass, but not what C forbids: swapping two kinds of pointer would be a cheap kill.
_FLAGS = ("-std=c99", "-pedantic-errors", "-O2", "-pipe", "-DMOST_ENCODERS=16383")
_CONFIG = {"onboard": "config/train.c", "encoder": "config/site.c"}
_LOOP, _POSIX, _SOCKETCAN = "runtime/loop.c", "boards/posix/board.c", "boards/posix/socketcan.c"
_BOARDS: dict[str, dict[str, tuple[str, ...]]] = {  # the flags of each of a board's files
    "posix": {_POSIX: (), _SOCKETCAN: ()},
    "replay": {"boards/replay.c": ()},
    "recorder": {
        "boards/recorder.c": (),
        _SOCKETCAN: (),
        _POSIX: ("-U_FORTIFY_SOURCE", "-Dread=recorded_read"),
        _LOOP: ("-Dunit_cycle=recorded_cycle",),
    },
}


class BuildError(MutationError):
    """The compiler or the linker has refused."""


class Workshop:
    """The units, commissioned for `plan`, in a folder under `root` that is named by their hash."""

    def __init__(self, root: Path, plan: str = PLAN) -> None:
        layout = open_layout(plan)
        self.plan, self.blocks = plan, len(layout.blocks)
        with tempfile.TemporaryDirectory() as exported:
            export_firmware(layout, Path(exported))
            self._sources = _read_sources(Path(exported), "**")
        self.hash = digest(*self._sources.items())[:16]
        boards = _read_sources(Path(__file__).parent, "boards")
        self._sources |= boards
        self.folder = root.resolve() / digest(self.hash, boards, _CC, _FLAGS, _BOARDS)[:16]
        _write_sources(self.folder / "source", self._sources)
        (self.folder / "built").mkdir(exist_ok=True)

    def source(self, file: str) -> str:
        return self._sources[file]

    def build(self, unit: str, patch: Patch | None = None, board: str = "posix") -> Path:
        """The program of the `onboard` or `encoder` unit. Raises `BuildError`."""
        own = [file for file in self._c_files() if file.split("/")[0] in (unit, "wire", "runtime")]
        files = dict.fromkeys([*own, _CONFIG[unit], "boards/posix/main.c"], ()) | _BOARDS[board]
        objects = [self._compile(file, patch or {}, flags) for file, flags in files.items()]
        program = self.folder / "built" / f"{unit}-{digest(*objects)[:16]}"
        return self._make(program, [*map(str, objects), "-lm"], {})

    def fingerprint(self, patch: Patch) -> str:
        """A hash of the optimised code of the files that a patch bears on. Raises `BuildError`."""
        files = [file for file in self._c_files() if self._bearing_on(file, patch)]
        return digest(*(self._compile(file, patch).read_bytes().hex() for file in files))

    def _c_files(self) -> list[str]:
        return [file for file in self._sources if file.endswith(".c")]

    def _bearing_on(self, file: str, patch: Patch) -> dict[str, str]:
        """The part of a patch that is this file, or that it includes at any depth."""
        found = {file: patch[file]} if file in patch else {}
        for header in _includes(patch.get(file, self._sources[file])):
            if header in self._sources:
                found |= self._bearing_on(header, patch)
        return found

    def _compile(self, file: str, patch: Patch, flags: Sequence[str] = ()) -> Path:
        sources = {file: self._sources[file]} | self._bearing_on(file, patch)
        target = self.folder / "built" / f"{digest(sources, flags)[:16]}.o"
        includes = "-I.", f"-I{self.folder / 'source'}"
        return self._make(target, [*_FLAGS, *flags, *includes, "-c", file], sources)

    def _make(self, target: Path, arguments: list[str], sources: Patch) -> Path:
        """Runs the compiler among `sources`, unless it has already made or refused `target`."""
        refusal = target.with_suffix(".refused")
        if not target.exists() and not refusal.exists():
            with tempfile.TemporaryDirectory(dir=self.folder) as name:
                _write_sources(scratch := Path(name), sources)
                command = [_CC, *arguments, "-o", "made"]
                ran = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
                if ran.returncode == 0:
                    (scratch / "made").replace(target)
                elif ran.returncode == 1:
                    refusal.write_text(ran.stderr, "utf-8")
                else:
                    raise MutationError(f"{_CC} ended with status {ran.returncode}: {ran.stderr}")
        if not target.exists():
            raise BuildError(refusal.read_text("utf-8"))
        return target


@cache
def _includes(source: str) -> list[str]:
    return re.findall(r'^#include "(.*)"', source, re.MULTILINE)


def _read_sources(root: Path, folders: str) -> dict[str, str]:
    paths = sorted(root.glob(f"{folders}/*.[ch]"))
    return {path.relative_to(root).as_posix(): path.read_text("utf-8") for path in paths}


def _write_sources(root: Path, sources: Patch) -> None:
    for file, text in sources.items():
        path = root / file
        if not path.exists() or path.read_text("utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")
