"""Tables in CSV and xlsx as rows of text and numbers, whatever their units and decimal marks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from railmodel.errors import InputError, Problem
from railmodel.files.document import in_file_order
from railmodel.files.encoding import decode
from railmodel.files.headings import Column, Heading, Recogniser
from railmodel.files.layout import HeadedRows, lay_out
from railmodel.files.quantities import (
    LENGTH,
    NoUnitError,
    in_unit,
    marks_shown,
    read_quantity,
    unit_written,
)
from railmodel.files.sheets import (
    NOT_CALCULATED,
    NOTHING,
    Cell,
    Sheet,
    cell_at,
    cell_text,
    is_workbook,
    text_sheet,
)
from railmodel.files.text import Source, read_bytes
from railmodel.files.xlsx import workbook_sheets
from railmodel.reading import DecimalMark, read_options, warn

HIDDEN = "is hidden, so it is not read"


@dataclass(frozen=True)
class Row:
    """A row's values: text, a number in its dimension's first unit, or None if empty or faulty."""

    number: int  # as a spreadsheet shows it
    values: dict[str, Any]
    cells: dict[str, Cell]  # as they were written
    faulty: set[str]

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def is_empty(self, column: str) -> bool:
        return self[column] is None and column not in self.faulty


@dataclass
class SheetTable:
    sheet: Sheet
    header_row: int
    headings: dict[str, Heading]
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    units: dict[str, str | None] = field(default_factory=dict)  # of each column's bare numbers

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def problem(self, row: Row | None, column: str, cause: str) -> Problem:
        """A problem in a row, or with None in the header, under the file's own heading."""
        heading = self.headings[column].text if column in self else column
        return self.sheet.problem(row.number if row else self.header_row, heading, cause)

    def report(self, row: Row | None, column: str, cause: str) -> None:
        self.problems.append(self.problem(row, column, cause))

    def reject(self, row: Row, column: str, cause: str) -> None:
        """Report a cell, and drop its value so that nothing more is said of it."""
        self.report(row, column, cause)
        row.values[column] = None
        row.faulty.add(column)

    def express(self, column: str, length_m: float) -> str:
        """A length in the unit of a column."""
        return LENGTH.express(round(length_m, 6), self.units[column] or "m")

    def written(self, row: Row, column: str) -> str:
        return cell_text(row.cells[column])[:40]

    def unit(self, row: Row, column: str) -> str | None:
        """The unit in which a cell was written."""
        dimension = self.headings[column].column.dimension
        own = dimension and unit_written(cell_text(row.cells[column]), dimension)
        return own or self.units[column]

    def shown(self, row: Row, column: str) -> str:
        """A cell as it was written, with its column's unit if it is a bare number."""
        text, unit = self.written(row, column), self.units[column]
        if not unit or not re.fullmatch(r"[-+]?[0-9., ]+", text):
            return text
        return f"1 in {text}" if unit.startswith(("1 ", "1-", "1:")) else f"{text} {unit}"


def read_table(source: Source, columns: Sequence[Column], strict: bool = True) -> SheetTable:
    """The one table with these columns in a CSV or xlsx file.

    Faulty cells and empty required ones raise an `InputError`. Without `strict` they are left in
    `problems` instead, for the caller to raise together with its own.
    """
    required = [column.name for column in columns if column.required]
    tables = list(_find_tables(source, Recogniser(columns)))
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


def _lacking(table: SheetTable, required: list[str]) -> list[Problem]:
    missing = [name for name in required if name not in table]
    return [*table.problems, *(table.problem(None, "", f"has no column {n}") for n in missing)]


def _second_table(table: SheetTable, other: SheetTable, required: list[str]) -> list[Problem]:
    if other.sheet is table.sheet or all(name in other for name in required):
        return [other.problem(None, "", "a second table starts here; keep one")]
    return []


def _find_tables(source: Source, known: Recogniser) -> Iterator[SheetTable]:
    """The tables on every visible sheet. What else a sheet holds is left out with a warning."""
    for sheet in read_sheets(read_bytes(source), str(source), known):
        if sheet.is_hidden:
            warn(sheet.problem(None, "", HIDDEN))
            continue
        layout = lay_out(sheet, known)
        for number, cells in layout.outside:
            if sum(map(known.is_number, cells)) > 1:
                warn(sheet.problem(number, "", "is not read: it stands under no known headings"))
                break
        for block in layout.blocks:
            block.problems += _near_misses(sheet, block, known)
        yield from tables_on(sheet, layout.blocks)


def _near_misses(sheet: Sheet, block: HeadedRows, known: Recogniser) -> list[Problem]:
    """A fault for each near miss of a column that the table lacks. Others are left unread."""
    unread = filter(None, block.unread().values())
    causes = {text: known.near_miss(text, block.headings) for text in unread}
    warn_of_unread(sheet, block, [text for text, cause in causes.items() if not cause])
    return [sheet.problem(block.header_row, text, cause) for text, cause in causes.items() if cause]


def warn_of_unread(sheet: Sheet, block: HeadedRows, headings: Sequence[str]) -> None:
    if headings:
        cause = f"these columns are not read: {', '.join(headings)}"
        warn(sheet.problem(block.header_row, "", cause))


