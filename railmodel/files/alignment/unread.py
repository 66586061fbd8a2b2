"""The errors for what a sheet holds that is not read, each with the option that settles it."""

import re
import shlex
from collections.abc import Iterator, Sequence

from railmodel.errors import Problem
from railmodel.files.alignment.cells import is_number, word_in
from railmodel.files.alignment.choices import NAMED, Choices, ignoring, letter_of
from railmodel.files.alignment.columns import (
    BREAKS,
    COLUMNS,
    HARMLESS,
    OFFERED,
    POSITIONS,
    nearest_column,
    values_in,
)
from railmodel.files.alignment.remarks import StatedInTables
from railmodel.files.alignment.significance import could_matter, reason_to_read
from railmodel.files.alignment.vocabulary import wording
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows, SheetLayout
from railmodel.files.sheets import Cell, Sheet, cell_text
from railmodel.files.tables import warn_of_unread

_LABEL = re.compile(
    r".*(:|\b(rev|revision|version|issue|date|year|sheet|page|of|scale|no|number)"
    r"|版本?|日期|日付|年度?|[号號页頁])"
)
_NEEDS = {  # a column that says nothing without one of some others
    "dwell": ("station", "name"),
    "centre": ("station", "name"),
    "spacing": ("station", "name"),
    "sense": ("gradient",),
    "gradient behind": ("gradient",),
    "back": ("ahead",),
    "ahead": ("back",),
    "start level": ("end level",),
    "end level": ("start level", "gradient"),
}


def column_problems(sheet: Sheet, block: HeadedRows, given: StatedInTables) -> list[Problem]:
    """The faults of a block's columns. Its harmless ones are dropped."""
    # A row that is too long has been reported, and it fills columns that have no heading.
    filled = (i for i, text in block.unread().items() if text or not block.problems)
    unread = {i: block.header[i] or letter_of(i) for i in filled if block.cells(i)}
    doubtful = [text for index, text in unread.items() if could_matter(block, index, given)]
    if not is_understood(block) and not (block.headings and len(doubtful) == 1):
        return [_not_understood(sheet, block, doubtful)]
    if doubtful:
        return [_unknown(sheet, block, text) for text in doubtful]
    causes = ((h.text, _fault(block, h, given)) for h in block.headings)
    problems = [
        sheet.problem(block.header_row, text, f"{cause}; {_remedy(text)}")
        for text, cause in causes
        if cause
    ]
    if not problems:
        details = [heading.text for heading in block.named("detail", "extent")]
        warn_of_unread(sheet, block, [*details, *unread.values()])
    block.headings = [heading for heading in block.headings if heading.column.name not in HARMLESS]
    return problems


def is_understood(block: HeadedRows) -> bool:
    is_placed = block.named("from", "chainage", "centre", "back")
    only_equations = lists_equations(block) and not block.named("to")
    return bool(is_placed and (values_in(block) or only_equations))


def lists_equations(block: HeadedRows) -> bool:
    cells = (cell for heading in block.named(*POSITIONS) for cell in block.cells(heading.index))
    return bool(block.named(*BREAKS)) or any("=" in word_in(c) for c in cells if isinstance(c, str))


def holds_numbers(block: HeadedRows) -> bool:
    """Whether there is more to a block than text, and the numbers of its rows or revisions."""
    columns = block.header.keys() - {heading.index for heading in block.named("number", "note")}
    return any(not columns.isdisjoint(_figures(cells)) for _, cells in block.rows)


def _figures(cells: Sequence[Cell]) -> list[int]:
    """Where a row has numbers, other than those that follow a label such as `Revision`."""
    labels = ("" if is_number(cell) else word_in(cell) for cell in ("", *cells))
    return [
        index
        for index, (label, cell) in enumerate(zip(labels, cells, strict=False))
        if is_number(cell) and not _LABEL.fullmatch(label)
    ]


def stray_numbers(layout: SheetLayout, choices: Choices) -> Iterator[Problem]:
    """A fault at the first row of numbers that stands under no header."""
    for number, cells in layout.outside:
        if sum(1 + cell_text(cells[index]).count("=") for index in _figures(cells)) > 1:
            if not choices.ignores(layout.sheet, f"row {number}"):
                cause = "these numbers stand under no headings; add a row of headings, or give "
                cause += ignoring(layout.sheet, f"row {number}")
                yield layout.sheet.problem(number, "", cause)
            return


def _fault(block: HeadedRows, heading: Heading, given: StatedInTables) -> str | None:
    """Why a known column cannot be used, or cannot be left out."""
    name = heading.column.name
    if name in _NEEDS and not block.named(*_NEEDS[name]):
        return f"needs a column of {_NEEDS[name][0]} beside it"
    if name in BREAKS and not values_in(block) <= {*BREAKS, "name"}:
        return "chain breaks need a table of their own, which says where each lies"
    if name == "chainage" and not block.named("station", "name", "level"):
        for start in block.named("from"):
            if block.cells(start.index) != block.cells(heading.index):
                return f"is a second position beside {start.text}"
    is_unused = name in HARMLESS or (name == "name" and values_in(block) != {"name"})
    is_doubted = is_unused and NAMED not in heading.parts
    return reason_to_read(block, heading, given) if is_doubted else None


def _unknown(sheet: Sheet, block: HeadedRows, text: str) -> Problem:
    meant = nearest_column(text)
    cause = "unknown heading" if text in block.header.values() else "has no heading"
    cause += f"; did you mean {meant}?" if meant else f"; the usual are {', '.join(OFFERED)}."
    cause += f" The table has {_found(block)}; {_remedy(text, meant)}"
    return sheet.problem(block.header_row, text, cause)


def _not_understood(sheet: Sheet, block: HeadedRows, unknown: list[str]) -> Problem:
    cause = (
        f"this table is not understood: it has {_found(block)}, and needs From or Chainage with "
        "Station, Limit, Gradient, Level, Radius or Air factor"
    )
    if guesses := [f"{meant} for {text}" for text in unknown if (meant := nearest_column(text))]:
        cause += f"; the nearest known are {', '.join(guesses)}"
    cause += "; name each column with --column HEADING=MEANING, or give "
    return sheet.problem(block.header_row, "", cause + ignoring(sheet, f"row {block.header_row}"))


def _found(block: HeadedRows) -> str:
    return ", ".join([text[:40] for text in block.header.values() if text][:20])


def _remedy(text: str, meant: str | None = None) -> str:
    if meant and COLUMNS[meant].default_unit and not wording(text).units:
        meant += " (UNIT)"  # the heading may state one that is not known
    naming = shlex.quote(f"{text}={meant or 'MEANING'}")
    return f"give --column {naming}, or --ignore {shlex.quote(text)}"
