"""Cells that are struck through, which may or may not still hold."""

from railmodel.errors import Problem
from railmodel.files.alignment.choices import Choices, ignoring
from railmodel.files.alignment.columns import HARMLESS
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.sheets import Sheet

_MARK = "strike-through"


def drop_ignored_rows(sheet: Sheet, block: HeadedRows, choices: Choices) -> None:
    """Leave out the struck rows that `--ignore` names. A table beside them keeps its own."""
    block.rows = [
        (number, cells)
        for number, cells in block.rows
        if not (_struck(sheet, block, number) and choices.ignores(sheet, f"row {number}"))
    ]


def struck_cells(sheet: Sheet, block: HeadedRows, choices: Choices) -> list[Problem]:
    """A fault for each row in which a cell that would be read is struck through."""
    problems = []
    for number in (block.header_row, *(number for number, _ in block.rows)):
        if (struck := _struck(sheet, block, number)) and not choices.ignores(sheet, _MARK):
            name = struck[0].text if number == block.header_row else f"row {number}"
            cause = f"is struck through; give {ignoring(sheet, name)} to leave it out, or "
            cause += f"{ignoring(sheet, _MARK)} to read it"
            problems.append(sheet.problem(number, struck[0].text, cause))
    return problems


def _struck(sheet: Sheet, block: HeadedRows, number: int) -> list[Heading]:
    struck = sheet.markup.struck.get(number, ())
    return [h for h in block.headings if h.index in struck and h.column.name not in HARMLESS]
