r"""Stations with two platform tracks: terminals and loops, their track and their route table.

A terminal has a scissors crossover in front of two dead-end platforms:

    arrival line    ->  P1 ---- P2  ==  platform 1  --|
                          \    /
                          diamond
                          /    \
    departure line  <-  P4 ---- P3  ==  platform 2  --|

A loop has facing points P1 before its two platforms and trailing points P2 after them. A platform
that P2 does not lie for leads into an overrun track, so an arrival needs P2 lying away from it.
"""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from railmodel.schema import Fault, Model, Speed, reject

Kind = Literal["terminal", "loop"]
Lie = Literal["normal", "reverse"]
Move = Literal["arrive", "depart"]


class PathPart(NamedTuple):
    """One track section of a path, with its extent as shares of the length of the points."""

    section: str
    start: float
    end: float
    points: str = ""
    lie: Lie = "normal"


class Path(NamedTuple):
    """A path over the points, as the track is laid."""

    move: Move
    platform: int
    parts: tuple[PathPart, ...]
    overlap: tuple[tuple[str, Lie], ...] = ()  # points beyond the platform


_DIAMOND = PathPart("diamond", 0.25, 0.75)


def _over(points: str, lie: Lie, start: float, end: float) -> PathPart:
    return PathPart(f"{points}T", start, end, points, lie)


# Always in this order: arrive at 1, arrive at 2, depart from 1, depart from 2.
PATHS: dict[Kind, tuple[Path, ...]] = {
    "terminal": (
        Path("arrive", 1, (_over("P1", "normal", 0, 0.5), _over("P2", "normal", 0.5, 1))),
        Path(
            "arrive", 2, (_over("P1", "reverse", 0, 0.5), _DIAMOND, _over("P3", "reverse", 0.5, 1))
        ),
        Path(
            "depart", 1, (_over("P2", "reverse", 0, 0.5), _DIAMOND, _over("P4", "reverse", 0.5, 1))
        ),
        Path("depart", 2, (_over("P3", "normal", 0, 0.5), _over("P4", "normal", 0.5, 1))),
    ),
    "loop": (
        Path("arrive", 1, (_over("P1", "normal", 0, 1),), overlap=(("P2", "reverse"),)),
        Path("arrive", 2, (_over("P1", "reverse", 0, 1),), overlap=(("P2", "normal"),)),
        Path("depart", 1, (_over("P2", "normal", 0, 1),)),
        Path("depart", 2, (_over("P2", "reverse", 0, 1),)),
    ),
}
ROUTES = 4
PLATFORMS = 2
MOST_SECTIONS = 5  # in one route


def points_of(kind: Kind) -> list[str]:
    return sorted({part.points for path in PATHS[kind] for part in path.parts if part.points})


def sections_of(kind: Kind) -> list[str]:
    """The section that holds each set of points, in the points' order, then any other."""
    return sorted({part.section for path in PATHS[kind] for part in path.parts})


def lies_of(path: Path) -> dict[str, Lie]:
    return {part.points: part.lie for part in path.parts if part.points} | dict(path.overlap)


def route_name(move: Move, platform: int) -> str:
    return f"{move} {'at' if move == 'arrive' else 'from'} platform {platform}"


class Route(Model):
    """One row of the route table: what the interlocking sets, proves clear and locks."""

    move: Move
    platform: int
    points: dict[str, Lie]
    sections: tuple[str, ...] = Field(min_length=1, max_length=MOST_SECTIONS)
    """In running order."""


class Junction(Model):
    """A terminal or a loop: a station with two platform tracks. The defaults are assumed."""

    kind: Kind
    points_m: float = Field(default=80, ge=30, le=400)
    """The length of the pointwork, which starts 15 m from a train in the platform."""
    turnout_kmh: Speed = 50
    overrun_m: float = Field(default=100, ge=10, le=2000)
    """From the end of the platform block to the buffer stop."""
    throw_s: float = Field(default=5, ge=0.5, le=60)
    """How long points take to move."""
    release_s: float = Field(default=60, ge=0, le=600)
    """How long a cancelled route stays locked if a train is approaching it."""
    turnback_s: float = Field(default=60, ge=0, le=3600)
    """At a terminal, the least time from arriving to leaving."""
    routes: tuple[Route, ...] = ()
    """By default, the table that the track calls for."""

    @model_validator(mode="after")
    def _routes_fit_the_track(self) -> Self:
        if self.routes:
            reject([*self._unknown_parts(), *self._unserved_platforms()])
        return self

    def route_table(self) -> tuple[Route, ...]:
        """The routes that are given, or else those of the track, in the order of `PATHS`."""
        if self.routes:
            return tuple(sorted(self.routes, key=lambda route: (route.move, route.platform)))
        return tuple(
            Route(
                move=path.move,
                platform=path.platform,
                points=lies_of(path),
                sections=tuple(part.section for part in path.parts),
            )
            for path in PATHS[self.kind]
        )

    def _unknown_parts(self) -> Iterator[Fault]:
        for row, route in enumerate(self.routes):
            if not 1 <= route.platform <= PLATFORMS:
                yield ("routes", row, "platform"), f"a {self.kind} has platforms 1 and 2 only"
            for name in route.points:
                if cause := self._missing("points", name, points_of(self.kind)):
                    yield ("routes", row, "points", name), cause
            for place, name in enumerate(route.sections):
                if cause := self._missing("section", name, sections_of(self.kind)):
                    yield ("routes", row, "sections", place), cause

    def _missing(self, what: str, name: str, known: list[str]) -> str:
        if name in known:
            return ""
        nearest = get_close_matches(name, known, n=1, cutoff=0)[0]
        return f"a {self.kind} has no {what} {name}; the nearest of {', '.join(known)} is {nearest}"

    def _unserved_platforms(self) -> Iterator[Fault]:
        for path in PATHS[self.kind]:
            wanted, name = (path.move, path.platform), route_name(path.move, path.platform)
            rows = [n for n, r in enumerate(self.routes) if (r.move, r.platform) == wanted]
            fate = "reached" if path.move == "arrive" else "left"
            if not rows:
                yield ("routes",), f"platform {path.platform} cannot be {fate}: no route to {name}"
            for row in rows[1:]:
                yield ("routes", row), f"a second route to {name}"
            for part in path.parts if rows else ():
                if self.routes[rows[0]].points.get(part.points, part.lie) != part.lie:
                    cause = f"platform {path.platform} cannot be {fate} unless it is {part.lie}"
                    yield ("routes", rows[0], "points", part.points), cause
