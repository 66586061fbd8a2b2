"""Chainage equations, and the true distances that follow from them.

An equation gives one place two numbers: back and ahead. Where ahead is the greater (a short
chain), the numbers between do not exist. Where it is the less (a long chain), they occur twice.
Here, back and ahead are always in the order of rising chainage.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, product

from railmodel.files.alignment.cells import ChainageMark, chain_of
from railmodel.files.alignment.columns import BREAKS, POSITIONS
from railmodel.files.quantities import LENGTH
from railmodel.files.tables import Row, SheetTable

JOIN_M = 0.002  # places meet if they are this close: what rounding to millimetres leaves


@dataclass(frozen=True)
class _Stated:
    back_m: float
    ahead_m: float
    table: SheetTable
    row: Row
    column: str


@dataclass
class _Slot:
    """A cell that holds a position, with every distance that it could mean."""

    row: Row
    column: str
    distances_m: list[float]


class Chain:
    """Turns chainage into distance, which is equal to it before the first equation."""

    def __init__(self, tables: Sequence[SheetTable]) -> None:
        readers = ((table, _listed if lists_breaks(table) else _in_cells) for table in tables)
        stated = [each for table, read in readers for each in read(table)]
        self.equations = _in_order(stated)
        steps = (back_m - ahead_m for back_m, ahead_m in self.equations)
        self.offsets_m = [round(offset, 6) for offset in accumulate(steps, initial=0.0)]
        self._backs_m = [back_m for back_m, _ in self.equations]
        self._aheads_m = [ahead_m for _, ahead_m in self.equations]

    def measure(self, table: SheetTable) -> None:
        """Replace each of a table's positions with its distance."""
        columns = [c for c in ("from", "chainage", "centre", "to") if c in table]
        slots = [
            _Slot(row, column, self._distances_m(row[column]))
            for row in table.rows
            for column in columns
            if row[column] is not None and (self.equations or isinstance(row[column], ChainageMark))
        ]
        _narrow([slot for slot in slots if slot.distances_m], table)
        for slot in slots:
            row, column = slot.row, slot.column
            if len(slot.distances_m) == 1:
                row.values[column] = slot.distances_m[0]
                continue
            shown = table.shown(row, column)
            cause = f"{shown} lies in a short chain, so there is no such place"
            if slot.distances_m:
                cause = f"{shown} occurs twice, in a long chain; write back or ahead after it"
            table.reject(row, column, cause)

    def _distances_m(self, value: float | ChainageMark) -> list[float]:
        """The distances that a chainage can mean: none in a short chain, two in a long one."""
        if not isinstance(value, ChainageMark):
            first = bisect_left(self._backs_m, value - JOIN_M)
            last = bisect_right(self._aheads_m, value + JOIN_M)
            return [round(value + offset_m, 6) for offset_m in self.offsets_m[first : last + 1]]
        if value.back_m is not None and value.ahead_m is not None:
            on_back, on_ahead = self._distances_m(value.back_m), self._distances_m(value.ahead_m)
            return _common(on_back, on_ahead)[:1] or on_back[:1]
        if value.back_m is not None:
            return self._distances_m(value.back_m)[:1]
        return self._distances_m(value.ahead_m or 0.0)[-1:]


def lists_breaks(table: SheetTable) -> bool:
    return any(column in table for column in BREAKS)


def _listed(table: SheetTable) -> Iterator[_Stated]:
    """The equations of a table of chain breaks."""
    place = next(column for column in ("back", *POSITIONS) if column in table)
    for row in (row for row in table.rows if not row.faulty):
        given, excess_m = row[place], _excess_m(row)
        back, ahead = given, row["ahead" if place == "back" else "to"]
        if isinstance(given, ChainageMark):
            back, ahead = given.back_m, given.ahead_m
        if ahead is None and back is not None and excess_m is not None:
            ahead = round(back - excess_m, 6)
        if not (isinstance(back, float) and isinstance(ahead, float)):
            table.report(row, place, "needs the chainage back, and that ahead or a kind and length")
            continue
        if not _bears_out(row, back - ahead):
            kind = "long" if back > ahead else "short"
            length = table.express(place, abs(back - ahead))
            cause = f"the chainages make a {kind} chain of {length}"
            table.report(row, place, f"{cause}, but the rest of the row does not")
        yield _Stated(back, ahead, table, row, place)


