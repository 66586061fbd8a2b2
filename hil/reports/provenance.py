"""What a report must state for somebody to sign it: the tool, the inputs, the units, the people."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hil.jobs.identity import code_fingerprint
from hil.version import version
from railmodel.inputs import Input, inputs_read, note_input

if TYPE_CHECKING:
    from hil.links.benchfile import BenchFile


@dataclass(frozen=True)
class Provenance:
    tool: str = ""
    inputs: Sequence[Input] = ()
    unit_ids: Sequence[str] = ()  # as the tester states them
    tester: str = ""
    witness: str = ""

    @classmethod
    def now(cls, unit_ids: Sequence[str], tester: str, witness: str) -> "Provenance":
        """The provenance of this command, with every file that it has read."""
        tool = f"railhil {version()} (source {code_fingerprint()[:12]})"
        return cls(tool, inputs_read(), unit_ids, tester, witness)

    def properties(self) -> dict[str, str]:
        stated = {"tool": self.tool, "unit_id": "; ".join(self.unit_ids)}
        stated |= {"tester": self.tester, "witness": self.witness}
        stated |= {f"sha256 of {name}": sha256 for name, sha256 in self.inputs}
        return {key: value for key, value in stated.items() if value}


def describe_links(file: "BenchFile | None") -> Iterator[str]:
    """Each link to external units, as its bench file has it."""
    for spec in file.spec.links if file else ():
        if not spec.emulated:
            units = {"train": spec.trains, "blocks": spec.blocks, "points": spec.points}
            served = " and ".join(f"{key} {numbers}" for key, numbers in units.items() if numbers)
            program = f", run as {' '.join(spec.command)}" if spec.command else ""
            yield f"{served} on {spec.name} ({spec.interface or spec.type} {spec.address}){program}"


def note_programs(file: "BenchFile") -> None:
    """Record as inputs each unit that is a program, and any file on its command line."""
    for spec in file.spec.links:
        for position, word in enumerate(spec.command):
            path = file.folder / word
            if position == 0 and not path.is_file():
                path = file.folder / (shutil.which(word) or word)
            try:
                if path.is_file():
                    note_input(path, path.read_bytes(), word)
            except OSError:
                continue  # no file's name, or one that can be run and not read
