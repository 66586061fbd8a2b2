"""The checks between rows, worded in the user's own units and values."""

from collections.abc import Sequence
from itertools import pairwise

from railmodel.files.alignment.equations import JOIN_M
from railmodel.files.alignment.sections import LIMITS, Entry, SectionKind
from railmodel.files.quantities import LENGTH
from railmodel.reading import warn


def check_stations(stations: Sequence[Entry], sign: int) -> None:
    for above, entry in pairwise(stations):
        if entry.start_m <= above.start_m:
            entry.report(None, _out_of_order(above, entry, sign))
            return
    if all(station.is_sound for station in stations):
        check_spacing(stations, "spacing", "the stations")


def check_spacing(points: Sequence[Entry], column: str, noun: str) -> None:
    """Check a column of distances against the chainage: each is to the next point, or the last."""

    def mismatches(side: int) -> list[tuple[Entry, float]]:
        steps = ((pair[side], abs(pair[1].start_m - pair[0].start_m)) for pair in pairwise(points))
        given = ((entry, step_m) for entry, step_m in steps if entry.row[column] is not None)
        return [(e, step_m) for e, step_m in given if not LENGTH.agree(step_m, e.row[column])]

    sides = [side for side in (0, 1) if points and points[-side].row[column]] or [0, 1]
    for entry, step_m in min(map(mismatches, sides), key=len):
        said, found = entry.table.shown(entry.row, column), entry.table.express(column, step_m)
        entry.report(column, f"is {said}, but by their chainage {noun} are {found} apart")


def check_joins(kind: SectionKind, entries: Sequence[Entry], sign: int) -> None:
    """Report sections that overlap, and gaps between limits or between gradients."""
    for entry in entries:
        if entry.end_m is not None and entry.end_m <= entry.start_m:
            entry.report(entry.end_column, "must end beyond its start")
    for above, entry in pairwise(entries):
        gap_m = 0.0 if above.end_m is None else entry.start_m - above.end_m
        is_second_row = above is entries[0] and above.table is entry.table
        if entry.start_m <= entries[0].start_m and not is_second_row:
            cause = f"the {kind.key} start again here; if they are another track's, leave one "
            entry.report(None, cause + "table out with --ignore")
        elif above.end_m is None and entry.start_m <= above.start_m:
            entry.report(None, _out_of_order(above, entry, sign))
        elif kind.plain and gap_m < -JOIN_M:
            entry.report(None, f"overlaps the one before it, which ends {_end(above)}")
        elif not kind.plain and abs(gap_m) > JOIN_M:
            fault = "a gap" if gap_m > 0 else "an overlap"
            cause = f"{fault} of {entry.express(abs(gap_m))} in the {kind.key}: "
            entry.report(None, cause + f"row {above.row.number} ends {_end(above)}")


def check_reach(
    kind: SectionKind, entries: Sequence[Entry], stops_m: Sequence[float], must_start: bool
) -> None:
    """Report limits or gradients that miss the last stop or, with `must_start`, the first."""
    if not entries or not stops_m:
        return
    first, last = entries[0], entries[-1]
    if last.end_m is not None and last.end_m < stops_m[-1] - JOIN_M:
        cause = f"a gap of {last.express(stops_m[-1] - last.end_m)} in the {kind.key}: "
        last.report(last.end_column, cause + "they end before the last stop")
    if first.start_m > stops_m[0] + JOIN_M and must_start:
        cause = f"a gap of {first.express(first.start_m - stops_m[0])} in the {kind.key}: "
        first.report(None, cause + "they start after the first stop")
    elif first.start_m > stops_m[0] + JOIN_M:
        behind = "this limit holds" if kind is LIMITS else "the track is level"
        cause = f"starts after the first stop, so it is assumed that {behind} behind it"
        warn(first.problem(None, cause))


def _out_of_order(above: Entry, entry: Entry, sign: int) -> str:
    before, after = (each.table.written(each.row, each.start_column) for each in (above, entry))
    is_turned = above.table is entry.table and above.row.number > entry.row.number
    more, where = "greater" if sign > 0 else "less", "below" if is_turned else "before"
    return f"{after} must be {more} than the {before} {where} it"


def _end(entry: Entry) -> str:
    if entry.end_column and entry.end_column not in ("length", entry.start_column):
        return f"at {entry.table.shown(entry.row, entry.end_column)}"
    return f"{entry.express((entry.end_m or 0) - entry.start_m)} after its start"
