"""A whole railway on one axis.

The inbound line is laid out beyond the end of the outbound one, so positions always grow in the
direction of travel and every block has a number of its own. A train that turns back is moved along
the axis, at rest, from its arrival platform to the same platform as the other direction sees it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from railmodel.line import Line, Span, gradient_from, limit_from
from railmodel.profile import build_profile
from railmodel.records import columns
from trackside.directions import PLATFORM_MARGIN_M, running_directions
from trackside.layout import Layout, Mirror, PlacedJunction, build_layout
from trackside.plan import PlannedBlock, PlannedLeg
from trackside.signalling import build_code_table


def direction_layouts(layout: Layout) -> list[Layout]:
    """The layout of each running direction on its own, outbound first."""
    if layout.directions:
        return list(layout.directions)
    if layout.whole is None:
        return [layout]
    return [layout, *map(build_layout, layout.whole.directions()[1:])]


def whole_railway(layout: Layout) -> Layout:
    """Every direction of the plan behind `layout`, with its junctions."""
    if layout.whole is None or layout.directions:
        return layout
    directions = direction_layouts(layout)
    joined = _join(*directions) if len(directions) == 2 else layout
    return replace(
        joined, directions=tuple(directions), junctions=tuple(_junctions(layout, joined))
    )


def _junctions(outbound: Layout, joined: Layout) -> Iterator[PlacedJunction]:
    assert outbound.whole is not None
    directions = running_directions(outbound.whole.line, outbound.whole.train)
    junctions = [junction for direction in directions for junction in direction.junctions]
    stations = joined.plan.line.stations
    for arrival, junction in enumerate(junctions):
        begins_its_direction = arrival % len(directions[0].junctions) == 0
        if junction and not begins_its_direction:
            turns_back = junction.kind == "terminal"
            departure = (arrival + 1) % len(stations) if turns_back else arrival
            name = stations[departure if departure == 0 else arrival].name
            yield PlacedJunction(name, junction, arrival, departure)


def _join(outbound: Layout, inbound: Layout) -> Layout:
    assert outbound.whole is not None
    plan, terminal = outbound.plan, outbound.whole.line.stations[-1]
    assert terminal.junction is not None
    buffers_m = terminal.stop_m + PLATFORM_MARGIN_M + terminal.junction.overrun_m
    from_m = buffers_m + PLATFORM_MARGIN_M  # so that a train that hits them is still outbound
    mirror = Mirror(from_m, offset_m=from_m + terminal.stop_m + PLATFORM_MARGIN_M)
    line = _join_lines(plan.line, inbound.plan.line, mirror)

    legs, shift_m = len(plan.legs), mirror.offset_m
    out, back = (columns(w.blocks)[columns(w.blocks)["leg"] < legs] for w in (outbound, inbound))
    _shift(back, start_m=shift_m, end_m=shift_m, number=len(out), leg=legs + 1)
    back["start_m"][0] = out["end_m"][-1]
    markers = columns(inbound.markers).copy()
    _shift(markers, x_m=shift_m, station=legs + 1)

    turning_back = PlannedBlock(end_m=back["end_m"][0], running_kmh=back["running_kmh"][0])
    shifted = [
        PlannedLeg(
            blocks=tuple(b.model_copy(update={"end_m": b.end_m + shift_m}) for b in leg.blocks)
        )
        for leg in inbound.plan.legs
    ]
    all_legs = (*plan.legs, PlannedLeg(blocks=(turning_back,)), *shifted)
    return replace(
        outbound,
        plan=plan.model_copy(update={"line": line, "legs": all_legs}),
        profile=build_profile(line, plan.train.length_m),
        table=build_code_table(plan.signalling, line),
        blocks=_concatenate(out, back),
        markers=_concatenate(columns(outbound.markers), markers),
        mirror=mirror,
    )


def _join_lines(outbound: Line, inbound: Line, mirror: Mirror) -> Line:
    def joined(out: list[Any], back: list[Any]) -> Iterator[tuple[float, float, Any]]:
        """Spans of (from, to, value), each direction's cut off at the mirror."""
        for start, end, value in out:
            if start < mirror.from_m:
                yield start, min(end, mirror.from_m), value
        for start, end, value in back:
            if end + mirror.offset_m > mirror.from_m:
                yield max(start + mirror.offset_m, mirror.from_m), end + mirror.offset_m, value

    def spans(out: tuple[Span, ...], back: tuple[Span, ...]) -> tuple[Any, ...]:
        both = joined(*([(s.from_m, s.to_m, s) for s in direction] for direction in (out, back)))
        return tuple(s.model_copy(update={"from_m": a, "to_m": b}) for a, b, s in both)

    slopes: dict[float, float] = {}
    for start, end, slope in joined(outbound.gradient_spans(), inbound.gradient_spans()):
        slopes |= {start: slope, end: 0.0}
    limits = joined(outbound.limit_spans(), inbound.limit_spans())
    returning = [
        s.model_copy(update={"name": f"{s.name} (inbound)", "stop_m": s.stop_m + mirror.offset_m})
        for s in inbound.stations
    ]
    first_m = min(outbound.limits[0].from_m, mirror.from_m - 1)
    return Line(
        name=outbound.name,
        stations=(*outbound.stations, *returning),
        limits=tuple(limit_from(x if x > -math.inf else first_m, v) for x, _, v in limits),
        gradients=tuple(gradient_from(x, slopes[x]) for x in sorted(slopes)),
        curves=spans(outbound.curves, inbound.curves),
        tunnels=spans(outbound.tunnels, inbound.tunnels),
    )


def _shift(rows: Any, **by: float) -> None:
    for name, amount in by.items():
        rows[name] += amount


def _concatenate(first: Any, second: Any) -> Any:
    """`np.concatenate` would repack the records, and no compiled kernel would fit them."""
    rows = np.zeros(len(first) + len(second), first.dtype)
    rows[: len(first)], rows[len(first) :] = first, second
    return rows
