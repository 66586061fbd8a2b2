"""The tables of a whole railway: both directions in chainage, numbered as on the bench."""

from collections.abc import Callable, Iterator
from typing import Any

from raildesign.evaluate import evaluate
from raildesign.report.tables import block_schedule, control_lines
from trackside.layout import Layout
from trackside.railway import direction_layouts, whole_railway

Rows = list[dict[str, Any]]
_NUMBERS = ("block", "first_clear_block", "last_clear_block")
_POSITIONS = ("from_m", "to_m", "clear_from_m", "clear_to_m")


def railway_schedule(layout: Layout) -> Rows:
    return [*_of_each_direction(layout, lambda direction: block_schedule(evaluate(direction)))]


def railway_control_lines(layout: Layout) -> Rows:
    """Every control line. Each ends at the next junction's platform, which has none of its own."""
    whole, rows = whole_railway(layout), []
    platforms = whole.platform_indices()
    stations = (station for each in whole.junctions for station in (each.arrival, each.departure))
    ends = sorted(platforms[station] + 1 for station in stations)
    for row in _of_each_direction(layout, control_lines):
        end = next((number for number in ends if number >= row["block"]), None)
        if end and row["last_clear_block"] > end:
            end_m = whole.mirror.chainage_m(float(whole.blocks[end - 1].end_m))
            row |= {"last_clear_block": end, "clear_to_m": round(end_m, 3)}
        if row["block"] != end:
            rows.append(row)
    return rows


def _of_each_direction(layout: Layout, table: Callable[[Layout], Rows]) -> Iterator[dict[str, Any]]:
    """A table's rows for each direction, renumbered. With terminals there is no run-out."""
    directions, before = direction_layouts(layout), 0
    for inbound, direction in enumerate(directions):
        last_platform = direction.platform_indices()[-1]
        blocks = last_platform + 1 if len(directions) > 1 else len(direction.blocks)
        for row in table(direction):
            if row["block"] <= blocks:
                numbers = {key: row[key] + before for key in _NUMBERS if key in row}
                chainage = {key: 0 - row[key] for key in _POSITIONS if inbound and key in row}
                yield row | numbers | chainage
        before += blocks
