"""A route table as a spreadsheet, with a list of names in each cell."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from railmodel.errors import InputError
from railmodel.files import Column, Row, SheetTable, read_table, write_table
from railmodel.files.document import in_file_order
from railmodel.files.text import Source
from railmodel.junction import Lie
from trackside.routes.route import SignalRoute

LIE_COLUMNS = "points", "overlap_points", "flank_points"
NAME_COLUMNS = "sections", "overlap_sections", "flank_signals", "conflicts"
_LISTS = [key for key in SignalRoute.__annotations__ if key in (*LIE_COLUMNS, *NAME_COLUMNS)]
_COLUMNS = [*map(Column, ("route", "entry", "exit")), *(Column(k, required=False) for k in _LISTS)]
_LYING = re.compile(r"(.+?)[ :=]+(n|r|normal|reverse)", re.IGNORECASE | re.DOTALL)


class TableRoute(NamedTuple):
    route: SignalRoute
    row: int


def write_routes(routes: Sequence[SignalRoute], path: Path) -> None:
    """Writes a workbook if `path` ends in .xlsx, and otherwise CSV."""
    rows = [[r.name, r.entry, r.exit, *(cell_of(getattr(r, k)) for k in _LISTS)] for r in routes]
    write_table(path, [column.name for column in _COLUMNS], rows)


def cell_of(items: Mapping[str, str] | Iterable[str]) -> str:
    """Returns names, or points with their lies, between commas. A name with one is quoted."""
    words = map(" ".join, items.items()) if isinstance(items, Mapping) else items
    quoted = ('"' + w.replace('"', '""') + '"' if re.search('[,"\n]', w) else w for w in words)
    return ", ".join(quoted)


def read_routes(source: Source) -> list[TableRoute]:
    """Reads a user's route table. A column that it lacks counts as empty."""
    table, routes, rows = read_table(source, _COLUMNS, strict=False), [], dict[str, int]()
    for row in table.rows:
        name = row["route"]
        if name and rows.setdefault(name, row.number) != row.number:
            table.report(row, "route", f"{name!r} is already in row {rows[name]}")
        lists: dict[str, Any] = {key: _names(row[key]) for key in NAME_COLUMNS}
        lists |= {key: _lies(table, row, key) for key in LIE_COLUMNS}
        routes.append(TableRoute(SignalRoute(name, row["entry"], row["exit"], **lists), row.number))
    if not routes:
        table.report(None, "", "has no routes")
    if table.problems:
        raise InputError(in_file_order(table.problems))
    return routes


def _names(cell: str | None) -> tuple[str, ...]:
    lines = csv.reader(io.StringIO(cell or "", newline=None), skipinitialspace=True)
    return tuple(word.strip() for line in lines for word in line if word.strip())


def _lies(table: SheetTable, row: Row, column: str) -> dict[str, Lie]:
    lies: dict[str, Lie] = {}
    for item in _names(row[column]):
        if not (found := _LYING.fullmatch(item)):
            table.report(row, column, f"{item!r} needs its lie, as in 'P1 normal' or 'P1 R'")
            continue
        lie: Lie = "normal" if found[2][0] in "nN" else "reverse"
        if lies.setdefault(found[1], lie) != lie:
            table.report(row, column, f"{found[1]} cannot be both normal and reverse")
    return lies