def _bears_out(row: Row, excess_m: float) -> bool:
    """Whether a row's kind and length of chain agree with its two chainages."""
    stated_m, sign = _excess_m(row), chain_of(row["type"] or "") or 0
    return (
        (stated_m is None or LENGTH.agree(stated_m, excess_m))
        and (row["length"] is None or LENGTH.agree(abs(row["length"]), abs(excess_m)))
        and sign * excess_m >= 0
    )


def _excess_m(row: Row) -> float | None:
    """By how much a row says that the track is longer than its chainage."""
    if row["long chain"] or row["short chain"]:
        return float(abs(row["long chain"] or 0) - abs(row["short chain"] or 0))
    if row["type"] and row["length"] is not None:
        return float((chain_of(row["type"]) or 0) * abs(row["length"]))
    return None


def _in_cells(table: SheetTable) -> Iterator[_Stated]:
    """The equations written in place of a position.

    A table that descends may give the two sides in either order, so the rows must show which.
    """
    cells = [(row, c) for row in table.rows for c in POSITIONS if row[c] is not None]
    plain = [row[column] for row, column in cells if not isinstance(row[column], ChainageMark)]
    descends = len(plain) > 1 and plain[-1] < plain[0]
    for index, (row, column) in enumerate(cells):
        mark = row[column]
        if not isinstance(mark, ChainageMark) or mark.back_m is None or mark.ahead_m is None:
            continue
        before = [r[c] for r, c in cells[index - 1 : index] if (c, column) == ("to", "from")]
        after = [r[c] for r, c in cells[index + 1 : index + 2] if (column, c) == ("to", "from")]
        is_in_row_order = mark.back_m in before or mark.ahead_m in after
        is_against_it = mark.ahead_m in before or mark.back_m in after
        if is_in_row_order == is_against_it if descends else is_against_it:
            cause = "this equation can be read either way; list it in a table headed Back and "
            table.reject(row, column, cause + "Ahead, and write one side here")
        elif descends and is_in_row_order:
            yield _Stated(mark.ahead_m, mark.back_m, table, row, column)
        else:
            yield _Stated(mark.back_m, mark.ahead_m, table, row, column)


def _in_order(stated: list[_Stated]) -> list[tuple[float, float]]:
    """Each equation once, however many tables state it."""
    equations: list[tuple[float, float]] = []
    for each in sorted(stated, key=lambda each: each.back_m):
        pair = (each.back_m, each.ahead_m)
        if each.back_m == each.ahead_m or (equations and math.dist(pair, equations[-1]) <= JOIN_M):
            continue
        if equations and min(pair) <= max(equations[-1]):
            other = " = ".join(each.table.express(each.column, x) for x in equations[-1])
            each.table.report(each.row, each.column, f"overlaps another equation, {other}")
        else:
            equations.append(pair)
    return equations


def _narrow(slots: list[_Slot], table: SheetTable) -> None:
    """Settle positions in a long chain by lengths, by joins, and by the order of the rows."""
    if all(len(slot.distances_m) == 1 for slot in slots):
        return
    way = 1 if slots[-1].distances_m[-1] >= slots[0].distances_m[0] else -1
    is_unbroken = "gradient" in table or ("limit" in table and "radius" not in table)
    pairs = list(pairwise(slots))
    for one, other in (*pairs, *reversed(pairs)):
        length_m = one.row["length"] if one.row is other.row and other.column == "to" else None
        is_join = is_unbroken and (one.column, other.column) == ("to", "from")
        may_touch = one.column != other.column and (one.column, other.column) != ("from", "to")
        fitting = [
            (a, b)
            for a, b in product(one.distances_m, other.distances_m)
            if _fits(way * (b - a), 0.0 if is_join else length_m, may_touch)
        ]
        if fitting:
            one.distances_m = sorted({a for a, _ in fitting})
            other.distances_m = sorted({b for _, b in fitting})


def _fits(step_m: float, length_m: float | None, may_touch: bool) -> bool:
    if length_m is not None:
        return LENGTH.agree(step_m, length_m)
    return step_m > (-JOIN_M if may_touch else JOIN_M)


def _common(some: list[float], others: list[float]) -> list[float]:
    return [one for one in some if any(abs(one - other) <= JOIN_M for other in others)]
