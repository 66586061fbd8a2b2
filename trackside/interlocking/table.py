"""A route table as the interlocking holds it: sections and points as bits."""

from collections.abc import Iterator
from typing import Annotated

from railmodel.junction import (
    MOST_SECTIONS,
    PATHS,
    ROUTES,
    Junction,
    lies_of,
    points_of,
    route_name,
    sections_of,
)
from railmodel.records import Ints, Record


class RouteTable(Record):
    """What each route locks, in the order of `junction.PATHS`. Points p lie in section p."""

    release_s: float
    section_count: Annotated[Ints, ROUTES]
    section: Annotated[Ints, ROUTES * MOST_SECTIONS]  # by route, then in running order
    sections: Annotated[Ints, ROUTES]
    normal: Annotated[Ints, ROUTES]
    reverse: Annotated[Ints, ROUTES]


def build_route_table(junction: Junction) -> RouteTable:
    table = RouteTable.new(release_s=junction.release_s)
    points, sections = points_of(junction.kind), sections_of(junction.kind)
    for index, route in enumerate(junction.route_table()):
        table.section_count[index] = len(route.sections)
        for nth, name in enumerate(route.sections):
            table.section[index * MOST_SECTIONS + nth] = sections.index(name)
            table.sections[index] |= 1 << sections.index(name)
        for name, lie in route.points.items():
            (table.normal if lie == "normal" else table.reverse)[index] |= 1 << points.index(name)
    return table


def locking_faults(junction: Junction) -> Iterator[tuple[str, str]]:
    """Each (route, cause) where the table locks less than the track calls for."""
    for path, route in zip(PATHS[junction.kind], junction.route_table(), strict=True):
        name, sections = route_name(path.move, path.platform), [s.section for s in path.parts]
        for points, lie in lies_of(path).items():
            if route.points.get(points) != lie:
                yield name, f"does not set and lock {points} {lie}"
        if list(route.sections) != sections:
            yield name, f"locks {', '.join(route.sections)}, but runs over {', '.join(sections)}"
