"""Lines whose chainage falls.

Positions must grow in the direction of travel, so falling chainage is negated, as it is in
`Line.reversed`. Rows that are merely listed backwards are turned round, but only when asked.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from railmodel.errors import Problem
from railmodel.files.document import Locator
from railmodel.reading import read_options, warn
from railmodel.schema import Location, number_in

_LISTS = ("stations", "limits", "gradients", "curves", "tunnels")
_POSITIONS = ("stop_m", "from_m", "to_m", "end_m")
_HINT = "; if the rows are listed backwards give --chainage rising, or if the train runs towards "
_HINT += "lower chainage, --chainage falling"


def falls(positions: Sequence[float | None]) -> bool:
    known = [position for position in positions if position is not None]
    return len(known) > 1 and all(after < before for before, after in pairwise(known))


def orient(data: Any, locate: Locator) -> tuple[Any, Locator]:
    """A line's raw data with positions that grow, and a locator to match."""
    if not isinstance(data, dict):
        return data, locate
    lists = {key: data[key] for key in _LISTS if isinstance(data.get(key), list)}
    asked = read_options().chainage
    if asked == "falling" or (asked is None and _all_fall(lists, locate)):
        data = _negated(data) | {key: list(map(_negated, rows)) for key, rows in lists.items()}
        lists = {key: data[key] for key in lists}
    backwards = {key: rows for key, rows in lists.items() if falls(_starts(rows))}
    if asked:
        data = data | {key: rows[::-1] for key, rows in backwards.items()}

    def locate_as_listed(location: Location, cause: str) -> Problem:
        if len(location) > 1 and location[0] in backwards and isinstance(location[1], int):
            if asked:
                index = len(backwards[str(location[0])]) - 1 - location[1]
                location = (location[0], index, *location[2:])
            elif location[1] == 1 and cause.endswith("before it"):
                cause += _HINT
        return locate(location, cause)

    return data, locate_as_listed


def _all_fall(lists: dict[str, list[Any]], locate: Locator) -> bool:
    """Stations alone may have been swapped by mistake, so the other rows must bear them out."""
    stops, limits = _starts(lists.get("stations", [])), _starts(lists.get("limits", []))
    if not (falls(stops) and limits and limits[0] > (stops[0] + stops[-1]) / 2):
        return False
    if not all(falls(_starts(rows)) for rows in lists.values() if len(rows) > 1):
        return False
    cause = (
        "chainage falls, so the train is taken to run towards lower chainage, with gradients "
        "positive uphill that way, and positions are reported negated; give --chainage falling "
        "to confirm, or --chainage rising if the rows are only listed backwards"
    )
    warn(locate((), cause))
    return True


def _starts(rows: list[Any]) -> list[float]:
    starts = (number_in(row, key) for row in rows for key in ("stop_m", "from_m"))
    return [start for start in starts if start is not None]


def _negated(row: Any) -> Any:
    if not isinstance(row, dict):
        return row
    return row | {key: 0 - x for key in _POSITIONS if (x := number_in(row, key)) is not None}
