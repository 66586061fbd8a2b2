"""Tables in CSV and xlsx as rows of text and numbers, whatever their units and decimal marks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from railmodel.errors import InputError, Problem
from railmodel.files.document import in_file_order
from railmodel.files.encoding import decode
from railmodel.files.headings import Column, Heading, Recogniser
from railmodel.files.layout import Block, find_blocks, warn_of_unread_numbers
from railmodel.files.quantities import NoUnitError, in_unit, marks_shown, read_quantity
from railmodel.files.sheets import (
    NOT_CALCULATED,
    Cell,
    Sheet,
    cell_at,
    is_workbook,
    text_sheet,
    workbook_sheets,
)
from railmodel.files.text import Source, read_bytes
from railmodel.reading import DecimalMark, read_options, warn

_NOTHING = {"", "-", "–", "—"}


@dataclass(frozen=True)
class Row:
    """By column: text, a number in its dimension's first unit, or None if empty or faulty."""

    number: int  # as a spreadsheet shows it
    values: dict[str, Any]
    faulty: frozenset[str] = frozenset()

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def is_empty(self, column: str) -> bool:
        return self[column] is None and column not in self.faulty


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    headings: dict[str, Heading]
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def problem(self, row: Row | None, column: str, cause: str) -> Problem:
        """A problem in a row, or with None in the header, under the file's own heading."""
        heading = self.headings[column].text if column in self else column
        return self.sheet.problem(row.number if row else self.header_row, heading, cause)


def read_table(source: Source, columns: Sequence[Column], strict: bool = True) -> Table:
    """The one table with these columns in a CSV or xlsx file.

    Faulty cells and empty required ones raise an `InputError`. Without `strict` they are left in
    `problems` instead, for the caller to raise together with its own.
    """
    required = [column.name for column in columns if column.required]
    tables = find_tables(read_bytes(source), str(source), columns)
    complete = [table for table in tables if all(name in table for name in required)]
    if not complete:
        nothing = Problem("", f"has no row with the headings {', '.join(required)}", str(source))
        raise InputError([p for table in tables for p in _lacking(table, required)] or [nothing])
    table = complete[0]
    for other in tables:
        if other is not table and other.rows:
            table.problems += _second_table(table, other, required)
    empty = ((row, name) for row in table.rows for name in required if row.is_empty(name))
    table.problems += [table.problem(row, name, "is empty") for row, name in empty]
    if strict and table.problems:
        raise InputError(in_file_order(table.problems))
    return table


def _lacking(table: Table, required: list[str]) -> list[Problem]:
    missing = [name for name in required if name not in table]
    return [*table.problems, *(table.problem(None, "", f"has no column {n}") for n in missing)]


def _second_table(table: Table, other: Table, required: list[str]) -> list[Problem]:
    if other.sheet is table.sheet or all(name in other for name in required):
        return [other.problem(None, "", "a second table starts here; keep one")]
    return []


def find_tables(content: bytes, file: str, columns: Sequence[Column]) -> list[Table]:
    """Every table, on every sheet, that has two or more of these columns."""
    known = Recogniser(columns)
    if is_workbook(content):
        sheets = workbook_sheets(content, file)
    else:
        sheets = [text_sheet(decode(content, file), file, lambda row: len(known.headings(row)))]
    layout = [(sheet, list(find_blocks(sheet, known))) for sheet in sheets]
    if not any(blocks for _, blocks in layout):
        return []
    return [table for sheet, blocks in layout for table in _tables_on(sheet, blocks)]


def _tables_on(sheet: Sheet, blocks: list[Block]) -> Iterator[Table]:
    warn_of_unread_numbers(sheet, blocks)
    decimal = read_options().decimal or _decimal_mark(blocks)
    above: Table | None = None
    for block in blocks:
        table = _read_block(sheet, block, decimal)
        if above and above.headings == table.headings:  # repeated, as on each printed page
            above.rows += table.rows
            above.problems += table.problems
        else:
            yield (above := table)


def _decimal_mark(blocks: list[Block]) -> DecimalMark | None:
    """The mark that a sheet's unambiguous numbers agree on."""
    cells = (
        cell_at(cells, heading.index)
        for block in blocks
        for heading in block.headings
        for _, cells in block.rows
        if heading.column.dimension
    )
    marks = marks_shown(cell for cell in cells if isinstance(cell, str))
    return marks.pop() if len(marks) == 1 else None


def _read_block(sheet: Sheet, block: Block, decimal: DecimalMark | None) -> Table:
    table = Table(sheet, block.header_row, {}, problems=block.problems)
    for heading in block.headings:
        first = table.headings.setdefault(heading.column.name, heading)
        if first is not heading:
            cause = f"repeats the column {first.text}; keep one"
            table.problems.append(sheet.problem(block.header_row, heading.text, cause))
    readers = {name: _ColumnReader(table, h, decimal) for name, h in table.headings.items()}
    for number, cells in block.rows:
        given = {name: cell_at(cells, heading.index) for name, heading in table.headings.items()}
        values = {n: readers[n].read(number, c) for n, c in given.items() if c not in _NOTHING}
        if values:
            faulty = frozenset(name for name, value in values.items() if value is None)
            table.rows.append(Row(number, values, faulty))
    return table


class _ColumnReader:
    """Reads one column's cells, and reports what concerns the whole column only once."""

    def __init__(self, table: Table, heading: Heading, decimal: DecimalMark | None) -> None:
        self.table, self.heading, self.column, self.decimal = (
            table,
            heading,
            heading.column,
            decimal,
        )
        dimension = self.column.dimension
        self.unit = heading.unit
        self.reported = False
        if dimension and self.unit and not dimension.knows(self.unit):
            self._report_once(dimension.unknown(self.unit))
            self.unit = None
        elif dimension and not self.unit and not self.column.default_unit:
            self.unit = dimension.bare_unit()

    def read(self, row: int, cell: Cell) -> str | float | None:
        try:
            return self._value(cell)
        except NoUnitError as error:
            if self.column.default_unit and not self.reported:
                self.unit = self.column.default_unit
                cause = f"has no unit, so it is read in {self.unit}; write one in the heading"
                warn(self.table.problem(None, self.column.name, cause))
                return self.read(row, cell)
            self._report_once(str(error))
        except ValueError as error:
            self.table.problems.append(self.table.sheet.problem(row, self.heading.text, str(error)))
        return None

    def _value(self, cell: Cell) -> str | float:
        dimension = self.column.dimension
        if cell == NOT_CALCULATED:
            raise ValueError("is a formula without a value; open the workbook and save it again")
        if dimension is None:
            return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"
        if not isinstance(cell, str):
            return in_unit(cell, dimension, self.unit)
        if cell.casefold() in self.column.zero_words:
            return 0.0
        return read_quantity(cell, dimension, self.unit, self.decimal or self._usual_mark(cell))

    def _usual_mark(self, cell: str) -> DecimalMark | None:
        """Semicolons go with decimal commas, and other files with points; the rest is doubtful."""
        if self.table.sheet.delimiter == ";":
            return "comma" if "," in cell else None
        return "point" if "." in cell else None

    def _report_once(self, cause: str) -> None:
        if not self.reported:
            self.table.problems.append(self.table.problem(None, self.column.name, cause))
        self.reported = True
