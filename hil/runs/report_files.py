"""Writes the JUnit and HTML reports, and checks beforehand that a file can be written."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from railmodel.errors import InputError, Problem

if TYPE_CHECKING:
    from hil.reports import Report


@dataclass(frozen=True)
class ReportFiles:
    """The reports that are asked for, and who is to sign them. Make it before the long work."""

    junit: Path | None = None
    html: Path | None = None
    tester: str = ""
    witness: str = ""
    unit_ids: Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_destinations(self.junit, self.html)

    @property
    def wanted(self) -> bool:
        return bool(self.junit or self.html)

    def write(self, report: "Report") -> None:
        from hil.reports import write_html, write_junit
        from hil.reports.provenance import Provenance

        provenance = Provenance.now(self.unit_ids or (), self.tester, self.witness)
        for path, write in (self.junit, write_junit), (self.html, write_html):
            if path:
                write(replace(report, provenance=provenance), path)


def check_destinations(*paths: Path | None) -> None:
    """Refuses paths that cannot be written. Call it before a long run, to lose no report."""
    problems = [
        Problem("", f"cannot be written: {cause}", str(path))
        for path in paths
        if path and (cause := _why_not_writable(path))
    ]
    named = Counter(path.resolve() for path in paths if path)
    problems += [Problem("", "is named for two outputs", str(p)) for p in named if named[p] > 1]
    if problems:
        raise InputError(problems)


def _why_not_writable(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    writable = path.exists() or os.access(path.parent, os.W_OK)
    return None if writable else f"{path.parent} is read-only"
