"""A line's limits, lowered by any speeds in its tables of curves, tunnels or platforms."""

import math
import shlex
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from railmodel.files.alignment.checks import check_joins, check_reach
from railmodel.files.alignment.equations import JOIN_M
from railmodel.files.alignment.sections import (
    CURVES,
    LIMITS,
    Entry,
    Listing,
    closed,
    entry_of,
    in_order,
)
from railmodel.files.alignment.travel import Travel
from railmodel.files.tables import SheetTable
from railmodel.schema import FASTEST_KMH


def limits_of(found: Sequence[Listing], travel: Travel) -> list[Entry]:
    general = [listing for listing in found if not _is_local(listing.table)]
    general = _without_station_speeds(general)
    entries = in_order(map(travel.sections, general or found))
    if entries and not general and not _cover(entries, travel.stops_m):
        cause = "gives speeds for parts of the line only; the rest needs a table headed "
        entries[0].table.report(None, "limit", cause + "From and Limit")
        return entries
    check_joins(LIMITS, entries, travel.sign)
    if not travel.is_in_doubt:
        check_reach(LIMITS, entries, travel.stops_m, must_start=False)
    local = [listing for listing in found if general and _is_local(listing.table)]
    speeds = [entry for listing in local for entry in _speeds(listing, travel)]
    return _lowered([entry for entry in entries if entry.is_sound], speeds)


def _is_local(table: SheetTable) -> bool:
    """Whether a table's speeds could be those of its curves, tunnels or platforms alone."""
    if "gradient" in table:
        return False
    if "station" in table:
        return "from" in table and "to" in table
    return "radius" in table or "air factor" in table


def _without_station_speeds(general: list[Listing]) -> list[Listing]:
    """Report speeds at stations that lie among another table's limits, as they have no extent."""
    others = [each for each in general if "station" not in each.table]
    ends_m = [e.end_m for each in others for e in each.entries if e.end_m is not None]
    places_m = [*ends_m, *(start_m for each in others for start_m in each.starts_m)]
    low_m, high_m = min(places_m, default=math.inf), max(places_m, default=-math.inf)
    kept = []
    for listing in general:
        table, starts_m = listing.table, listing.starts_m
        if "station" in table and starts_m and min(starts_m) < high_m and max(starts_m) > low_m:
            cause = "gives speeds at stations, but not where they start and end; add From and To "
            option = shlex.quote(table.headings["limit"].text)
            table.report(None, "limit", f"{cause}for the platforms, or give --ignore {option}")
        else:
            kept.append(listing)
    return kept


def _cover(entries: list[Entry], stops_m: Sequence[float]) -> bool:
    ends_m = [*stops_m[:1], *(entry.end_m for entry in entries)]
    starts_m = [*(entry.start_m for entry in entries), *stops_m[-1:]]
    joins = zip(ends_m, starts_m, strict=True) if stops_m else ()
    return not any(end_m is not None and start_m > end_m + JOIN_M for end_m, start_m in joins)


def _speeds(listing: Listing, travel: Travel) -> list[Entry]:
    """A table's speeds, each of which ends with its own row, though the next row gives none."""
    table, like = listing.table, listing.entries[0]
    rows = (r for r in table.rows if not all(map(r.is_empty, ("limit", "radius", "air factor"))))
    every = [entry_of(table, row, "limit", like.start_column, like.end_column) for row in rows]
    sections = closed(travel.sections(replace(listing, entries=every)), None)
    speeds = [entry for entry in sections if entry.is_sound]
    if "station" in table:
        check_joins(CURVES, speeds, travel.sign)
    return speeds


def _lowered(limits: Sequence[Entry], speeds: Sequence[Entry]) -> list[Entry]:
    """The limits, cut where a local speed starts or ends, with the lowest in each part."""
    if not limits or not speeds:
        return list(limits)
    starts_m = [entry.start_m for entry in limits]
    ends_m = (entry.end_m for entry in speeds if entry.end_m is not None)
    edges_m = {*starts_m, *(entry.start_m for entry in speeds), *filter(math.isfinite, ends_m)}
    waiting = sorted(speeds, key=lambda entry: entry.start_m, reverse=True)
    active: list[Entry] = []
    steps: list[Entry] = []
    for edge_m in sorted(edges_m):
        while waiting and waiting[-1].start_m <= edge_m:
            active.append(waiting.pop())
        active = [entry for entry in active if entry.end_m is None or entry.end_m > edge_m]
        limit = limits[max(0, bisect_right(starts_m, edge_m) - 1)]
        # A speed beyond the range is put first, so that `Line` reports it.
        lowest = min((limit, *active), key=lambda e: (e.value <= FASTEST_KMH, e.value))
        is_own_start = lowest is limit and limit.start_m == edge_m
        if not steps or steps[-1].value != lowest.value or is_own_start:
            steps.append(replace(lowest, start_m=edge_m))
    return steps
