"""The safety rules of the state search. Each function yields the breaches of its rules, as text."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from hil.verify.explore.equipment import LIES, Equipment, Locking, Points
from hil.verify.explore.track import LINE, ExploredTrain, JunctionTrack, Trains
from railmodel.junction import ROUTES, Lie
from trackside.interlocking.logic import TIMING


class Claim(NamedTuple):
    """The track that a train is on or may run over, or that a signal offers."""

    route: int
    train: ExploredTrain | None  # None for a signal
    places: tuple[str, ...]
    lies: tuple[tuple[str, Lie], ...]


def claims_of(track: JunctionTrack, trains: Trains, proceed: int) -> list[Claim]:
    def claim(
        route: int, train: ExploredTrain | None, places: tuple[str, ...], overlap: bool
    ) -> Claim:
        path = track.paths[route]
        lies = tuple((s.points, s.lie) for s in path.parts if s.points and s.section in places)
        return Claim(route, train, places, lies + path.overlap * overlap)

    signals = [claim(r, None, track.places[r][1:], True) for r in range(ROUTES) if proceed >> r & 1]
    return signals + [
        claim(train.route, train, track.places[train.route][train.tail :], train.committed)
        if train.head or train.committed
        else claim(train.route, train, track.under(train), False)
        for train in sorted(trains)
    ]


def conflicts(track: JunctionTrack, claims: list[Claim]) -> Iterator[str]:
    """No section or platform is claimed twice, but by a signal and the train that stands at it."""
    for one, other in combinations(claims, 2):
        if not one.train and other.train and other.train.head == 0 and one.route == other.route:
            continue
        for place in one.places:
            if place in other.places and place != LINE:
                first, second = (_holder(track, claim, place) for claim in (one, other))
                yield f"conflict at {place}: {first}, and {second}"


def wrong_points(
    track: JunctionTrack, names: list[str], claims: list[Claim], called_reverse: int, points: Points
) -> Iterator[str]:
    """Claimed points are called and lie for the claim. Those of a signal are detected too."""
    for claim in claims:
        for name, lie in claim.lies:
            n, holder = names.index(name), _holder(track, claim, f"{name}T")
            if (called := LIES[called_reverse >> n & 1]) != lie:
                yield f"points {name} are called {called} while {holder}"
            elif points.blades[n] != LIES.index(lie):
                yield f"points {name} do not lie {lie} while {holder}"
            elif points.blind == n and not claim.train:
                yield f"points {name} are not detected while {holder}"


def kept_sections(
    track: JunctionTrack, equipment: Equipment, trains: Trains, locking: Locking
) -> Iterator[str]:
    """A route that was not cancelled gives each section back as its train clears it.

    A breach is no danger, but it holds up other trains. It is what sections out of order cause.
    """
    for train in sorted(trains):
        held = locking.held_sections[train.route] * (locking.state[train.route] != TIMING)
        for place in track.places[train.route][1 : train.tail]:
            if held >> equipment.sections.index(place) & 1:
                yield f"{place} stays locked behind the train to {track.names[train.route]}"


def _holder(track: JunctionTrack, claim: Claim, place: str) -> str:
    route = track.names[claim.route]
    if not claim.train:
        return f"the signal to {route} shows proceed"
    doing = "is on" if place in track.under(claim.train) else "may run onto"
    return f"the train to {route} {doing} {place}"
