"""A network as an importer gathers it: rows that still know their place in the other format."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from railmodel.errors import Problem
from railmodel.files.document import validate
from railmodel.network.checks import NAME_SPACES
from railmodel.network.elements import End
from railmodel.network.model import Network
from railmodel.reading import warn
from railmodel.schema import Location

_TRACK_KEYS = "track", "other_track", "branch"


class Origin(NamedTuple):
    """An element of the other format."""

    id: str
    name: str
    place: str  # such as "line 12, switch sw1"


class EndOf(NamedTuple):
    track: str  # its id
    end: End


@dataclass
class _Row:
    origin: Origin
    fields: dict[str, Any]


class NetworkDraft:
    """Gathers the rows of a network, which name tracks by id, and notes what is not used."""

    def __init__(self, file: str) -> None:
        self.file, self.name = file, ""
        self._tables: dict[str, list[_Row]] = defaultdict(list)
        self._ends_m: dict[EndOf, float] = {}
        self._problems: list[Problem] = []
        self._remarks: dict[str, list[str]] = defaultdict(list)

    def add(self, table: str, origin: Origin, **fields: Any) -> None:
        """Adds a row to one of `Network`'s tables. Give no `name`: it comes from the origin."""
        self._tables[table].append(_Row(origin, fields))
        if table == "tracks":
            self._ends_m[EndOf(origin.id, "start")] = fields["from_m"]
            self._ends_m[EndOf(origin.id, "end")] = fields["to_m"]

    def link(self, origin: Origin, one: EndOf, other: EndOf) -> None:
        ends = {"end": one.end, "other_track": other.track, "other_end": other.end}
        self.add("links", origin, track=one.track, **ends)

    def points(
        self, origin: Origin, toe: EndOf, normal: EndOf, reverse: EndOf, **fields: Any
    ) -> None:
        """Adds points at which three track ends meet. Their tracks must have been added."""
        self.link(origin, toe, normal)
        fields |= {"facing": "up" if toe.end == "end" else "down"}
        fields |= {"branch": reverse.track, "branch_end": reverse.end}
        self.add("points", origin, track=toe.track, at_m=self._ends_m.get(toe, 0.0), **fields)

    def crossing(
        self,
        origin: Origin,
        first: tuple[EndOf, EndOf],
        second: tuple[EndOf, EndOf],
        turns: tuple[bool, bool] = (False, False),
    ) -> None:
        """Adds a crossing of two straight ways, each given from the same side to the other.

        `turns` is whether a slip joins `first[0]` to `second[1]`, and `first[1]` to `second[0]`.
        """
        self.link(origin, *first)
        self.link(origin, *second)
        one, other = first[0], second[0]
        directions = ("up", "down") if one.end == "end" else ("down", "up")
        self.add(
            "crossings",
            origin,
            track=one.track,
            at_m=self._ends_m.get(one, 0.0),
            other_track=other.track,
            other_at_m=self._ends_m.get(other, 0.0),
            opposed=one.end != other.end,
            slips=[way for way, turn in zip(directions, turns, strict=True) if turn],
        )

    def refuse(self, place: str, cause: str) -> None:
        """Notes a fault of the file. `finish` raises them all together."""
        self._problems.append(Problem(place, cause, self.file))

    def leave_out(self, what: str, place: str) -> None:
        """Notes something that the network cannot hold, such as "a distant signal"."""
        self._remarks[f"not used: {what}"].append(place)

    def assume(self, what: str, place: str) -> None:
        """Notes something that the file does not say, and that is taken to be so."""
        self._remarks[f"assumed: {what}"].append(place)

    def finish(self) -> Network:
        """Returns the network, and warns once of each kind of thing left out or assumed."""
        for what, places in self._remarks.items():
            more = f" (and {len(places) - 1} more)" if len(places) > 1 else ""
            warn(Problem(places[0], what + more, self.file))
        data: dict[str, Any] = {"name": self.name[:200], "tracks": []}
        names = self._names()
        tracks = {row.origin.id: names[id(row)] for row in self._tables["tracks"]}
        for table, rows in self._tables.items():
            data[table] = [
                ({"name": names[id(row)]} if id(row) in names else {})
                | {k: tracks.get(v, v) if k in _TRACK_KEYS else v for k, v in row.fields.items()}
                for row in rows
            ]
        return validate(Network, data, self._locate, self._problems)

    def _names(self) -> dict[int, str]:
        """An element keeps its name, or takes its id if the name is missing or is not its alone."""
        names = {}
        for tables in NAME_SPACES:
            rows = [row for table in tables for row in self._tables[table]]
            uses = Counter(word for row in rows for word in {row.origin.name, row.origin.id})
            for row in rows:
                own, name, _ = row.origin
                names[id(row)] = name if name and uses[name] == 1 else own or name
        return names

    def _locate(self, location: Location, cause: str) -> Problem:
        if len(location) < 2:
            return Problem(".".join(map(str, location)), cause, self.file)
        table, index, *keys = location
        if cause.startswith("must") and keys:  # a fault of one value, which the cause does not name
            cause = f"{keys[-1]} {cause}"
        return Problem(self._tables[str(table)][int(index)].origin.place, cause, self.file)
