"""Giving each row one signed gradient, from whichever columns state it."""

import shlex
from itertools import pairwise

from railmodel.files.alignment.cells import SIGNS, sense_of, word_in
from railmodel.files.quantities import GRADIENT
from railmodel.files.tables import Row, SheetTable


def sign_gradients(table: SheetTable) -> None:
    """Leave in the column `gradient` what holds from each row on, positive uphill."""
    for column, sign in (("rising gradient", 1), ("falling gradient", -1)):
        if column in table:
            _merge(table, column, sign)
    if "gradient" not in table or not table.rows:
        return
    if "sense" in table:
        is_signed = any((row["gradient"] or 0) < 0 for row in table.rows)
        has_only_signs = all(word_in(row["sense"] or "0") in SIGNS for row in table.rows)
        for row in table.rows:
            _apply_sense(table, row, is_signed, has_only_signs)
    if "gradient behind" in table:
        _check_gradients_behind(table)
    if "gradient size" in table:
        _check_sizes(table)
    if "level" in table and "to" not in table:
        for column in ("gradient", "length"):
            _move_up_if_behind(table, column)


def _merge(table: SheetTable, column: str, sign: int) -> None:
    """Take in a column that holds only the rises, or only the falls."""
    table.headings.setdefault("gradient", table.headings[column])
    table.units.setdefault("gradient", table.units[column])
    is_one_of_two = "rising gradient" in table and "falling gradient" in table
    clashes = [row for row in table.rows if row[column] and row["gradient"]]
    if clashes:
        cause = "a row needs one rise or one fall; if each column is for a track, give "
        naming = shlex.quote(f"{table.headings[column].text}=down line gradient")
        table.report(clashes[0], column, f"{cause}--column {naming}, and likewise for the up line")
    for row in table.rows:
        row.cells.setdefault("gradient", row.cells[column])
        if column in row.faulty:
            row.faulty.add("gradient")
        elif row[column] and is_one_of_two and row[column] < 0:
            table.reject(row, column, "a row needs one rise or one fall, without a sign")
            row.faulty.add("gradient")
        elif row[column] is not None and not row["gradient"]:
            row.values["gradient"] = 0 + sign * row[column]
            row.cells["gradient"] = row.cells[column]


def _apply_sense(table: SheetTable, row: Row, is_signed: bool, has_only_signs: bool) -> None:
    word, size = word_in(row.cells["sense"]), row["gradient"]
    sense = SIGNS.get(word) if has_only_signs or word == "+" else sense_of(word)
    if sense == 0 and row.is_empty("gradient"):
        row.values["gradient"] = 0.0
    elif not size or (is_signed and row.is_empty("sense")):
        return
    elif sense is None:
        said = "is empty" if row.is_empty("sense") else f"is {row['sense'][:40]!r}"
        table.report(row, "sense", f"{said}, but must say whether the gradient is a rise or a fall")
    elif not sense or (is_signed and sense * size < 0):
        cause = f"says {row.cells['sense']}, but the gradient is {table.shown(row, 'gradient')}"
        table.report(row, "sense", cause)
    else:
        row.values["gradient"] = sense * abs(size)


def _check_gradients_behind(table: SheetTable) -> None:
    for above, row in pairwise(table.rows):
        ahead, behind = above["gradient"], row["gradient behind"]
        if ahead is not None and behind is not None and not GRADIENT.agree(ahead, behind):
            cause = f"is {table.shown(row, 'gradient behind')}, but row {above.number} leaves on "
            table.report(row, "gradient behind", cause + table.shown(above, "gradient"))


def _check_sizes(table: SheetTable) -> None:
    for row in table.rows:
        gradient, size = row["gradient"], row["gradient size"]
        if gradient is not None and size is not None and not GRADIENT.agree(abs(gradient), size):
            cause = f"is {table.shown(row, 'gradient size')}, but the gradient is "
            table.report(row, "gradient size", cause + table.shown(row, "gradient"))


def _move_up_if_behind(table: SheetTable, column: str) -> None:
    """Move a column up a row if only its first cell is empty: it then gives what is behind."""
    first, *rest = table.rows
    if rest and first.is_empty(column) and all(row[column] is not None for row in rest):
        for row, below in pairwise(table.rows):
            row.values[column], row.cells[column] = below[column], below.cells[column]
        rest[-1].values[column] = None
