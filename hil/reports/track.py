"""The track diagram: blocks in running order, with their joints, platforms, points and buffers."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from trackside.directions import PLATFORM_MARGIN_M
from trackside.layout import Layout
from trackside.trackwork import direction_starts, lay_trackwork

BLOCKS_TO_A_ROW = 13


class TrackBlock(NamedTuple):
    number: int
    from_m: float  # chainage
    to_m: float
    inbound: bool = False
    platform: str = ""  # its station
    junction: str = ""  # at that station: terminal or loop
    points: bool = False
    verdict: str = ""  # if anything is to be said of it


def track_of(layout: Layout, verdicts: Mapping[int, str] | None = None) -> list[TrackBlock]:
    """The diagram's blocks for a whole railway, with `verdicts` by block number."""
    stations, works = layout.plan.line.stations, lay_trackwork(layout)
    names = {i: each.name for i, each in zip(layout.platform_indices(), stations, strict=True)}
    kinds = {
        int(block): junction.spec.kind
        for junction, work in zip(layout.junctions, works, strict=True)
        for block in (work.arrival_block, work.departure_block)
    }
    points = {int(i) for work in works for i in (work.entry_block, work.departure_block + 1)}
    platform_m, track = layout.plan.train.length_m + 2 * PLATFORM_MARGIN_M, []
    for index, block in enumerate(layout.blocks):
        begins_direction = index in direction_starts(layout)[1:]
        start_m = block.end_m - platform_m if begins_direction else block.start_m
        track.append(
            TrackBlock(
                index + 1,
                float(layout.mirror.chainage_m(start_m)),
                float(layout.mirror.chainage_m(block.end_m)),
                inbound=bool(block.end_m > layout.mirror.from_m),
                platform=names.get(index, "").removesuffix(" (inbound)"),
                junction=kinds.get(index, ""),
                points=index in points,
                verdict=(verdicts or {}).get(index + 1, ""),
            )
        )
    return track


def rows_of(track: Sequence[TrackBlock]) -> list[Sequence[TrackBlock]]:
    """Split the blocks into rows that fit a page. Each direction begins a row."""
    directions = [list(blocks) for _, blocks in groupby(track, lambda block: block.inbound)]
    width = BLOCKS_TO_A_ROW
    return [each[n : n + width] for each in directions for n in range(0, len(each), width)]
