"""Gradients from levels at points of intersection, and the check of one against the other."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from railmodel.files.alignment.checks import check_spacing
from railmodel.files.alignment.sections import KINDS, Entry, entry_of, in_order
from railmodel.files.alignment.travel import Travel
from railmodel.files.quantities import GRADIENT
from railmodel.files.tables import Row, SheetTable
from railmodel.reading import warn
from railmodel.units import PERMILLE

_ROUNDING_M = 0.02  # of the difference between two levels
_VERTICAL_CURVE_M = 0.5  # how far the rail at a station may lie from the straight gradients


class _Rise(NamedTuple):
    row: Row
    column: str
    from_m: float
    to_m: float
    rise_m: float


def slopes_of(table: SheetTable, travel: Travel) -> list[Entry]:
    """The gradients that a table's levels give, in the order of travel."""
    slopes, place = [], _place(table)
    for row, column, from_m, to_m, rise_m in _rises(table):
        if from_m == to_m:
            table.report(row, column, "is a second level at the same chainage")
            continue
        permille = 0 + round(travel.sign * rise_m / (to_m - from_m) / PERMILLE, 9)
        start_m, end_m = sorted(map(travel.position_m, (from_m, to_m)))
        slopes.append(Entry(table, row, column, permille, start_m, place, end_m, place))
    return slopes[::-1] if slopes and slopes[-1].start_m < slopes[0].start_m else slopes


def as_gradients(slopes: Sequence[list[Entry]]) -> list[Entry]:
    """The line's gradients from its tables of levels. Levels at stations are a last resort."""
    found = [each for each in slopes if each]
    if detailed := [each for each in found if not _are_at_stations(each[0].table)]:
        return in_order(detailed)
    for each in found:
        cause = "gives the only gradients, so the track is taken to be straight from station to "
        warn(each[0].table.problem(None, "level", cause + "station"))
    return in_order(found)


def check_against(
    slopes: Sequence[Entry], gradients: Sequence[Entry], stops_m: Sequence[float]
) -> None:
    """Report the first place at which one table's levels and the gradients disagree."""
    starts_m = [entry.start_m for entry in gradients]
    last_m = math.inf if gradients[-1].end_m is None else gradients[-1].end_m
    climbs_mm = (a.value * (b.start_m - a.start_m) for a, b in pairwise(gradients))
    heights_mm = list(accumulate(climbs_mm, initial=0.0))

    def height_mm(x_m: float) -> float:
        x_m = max(starts_m[0], min(x_m, last_m))
        index = bisect_right(starts_m, x_m) - 1
        return float(heights_mm[index] + gradients[index].value * (x_m - starts_m[index]))

    for slope in slopes:
        start_m, end_m = slope.start_m, slope.end_m
        if end_m is None or end_m <= stops_m[0] or start_m >= stops_m[-1]:
            continue
        mean = (height_mm(end_m) - height_mm(start_m)) / (end_m - start_m)
        apart_m = abs(mean - slope.value) * PERMILLE * (end_m - start_m)
        slack_m = _VERTICAL_CURVE_M if "station" in slope.table else _ROUNDING_M
        if apart_m > slack_m and not GRADIENT.agree(mean, slope.value):
            other = gradients[max(0, bisect_right(starts_m, start_m) - 1)]
            unit = other.column == "gradient" and other.table.unit(other.row, "gradient")
            said, given = (GRADIENT.express(round(x, 2), unit or "‰") for x in (slope.value, mean))
            cause = f"the levels make a gradient of {said} up to here, but the gradients give "
            slope.report(slope.column, cause + given)
            return


def _are_at_stations(table: SheetTable) -> bool:
    """Whether a table has levels only where it has stations, and so may miss what lies between."""
    levelled = (row for row in table.rows if row["level"] is not None)
    return "level" in table and all(row["station"] for row in levelled)


def _place(table: SheetTable) -> str:
    order = ("chainage", "centre", "from") if "level" in table else ("from", "chainage", "centre")
    return next(column for column in order if column in table)


def _rises(table: SheetTable) -> Iterator[_Rise]:
    column = next((c for c in ("end level", "rise", "fall") if c in table), None)
    if column and "to" not in table:
        table.report(None, column, "needs a column of To beside it")
    elif column == "end level" and "start level" not in table:
        yield from _rises_between_points(table, column, "to")
    elif column:
        yield from _rises_of_sections(table, column)
    if "level" in table:
        yield from _rises_between_points(table, "level", _place(table))


def _rises_between_points(table: SheetTable, column: str, place: str) -> Iterator[_Rise]:
    is_alone = not any(kind.column in table for kind in KINDS)
    for row in table.rows:
        for needed in (column, place) if is_alone or row[column] is not None else ():
            if row.is_empty(needed):
                table.report(row, needed, "is empty")
    points = [e for row in table.rows if (e := entry_of(table, row, column, place, None)).is_sound]
    if is_alone and len(table.rows) == 1:
        table.report(table.rows[0], column, "one level gives no gradient")
    if is_alone and "to" not in table:
        check_spacing(points, "length", "the points")
    for above, point in pairwise(points):
        yield _Rise(point.row, column, above.start_m, point.start_m, point.value - above.value)


def _rises_of_sections(table: SheetTable, column: str) -> Iterator[_Rise]:
    start = _place(table)
    for above, row in pairwise(table.rows):
        left_m, right_m = above["end level"], row["start level"]
        is_joined = above["to"] == row[start] and None not in (left_m, right_m)
        if is_joined and abs(left_m - right_m) > _ROUNDING_M:
            cause = f"is {table.shown(row, 'start level')}, but row {above.number} ends at "
            table.report(row, "start level", cause + table.shown(above, "end level"))
    for row in table.rows:
        rises_m = []
        if row["rise"] is not None or row["fall"] is not None:
            rises_m.append((row["rise"] or 0) - abs(row["fall"] or 0))
        if None not in (row["start level"], row["end level"]):
            rises_m.append(row["end level"] - row["start level"])
        if rises_m and None not in (row[start], row["to"]):
            if abs(rises_m[0] - rises_m[-1]) > _ROUNDING_M:
                table.report(row, column, "the levels do not differ by the row's rise or fall")
            yield _Rise(row, column, row[start], row["to"], rises_m[-1])
        elif not row.faulty:
            table.report(row, column, "needs both its chainages, and its levels or its rise")
