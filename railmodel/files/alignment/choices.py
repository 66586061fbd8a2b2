"""What the user has said about columns and tables, with `--column` and `--ignore`."""

import shlex
from dataclasses import replace
from pathlib import Path

from railmodel.errors import InputError, Problem
from railmodel.files.alignment.columns import OFFERED, AlignmentHeadings, read_heading, unit_in
from railmodel.files.alignment.vocabulary import wording
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import normalise
from railmodel.files.sheets import Sheet
from railmodel.reading import read_options, warn

NAMED = "named"  # among a heading's parts: the user has said what it means


class Choices:
    """The user's names. Each holds on every sheet or, written `SHEET!NAME`, on one."""

    def __init__(self) -> None:
        options = read_options()
        self._ignored = {normalise(name): name for name in options.ignore}
        self._named = dict(map(_naming, options.column))
        self._used: set[str] = set()

    def headings(self, sheet: Sheet | None = None) -> AlignmentHeadings:
        """The headings that are known on a sheet, or without one on any."""
        everywhere = {key: heading for key, heading in self._named.items() if "!" not in key}
        here = {
            key.partition("!")[2]: heading
            for key, heading in self._named.items()
            if "!" in key and (sheet is None or key.partition("!")[0] == normalise(name_of(sheet)))
        }
        return AlignmentHeadings(everywhere | here)

    def ignores(self, sheet: Sheet, *names: str) -> bool:
        found = {key for name in names for key in _keys(sheet, name)} & self._ignored.keys()
        self._used |= found
        return bool(found)

    def apply(self, sheet: Sheet, block: HeadedRows) -> bool:
        """Name and drop a block's columns. Returns whether any was dropped."""
        headings, dropped = {heading.index: heading for heading in block.headings}, False
        for index, text in list(block.header.items()):
            names = (text, letter_of(index))
            keys = [key for name in names for key in _keys(sheet, name) if key in self._named]
            self._used.update(keys)
            if self.ignores(sheet, *names):
                del block.header[index]
                headings.pop(index, None)
                dropped = True
            elif keys:
                headings[index] = replace(self._named[keys[0]], index=index, text=text or names[1])
        block.headings = [headings[index] for index in sorted(headings)]
        return dropped

    def unused(self) -> list[Problem]:
        """An error for each column that is named in vain: it may be read as something else."""
        for key in sorted(self._ignored.keys() - self._used):
            warn(Problem("--ignore", f"nothing is called {self._ignored[key]!r}"))
        missing = (heading.text for key, heading in self._named.items() if key not in self._used)
        return [Problem("--column", f"no column is headed {text!r}") for text in missing]


def name_of(sheet: Sheet) -> str:
    return sheet.name or Path(sheet.file).stem


def letter_of(index: int) -> str:
    """What a column without a heading is called: column A, and after column Z, column AA."""
    letters, number = "", index + 1
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    return f"column {letters}"


def ignoring(sheet: Sheet, name: str) -> str:
    """The option that leaves out something on one sheet."""
    return "--ignore " + shlex.quote(f"{name_of(sheet)}!{name}")


def _keys(sheet: Sheet, name: str) -> list[str]:
    return [normalise(f"{name_of(sheet)}!{name}"), normalise(name)] if name else []


def _naming(option: str) -> tuple[str, Heading]:
    text, _, meaning = (part.strip() for part in option.rpartition("="))
    heading = read_heading(meaning) if text and meaning else None
    if not heading:
        cause = f"{option!r} must be HEADING=MEANING, where the meaning is one of "
        raise InputError.at("--column", cause + f"{', '.join(OFFERED)}, and then any unit")
    dimension = heading.column.dimension
    unit = heading.unit or (unit_in(wording(text), dimension) if dimension else None) or None
    return normalise(text), replace(heading, text=text, unit=unit, parts=heading.parts | {NAMED})