def read_sheets(content: bytes, file: str, known: Recogniser) -> list[Sheet]:
    if is_workbook(content):
        return workbook_sheets(content, file)
    return [text_sheet(decode(content, file), file, lambda row: len(known.headings(row)))]


def tables_on(sheet: Sheet, blocks: list[HeadedRows]) -> Iterator[SheetTable]:
    decimal = read_options().decimal or _decimal_mark(blocks)
    above: SheetTable | None = None
    for block in blocks:
        table = _read_block(sheet, block, decimal)
        if above and above.headings == table.headings:  # repeated, as on each printed page
            above.rows += table.rows
            above.problems += table.problems
        else:
            yield (above := table)


def _decimal_mark(blocks: list[HeadedRows]) -> DecimalMark | None:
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


def _read_block(sheet: Sheet, block: HeadedRows, decimal: DecimalMark | None) -> SheetTable:
    table = SheetTable(sheet, block.header_row, {}, problems=block.problems)
    readers: dict[str, _ColumnReader] = {}
    repeats = []
    for heading in block.headings:
        first = table.headings.setdefault(heading.column.name, heading)
        if first is heading:
            readers[heading.column.name] = _ColumnReader(table, heading, decimal)
        elif heading.column.dimension:
            repeats.append(_ColumnReader(table, heading, decimal))
        else:
            cause = f"repeats the column {first.text}; keep one"
            table.problems.append(sheet.problem(block.header_row, heading.text, cause))
    for number, cells in block.rows:
        given = {name: cell_at(cells, heading.index) for name, heading in table.headings.items()}
        values = {n: readers[n].read(number, c) for n, c in given.items() if c not in NOTHING}
        row = Row(number, values, given, {n for n, v in values.items() if v is None})
        if len(values) == 1 and row.faulty:  # a stray text, whose row's gaps are no further fault
            row.faulty.update(given)
        repeats = [reader for reader in repeats if reader.agrees(row, cells)]
        if values:
            table.rows.append(row)
    table.units = {name: reader.unit for name, reader in readers.items()}
    return table


class _ColumnReader:
    """Reads one column's cells, and reports what concerns the whole column only once."""

    def __init__(self, table: SheetTable, heading: Heading, decimal: DecimalMark | None) -> None:
        self.table, self.heading, self.decimal = table, heading, decimal
        self.column = heading.column
        dimension = self.column.dimension
        self.unit = heading.unit
        self.reported = False
        if dimension and self.unit and not dimension.knows(self.unit):
            self._report_once(dimension.unknown(self.unit))
            self.unit = None
        elif dimension and not self.unit and not self.column.default_unit:
            self.unit = dimension.bare_unit()

    def read(self, row: int, cell: Cell) -> Any:
        try:
            return self._value(cell)
        except NoUnitError as error:
            if self.column.default_unit and not self.reported:
                self.unit = self.column.default_unit
                cause = f"has no unit, so it is read in {self.unit}; write one in the heading"
                warn(self._problem(self.table.header_row, cause))
                return self.read(row, cell)
            self._report_once(str(error))
        except ValueError as error:
            self.table.problems.append(self._problem(row, str(error)))
        return None

    def agrees(self, row: Row, cells: Sequence[Cell]) -> bool:
        """Whether this second column of a kind says what the first does. If not, it is reported."""
        name, cell = self.column.name, cell_at(cells, self.heading.index)
        own = 0.0 if cell in NOTHING else self.read(row.number, cell)
        if own is None or name in row.faulty:
            return True
        first, dimension = row[name] or 0.0, self.column.dimension
        are_numbers = isinstance(own, float) and isinstance(first, float)
        if dimension.agree(own, first) if dimension and are_numbers else own == first:
            if name not in row.values and cell not in NOTHING:
                row.values[name] = own
            return True
        said, other = (cell_text(c)[:40] or "nothing" for c in (cell, row.cells[name]))
        cause = f"repeats the column {self.table.headings[name].text}, but says {said} where that "
        self.table.problems.append(self._problem(row.number, cause + f"says {other}"))
        return False

    def _value(self, cell: Cell) -> Any:
        dimension = self.column.dimension
        if cell == NOT_CALCULATED:
            raise ValueError("is a formula without a value; open the workbook and save it again")
        if dimension is None:
            return cell_text(cell)
        if not isinstance(cell, str):
            return in_unit(cell, dimension, self.unit)
        if cell.casefold() in self.column.zero_words:
            return 0.0

        def number(text: str) -> float:
            return read_quantity(text, dimension, self.unit, self.decimal or self._usual_mark(text))

        return self.column.parse(cell, number) if self.column.parse else number(cell)

    def _usual_mark(self, cell: str) -> DecimalMark | None:
        """The likely decimal mark: a comma between semicolons, and a point in other text files."""
        if not self.table.sheet.delimiter:
            return None
        if self.table.sheet.delimiter == ";":
            return "comma" if "," in cell else None
        return "point" if "." in cell else None

    def _report_once(self, cause: str) -> None:
        if not self.reported:
            self.table.problems.append(self._problem(self.table.header_row, cause))
        self.reported = True

    def _problem(self, row: int, cause: str) -> Problem:
        return self.table.sheet.problem(row, self.heading.text, cause)
