"""Putting an alignment's tables in the order and the direction of travel.

A gradient is positive uphill from its section's start to its end, so it changes sign where the
train runs through a table the other way.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from railmodel.files.alignment.equations import JOIN_M
from railmodel.files.alignment.sections import (
    GRADIENTS,
    STATIONS,
    Entry,
    Listing,
    SectionKind,
    closed,
)
from railmodel.files.direction import BACKWARDS_HINT, chainage_direction, falls
from railmodel.reading import warn


class Travel:
    """Turns distance along rising chainage into position, which grows as the train runs.

    `surplus_m` is by how much the far end's distance exceeds its chainage.
    """

    def __init__(
        self, found: Mapping[SectionKind, Sequence[Listing]], surplus_m: float, file: str
    ) -> None:
        starts = ([x for listing in each for x in listing.starts_m] for each in found.values())
        self._stops_m, limits, *others = starts
        self._told = chainage_direction(self._stops_m, limits, others, file)
        self.sign = -1 if self._told == "falling" else 1
        self._surplus_m = surplus_m
        self.stops_m = sorted(map(self.position_m, self._stops_m))
        against = [each for own in found.values() for each in own if self._is_against(each)]
        evident = {self._evident_way(each) for each in against if each.kind is not STATIONS} - {0}
        self._usual_way = evident.pop() if len(evident) == 1 else 0
        self.is_in_doubt = bool(against) and not self._told
        if self.is_in_doubt:
            cause = f"chainage descends; {BACKWARDS_HINT}; if the train runs towards lower "
            against[0].entries[:2][-1].report(None, cause + "chainage, give --chainage falling")

    def position_m(self, distance_m: float) -> float:
        """The position at a distance. The first places keep their chainage, negated if it falls."""
        return distance_m if self.sign > 0 else 0 + round(self._surplus_m - distance_m, 9)

    def stations(self, listing: Listing) -> list[Entry]:
        return self._placed(listing.entries[:: -1 if self._is_against(listing) else 1])

    def sections(self, listing: Listing) -> list[Entry]:
        """A table's sections as a train meets them."""
        way = self._way(listing)
        listed = listing.entries[:: -1 if listing.order == -way else 1]
        entries = [_with_length(e, way) if e.end_column == "length" else e for e in listed]
        if listing.marked_end_m is not None and entries[-1].end_m is None:
            entries[-1] = replace(entries[-1], end_m=listing.marked_end_m)
        if way == self.sign:
            return self._placed(entries)
        if listing.kind is GRADIENTS and self._told:
            cause = "runs against the train, so its rises are read as falls, and its falls as rises"
            warn(listing.table.problem(None, "gradient", cause))
        far_m = max(self._stops_m, key=lambda stop_m: way * stop_m, default=math.nan)
        ended = closed(entries, far_m if way * (far_m - entries[-1].start_m) > 0 else None)
        return self._placed([_turned(e, listing.kind) for e in ended[::-1] if e.end_m is not None])

    def may_be_misplaced(self, listing: Listing) -> bool:
        """Whether a table that starts late may rather be one that was read the wrong way round."""
        is_contrary = bool(self._told) and self._evident_way(listing) == -self._way(listing)
        return is_contrary or self._is_against(listing)

    def _placed(self, entries: list[Entry]) -> list[Entry]:
        if self.sign > 0:
            return entries
        ends_m = (None if e.end_m is None else self.position_m(e.end_m) for e in entries)
        return [
            replace(entry, start_m=self.position_m(entry.start_m), end_m=end_m)
            for entry, end_m in zip(entries, ends_m, strict=True)
        ]

    def _is_against(self, listing: Listing) -> bool:
        """Whether a table is listed, or runs, against the direction of travel."""
        if listing.kind is STATIONS:
            return falls([self.sign * start_m for start_m in listing.starts_m])
        return -self.sign in (listing.order, listing.stated_way)

    def _way(self, listing: Listing) -> int:
        """1 if a table's sections run towards higher chainage, and else -1.

        Without ends, a value holds down the page. The exception is a table that descends where
        chainage rises: unless something shows otherwise, it is only listed backwards.
        """
        if way := listing.stated_way:
            return way
        if listing.order > 0 or listing.order == self.sign:
            return listing.order
        evident = self._evident_way(listing) if self._told or listing.order else 0
        return evident or self._usual_way or self.sign

    def _evident_way(self, listing: Listing) -> int:
        """The stated way, or else the only one in which a first section starts at an end stop."""
        if (way := listing.stated_way) or listing.kind.plain or not self._stops_m:
            return way
        lowest_m, highest_m = min(self._stops_m) + JOIN_M, max(self._stops_m) - JOIN_M
        starts_low = any(entry.start_m <= lowest_m for entry in listing.entries)
        # A 0 without a length may only say that the gradients end there.
        sections = (entry for entry in listing.entries if entry.value or entry.end_column)
        starts_high = any(entry.start_m >= highest_m for entry in sections)
        return starts_low - starts_high


def _with_length(entry: Entry, way: int) -> Entry:
    length_m = math.nan if entry.row["length"] is None else entry.row["length"]
    return replace(entry, end_m=round(entry.start_m + way * length_m, 6))


def _turned(entry: Entry, kind: SectionKind) -> Entry:
    return replace(
        entry,
        value=0 - entry.value if kind is GRADIENTS and entry.value else entry.value,
        start_m=math.nan if entry.end_m is None else entry.end_m,
        start_column="to" if entry.end_column == "to" else entry.start_column,
        end_m=entry.start_m,
        end_column=entry.start_column,
    )
