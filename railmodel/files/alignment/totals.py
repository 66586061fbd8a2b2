"""Checking a table's totals of length against its rows, to show up a row that is missing."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from railmodel.errors import Problem
from railmodel.files.alignment.choices import Choices, ignoring
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import LENGTH, read_quantity
from railmodel.files.sheets import Cell, Sheet, cell_at, cell_text
from railmodel.reading import read_options

_MOST_SUBTOTALS = 100  # in a total other than that of the whole table


def wrong_totals(sheet: Sheet, blocks: Sequence[HeadedRows], choices: Choices) -> Iterator[Problem]:
    """A fault for each total that is not the sum of the rows since a header or another total."""
    # By heading, as a table may go on under a repeated header: where a sum may start, and end.
    sums: dict[tuple[int, str], list[tuple[float, int]]] = defaultdict(lambda: [(0.0, 0)])
    for block in blocks if any(block.totals for block in blocks) else ():
        totals = {number for number, _ in block.totals}
        for heading in block.named("length", "spacing"):
            unit = heading.unit if heading.unit and LENGTH.knows(heading.unit) else "m"
            starts = sums[heading.index, heading.text]
            sum_m, count = starts[-1]
            for number, cells in sorted([*block.rows, *block.totals], key=lambda row: row[0]):
                length_m = _length_m(sheet, cell := cell_at(cells, heading.index), unit)
                if length_m is None:
                    continue
                if number not in totals:
                    sum_m, count = sum_m + length_m, count + 1
                    continue
                agrees = any(
                    abs(sum_m - start_m - length_m)
                    <= LENGTH.rounding * math.sqrt(count - before + 1)
                    for start_m, before in (*starts[-_MOST_SUBTOTALS:], starts[0])
                )
                if not agrees and not choices.ignores(sheet, f"row {number}"):
                    found = LENGTH.express(sum_m - starts[-1][0] or sum_m, unit)
                    cause = f"the total is {cell_text(cell)}, but the rows add up to {found}; if "
                    cause += f"no row is missing, give {ignoring(sheet, f'row {number}')}"
                    yield sheet.problem(number, heading.text, cause)
                starts.append((sum_m, count))
            starts.append((sum_m, count))


def _length_m(sheet: Sheet, cell: Cell, unit: str) -> float | None:
    """A cell's length, or None if it has none. A faulty cell is reported when it is read."""
    decimal = read_options().decimal or ("comma" if sheet.delimiter == ";" else "point")
    with suppress(ValueError):
        if isinstance(cell, str):
            return read_quantity(cell, LENGTH, unit, decimal)
        return LENGTH.convert(cell, unit)
    return None
