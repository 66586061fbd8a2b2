"""A junction's place on the line: its track, its signals and how long trains stay there."""

from collections.abc import Iterator
from typing import Annotated

from railmodel.junction import PATHS, PLATFORMS, ROUTES, lies_of, points_of, sections_of
from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record, Table, assign
from trackside.directions import PLATFORM_MARGIN_M, entry_zone
from trackside.layout import Layout, PlacedJunction

CHANGING_CAB_S = 10.0  # assumed: the least that a turnback takes beyond the dwell
MOST_PARTS = 3


class Trackwork(Record):
    """How one junction is laid. Paths are in the order of `railmodel.junction.PATHS`."""

    terminal: bool
    arrival: int  # stations
    departure: int
    entry_block: int  # indices: the block that holds the first points,
    arrival_block: int  # and the platform as an arriving and a departing train meet it
    departure_block: int
    entry_m: float  # where an arriving head reaches the points,
    platform_end_m: float  # the joint beyond which the rails show absolute stop
    buffers_m: float
    exit_m: float  # and where a departing one does
    points_m: float
    first_points: int  # points are numbered through the whole railway
    points: int
    normal: Annotated[Ints, ROUTES]  # by path: bits of the points that must lie so
    reverse: Annotated[Ints, ROUTES]
    parts: Annotated[Ints, ROUTES]
    section: Annotated[Ints, ROUTES * MOST_PARTS]  # by path, then part
    from_m: Annotated[Floats, ROUTES * MOST_PARTS]  # into the points
    to_m: Annotated[Floats, ROUTES * MOST_PARTS]


def lay_trackwork(layout: Layout) -> Table[Trackwork]:
    """One record for each of `layout.junctions`."""
    works, first_points = Trackwork.table(len(layout.junctions)), 0
    platforms, stops_m = layout.platform_indices(), layout.plan.line.stops_m
    for work, junction in zip(works, layout.junctions, strict=True):
        spec, end_m = junction.spec, stops_m[junction.arrival] + PLATFORM_MARGIN_M
        joint_m = layout.blocks[platforms[junction.arrival]].end_m  # a survey may have moved it
        entry_m, _ = entry_zone(stops_m[junction.arrival], spec, layout.plan.train)
        assign(
            work,
            terminal=spec.kind == "terminal",
            arrival=junction.arrival,
            departure=junction.departure,
            entry_block=block_at(layout, entry_m),
            arrival_block=platforms[junction.arrival],
            departure_block=platforms[junction.departure],
            entry_m=entry_m,
            platform_end_m=joint_m if spec.kind == "terminal" else end_m,
            buffers_m=end_m + spec.overrun_m,
            exit_m=stops_m[junction.departure] + PLATFORM_MARGIN_M,
            points_m=spec.points_m,
            first_points=first_points,
            points=len(points_of(spec.kind)),
        )
        _lay_paths(work, junction)
        first_points += work.points
    return works


def _lay_paths(work: Trackwork, junction: PlacedJunction) -> None:
    points, sections = points_of(junction.spec.kind), sections_of(junction.spec.kind)
    for index, path in enumerate(PATHS[junction.spec.kind]):
        for name, lie in lies_of(path).items():
            (work.normal if lie == "normal" else work.reverse)[index] |= 1 << points.index(name)
        work.parts[index] = len(path.parts)
        for slot, part in enumerate(path.parts, start=index * MOST_PARTS):
            work.section[slot] = sections.index(part.section)
            work.from_m[slot] = part.start * work.points_m
            work.to_m[slot] = part.end * work.points_m


@kernel
def sections_under(work: Trackwork, path: int, head_m: float, length_m: float) -> int:
    """The bits of the sections that a train on `path` stands on."""
    into_m = head_m - (work.entry_m if path < PLATFORMS else work.exit_m)
    sections = 0
    for slot in range(path * MOST_PARTS, path * MOST_PARTS + work.parts[path]):
        if work.from_m[slot] <= into_m < work.to_m[slot] + length_m:
            sections |= 1 << work.section[slot]
    return sections


def all_points(layout: Layout) -> Iterator[tuple[PlacedJunction, str]]:
    """Every set of points, in the order of their numbers."""
    return ((each, name) for each in layout.junctions for name in points_of(each.spec.kind))


def count_points(layout: Layout) -> int:
    return sum(1 for _ in all_points(layout))


def block_at(layout: Layout, x_m: float) -> int:
    return next(index for index, block in enumerate(layout.blocks) if x_m < block.end_m)


def signal_m(layout: Layout, points_m: float) -> float:
    """Where an arrival route begins: at its points, or under fixed block at their block."""
    if layout.plan.signalling.rules.moving_block:
        return points_m
    return float(layout.blocks[block_at(layout, points_m)].start_m)


def direction_starts(layout: Layout) -> list[int]:
    """The index of the first block of each running direction."""
    platforms = layout.platform_indices()
    terminals = (each for each in layout.junctions if each.arrival != each.departure)
    return sorted({0, *(platforms[terminal.departure] for terminal in terminals)})


def blocks_to_points(layout: Layout, work: Trackwork) -> range:
    """The blocks from the first of a direction to the one that holds a junction's first points."""
    first = max(start for start in direction_starts(layout) if start <= work.entry_block)
    return range(first, work.entry_block + 1)


def approach_block(layout: Layout, work: Trackwork) -> int:
    """The first block in which a train may already have been given a code on an arrival route."""
    reach = int(layout.table.top_rank + layout.table.overlap) + 1
    return max(blocks_to_points(layout, work).start, int(work.entry_block) - reach)


def least_stay_s(layout: Layout, junction: PlacedJunction) -> float:
    dwell_s = layout.plan.dwell_at(junction.arrival)
    if junction.spec.kind == "loop":
        return dwell_s
    return max(junction.spec.turnback_s, dwell_s + CHANGING_CAB_S)
