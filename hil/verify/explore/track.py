"""Trains on the track of a junction. A train may be of any length, and move at any time."""

from collections.abc import Iterator
from typing import NamedTuple

from railmodel.junction import PATHS, PLATFORMS, Kind, route_name

APPROACH, LINE = "the approach", "the line"


class ExploredTrain(NamedTuple):
    """A train on its route's places from `tail` to `head`. Place 0 is behind the signal."""

    route: int
    tail: int = 0
    head: int = 0
    committed: bool = False  # it has seen a proceed signal, and may not have stopped since


Trains = frozenset[ExploredTrain]


def platform_name(number: int) -> str:
    return f"platform {number}"


class JunctionTrack:
    def __init__(self, kind: Kind) -> None:
        self.paths = PATHS[kind]
        self.names = [route_name(path.move, path.platform) for path in self.paths]
        self.places: list[tuple[str, ...]] = []  # by route, in running order
        for path in self.paths:
            over, platform = (s.section for s in path.parts), platform_name(path.platform)
            arrives = path.move == "arrive"
            self.places.append((APPROACH, *over, platform) if arrives else (platform, *over, LINE))

    def under(self, train: ExploredTrain) -> tuple[str, ...]:
        return self.places[train.route][train.tail : train.head + 1]

    def occupied(self, trains: Trains) -> set[str]:
        return {place for train in trains for place in self.under(train)}

    def moves(self, trains: Trains) -> Iterator[tuple[str, Trains]]:
        if APPROACH not in self.occupied(trains):
            yield "a train comes within sight of the arrival signal", trains | {ExploredTrain(0)}
        for train in sorted(trains):
            for words, after in self._moves_of(train):
                yield words, trains - {train} | ({after} if after else set())

    def see_signals(self, trains: Trains, proceed: int) -> Trains:
        """Commits each train that stands at a proceed signal to its route, from that instant."""

        def seeing(train: ExploredTrain) -> ExploredTrain:
            ways = range(PLATFORMS) if train.route < PLATFORMS else [train.route]
            shown = [route for route in ways if proceed >> route & 1]
            waits = train.head == 0 and not train.committed
            return ExploredTrain(shown[0], committed=True) if waits and shown else train

        return frozenset(map(seeing, trains))

    def stop(self, trains: Trains, route: int) -> Trains:
        """Brings the trains on `route` to rest. One on the approach may then take either route."""

        def at_rest(train: ExploredTrain) -> ExploredTrain:
            approaching = train.head == 0 and route < PLATFORMS
            return ExploredTrain(0) if approaching else train._replace(committed=False)

        return frozenset(at_rest(train) if train.route == route else train for train in trains)

    def _moves_of(self, train: ExploredTrain) -> Iterator[tuple[str, ExploredTrain | None]]:
        """Yields a train's moves. Past its signal it may go on whatever it is shown."""
        places, who = self.places[train.route], f"the train to {self.names[train.route]}"
        last = len(places) - 1
        if train.head < last and (train.head > 0 or train.committed):
            needs_overlap = train.committed and bool(self.paths[train.route].overlap)
            ahead = train._replace(head=train.head + 1, committed=needs_overlap)
            yield f"{who} enters {places[ahead.head]}", ahead
        if train.tail < train.head:
            behind = train._replace(tail=train.tail + 1)
            yield (
                f"{who} clears {places[train.tail]}",
                behind if places[behind.tail] != LINE else None,
            )
        if train.tail == last:
            yield f"{who} comes to rest there", ExploredTrain(train.route + PLATFORMS)
