"""Finds everything that keeps a network's rows from making one railway."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from railmodel.network.elements import ENDS, End, SurveyedTrack
from railmodel.network.graph import TrackGraph
from railmodel.network.groups import connected_groups
from railmodel.schema import Fault, Location

if TYPE_CHECKING:
    from railmodel.network.model import Network

NAME_SPACES = (  # tables whose names are used in the same places
    ("tracks",),
    ("ends", "signals"),
    ("points", "crossings", "derailers"),
    ("joints",),
    ("sections",),
    ("platforms",),
)
# By table: each key that names a track, with the keys of positions on that track.
_PLACES: dict[str, dict[str, list[str]]] = {
    **{key: {"track": ["at_m"]} for key in ("derailers", "signals", "joints", "sections")},
    "ends": {"track": []},
    "links": {"track": [], "other_track": []},
    "points": {"track": ["at_m"], "branch": []},
    "crossings": {"track": ["at_m"], "other_track": ["other_at_m"]},
    "platforms": {"track": ["from_m", "to_m"]},
}


def network_faults(network: "Network") -> list[Fault]:
    """Returns each fault with its place. Sections are checked only once the track is sound."""
    tracks = {track.name: track for track in reversed(network.tracks)}
    faults = [
        *_repeated_names(network),
        *_off_the_track(network, tracks),
        *_unsound_ends(network, tracks),
        *_unreachable_platforms(network, tracks),
    ]
    return faults or [*_misnamed_sections(network)]


def _repeated_names(network: "Network") -> Iterator[Fault]:
    for tables in NAME_SPACES:
        first_in: dict[str, str] = {}
        for table in tables:
            for index, row in enumerate(getattr(network, table)):
                for name in row.name, *getattr(row, "machines", ()):
                    if name in first_in:
                        cause = f"{name!r} is already a name among the {first_in[name]}"
                        yield (table, index, "name"), cause
                    first_in.setdefault(name, table)


def _off_the_track(network: "Network", tracks: dict[str, SurveyedTrack]) -> Iterator[Fault]:
    for table, keys in _PLACES.items():
        for index, row in enumerate(getattr(network, table)):
            for key, positions in keys.items():
                if (track := tracks.get(name := getattr(row, key))) is None:
                    yield (table, index, key), f"there is no track named {name!r}"
                    continue
                extent = f"{name}, which runs from {track.from_m:.10g} to {track.to_m:.10g} m"
                for position in positions:
                    if not track.from_m <= (at_m := getattr(row, position)) <= track.to_m:
                        yield (table, index, position), f"{at_m:.10g} m is off track {extent}"


def _claims_on_ends(network: "Network") -> Iterator[tuple[Location, str, End, str]]:
    """Yields each use of a track end: where it is written, the track, its end, and by what."""
    for index, end in enumerate(network.ends):
        yield ("ends", index, "end"), end.track, end.end, f"the end {end.name}"
    for index, link in enumerate(network.links):
        yield ("links", index, "end"), link.track, link.end, f"track {link.other_track}"
        yield ("links", index, "other_end"), link.other_track, link.other_end, f"track {link.track}"
    for index, points in enumerate(network.points):
        yield ("points", index, "branch"), points.branch, points.joined_end, f"points {points.name}"


def _unsound_ends(network: "Network", tracks: dict[str, SurveyedTrack]) -> Iterator[Fault]:
    joined: dict[tuple[str, End], str] = {}
    for location, name, end, by in _claims_on_ends(network):
        if name in tracks and (name, end) in joined:
            yield location, f"the {end} of track {name} is already joined to {joined[name, end]}"
        joined.setdefault((name, end), by)
    for index, track in enumerate(network.tracks):
        for end, key in zip(ENDS, ("from_m", "to_m"), strict=True):
            if (track.name, end) not in joined:
                cause = f"the {end} of track {track.name} is loose"
                yield ("tracks", index, key), f"{cause}: give it points, a link or an end"


def _unreachable_platforms(network: "Network", tracks: dict[str, SurveyedTrack]) -> Iterator[Fault]:
    """A platform must be connected to another platform or to an open end."""
    joins = [(link.track, link.other_track) for link in network.links]
    joins += [(points.track, points.branch) for points in network.points]
    joins += [(each.track, each.other_track) for each in network.crossings if each.slips]
    group = connected_groups(tracks, (pair for pair in joins if set(pair) <= tracks.keys()))
    counts = Counter(group.get(platform.track) for platform in network.platforms)
    counts.update(group.get(end.track) for end in network.ends if end.kind == "open")
    for index, platform in enumerate(network.platforms):
        if platform.track in tracks and counts[group[platform.track]] == 1:
            cause = f"no train can reach {platform.name} from another platform or an open end"
            yield ("platforms", index, "track"), cause


def _misnamed_sections(network: "Network") -> Iterator[Fault]:
    graph = TrackGraph(network)
    for index, given in enumerate(network.sections):
        found = {edge.section for edge in graph.edges_at(given.track, given.at_m)}
        if len(found) > 1:
            yield ("sections", index, "at_m"), "is at a joint; give a place inside the section"
        elif found != {given.name}:
            cause = f"is in section {found.pop()}: there is no joint between the two places"
            yield ("sections", index, "at_m"), cause
