"""Lines whose chainage descends down the page.

Either the train runs towards lower chainage, or the rows are merely listed backwards. Positions
must grow in the direction of travel, so the first kind is negated, as in `Line.reversed`, and the
second is turned round.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from railmodel.errors import Problem
from railmodel.files.document import Locator
from railmodel.reading import Chainage, read_options, warn
from railmodel.schema import Location, number_in

BACKWARDS_HINT = "if the rows are only listed backwards, give --chainage rising"

_LISTS = ("stations", "limits", "gradients", "curves", "tunnels")
_POSITIONS = ("stop_m", "from_m", "to_m", "end_m")


def falls(positions: Iterable[float | None]) -> bool:
    known = [position for position in positions if position is not None]
    return len(known) > 1 and all(after < before for before, after in pairwise(known))


def chainage_direction(
    stops: Sequence[float], limits: Sequence[float], others: Iterable[Sequence[float]], file: str
) -> Chainage | None:
    """What the user said, or else what descending lists show; None for an ordinary line.

    The limits tell: one of them starts where the train does. Stations alone may have been swapped
    by mistake, so the other lists must bear them out.
    """
    if asked := read_options().chainage:
        return asked
    lists = [starts for starts in (limits, *others) if len(starts) > 1]
    if not (falls(stops) and limits and all(map(falls, lists))):
        return None
    short_of_top_m, short_of_bottom_m = max(0, stops[0] - limits[0]), max(0, limits[-1] - stops[-1])
    if short_of_top_m < short_of_bottom_m:
        cause = (
            "chainage descends, so the train is taken to run towards lower chainage, with "
            "gradients positive uphill that way and positions negated but in traces; give "
            f"--chainage falling to confirm, or, {BACKWARDS_HINT}"
        )
        warn(Problem("", cause, file))
        return "falling"
    if short_of_top_m > short_of_bottom_m and lists:
        cause = (
            "chainage descends, and the rows are taken to be listed backwards; give --chainage "
            "rising to confirm, or --chainage falling if the train runs towards lower chainage"
        )
        warn(Problem("", cause, file))
        return "rising"
    return None


def orient(data: Any, locate: Locator) -> tuple[Any, Locator]:
    """A line's raw data with positions that grow, and a locator to match."""
    if not isinstance(data, dict) or data.get("negated") is True:
        return data, locate
    lists = {key: data[key] for key in _LISTS if isinstance(data.get(key), list)}
    stops, limits, *others = (_starts(lists.get(key, [])) for key in _LISTS)
    chainage = chainage_direction(stops, limits, others, locate((), "").file)
    if chainage == "falling":
        negated = {key: [*map(_negated, rows)] for key, rows in lists.items()}
        return _negated(data) | negated | {"negated": True}, locate
    backwards = {key: rows for key, rows in lists.items() if falls(_starts(rows))}
    if chainage == "rising":
        data = data | {key: rows[::-1] for key, rows in backwards.items()}

    def locate_as_listed(location: Location, cause: str) -> Problem:
        key, index = (*location, "", "")[:2]
        if key in backwards and isinstance(index, int) and chainage:
            location = (key, len(backwards[str(key)]) - 1 - index, *location[2:])
        elif key in backwards and index == 1 and cause.endswith("before it"):
            cause += f"; {BACKWARDS_HINT}"
        return locate(location, cause)

    return data, locate_as_listed


def _starts(rows: list[Any]) -> list[float]:
    """The rows' positions; none if any row lacks one, since the rest would prove little."""
    found = (number_in(row, key) for row in rows for key in ("stop_m", "from_m"))
    starts = [start for start in found if start is not None]
    return starts if len(starts) == len(rows) else []


def _negated(row: Any) -> Any:
    if not isinstance(row, dict):
        return row
    return row | {key: 0 - x for key in _POSITIONS if (x := number_in(row, key)) is not None}
