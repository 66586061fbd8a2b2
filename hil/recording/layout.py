"""A layout, and what its plan predicts, as JSON."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from hil.recording.figures import leg_totals
from hil.store import Row
from raildesign.evaluate import Evaluation, evaluate
from raildesign.headway.railway import railway_headways
from railmodel.errors import InfeasibleError
from railmodel.junction import PATHS, points_of, sections_of
from trackside.blocks import Block
from trackside.layout import Layout
from trackside.systems import OVERLAP
from trackside.trackwork import lay_trackwork

_BLOCK_KEYS = ("start_m", "end_m", "civil_kmh", "running_kmh", "coast_from_m", "coast_floor_kmh")


def describe_layout(layout: Layout) -> Row:
    """Describes a whole railway. Positions are on its axis, unless they are called chainage."""
    plan, line = layout.plan, layout.plan.line
    start_m, end_m = float(layout.blocks[0].start_m), float(layout.blocks[-1].end_m)
    return {
        "name": line.name,
        "start_m": start_m,
        "end_m": end_m,
        "train": plan.train.model_dump(include={"name", "length_m", "top_speed_kmh"}),
        "codes_kmh": [*plan.signalling.codes_kmh],
        "system": plan.signalling.system,
        "mirror": asdict(layout.mirror) if layout.mirror.from_m < math.inf else None,
        "stations": [_station(layout, index) for index in range(len(line.stations))],
        "blocks": [_block(layout, block) for block in layout.blocks],
        "yards": list(_junctions(layout)),
        "limits": [
            {"from_m": max(start, start_m), "to_m": min(end, end_m), "limit_kmh": limit}
            for start, end, limit in line.limit_spans()
            if start < end_m and end > start_m
        ],
        "gradients": [
            {"from_m": start, "to_m": end, "gradient_permille": slope}
            for start, end, slope in line.gradient_spans()
        ],
        "curves": [curve.model_dump() for curve in line.curves],
        "tunnels": [tunnel.model_dump() for tunnel in line.tunnels],
    }


def predict(layout: Layout) -> Row | None:
    """Returns the plan's totals over all directions and its legs; None if no train can run it."""
    try:
        if layout.junctions or layout.plan.signalling.rules != OVERLAP:
            headways = railway_headways(layout)
            directions, headway_s = [run.evaluation for run in headways.runs], headways.headway_s
            blocking_s = []
        else:
            directions = [evaluate(layout)]
            headway_s, blocking_s = directions[0].headway_s, directions[0].blocking_s
    except InfeasibleError:
        return None
    legs = [leg for index, each in enumerate(directions) for leg in _planned_legs(each, index)]
    return {
        **leg_totals(legs),
        "headway_s": headway_s,
        "block_headways_s": [time_s if math.isfinite(time_s) else None for time_s in blocking_s],
        "legs": legs,
    }


def _planned_legs(direction: Evaluation, index: int) -> Iterator[Row]:
    """Yields a direction's planned legs, timed from when a train is placed at its start."""
    first = index * (len(direction.legs) + 1) + 1
    legs = zip(direction.as_json()["legs"], direction.legs, strict=True)
    for station, (row, leg) in enumerate(legs, first):
        ends = {"from_station": station, "to_station": station + 1}
        yield {**row, **ends, "departed_s": leg.departed_s, "arrived_s": leg.arrived_s}


def _station(layout: Layout, index: int) -> Row:
    station = layout.plan.line.stations[index]
    return {
        "station": index + 1,
        "name": station.name,
        "stop_m": station.stop_m,
        "dwell_s": layout.plan.dwell_at(index),
        "direction": _direction(layout, station.stop_m),
        "chainage_m": layout.mirror.chainage_m(station.stop_m),
    }


def _block(layout: Layout, block: Block) -> Row:
    row: Row = {key: float(getattr(block, key)) for key in _BLOCK_KEYS}
    direction, offset_m = _direction(layout, row["end_m"]), layout.mirror.offset_m
    for end in ("start", "end"):
        x_m = row[f"{end}_m"]
        row[f"{end}_chainage_m"] = offset_m - x_m if direction == "inbound" else x_m
    return {"block": int(block.number), "direction": direction, **row}


def _direction(layout: Layout, x_m: float) -> str:
    return "inbound" if x_m >= layout.mirror.from_m else "outbound"


def _junctions(layout: Layout) -> Iterator[Row]:
    works = lay_trackwork(layout)
    for index, (junction, work) in enumerate(zip(layout.junctions, works, strict=True)):
        kind = junction.spec.kind
        yield {
            "yard": index + 1,
            "name": junction.name,
            "kind": kind,
            "arrival": junction.arrival + 1,
            "departure": junction.departure + 1,
            "points_m": junction.spec.points_m,
            "entry_chainage_m": layout.mirror.chainage_m(float(work.entry_m)),
            "exit_chainage_m": layout.mirror.chainage_m(float(work.exit_m)),
            "points": [
                {"points": number, "name": name}
                for number, name in enumerate(points_of(kind), start=int(work.first_points) + 1)
            ],
            "sections": sections_of(kind),
            "routes": [{"move": path.move, "platform": path.platform} for path in PATHS[kind]],
        }
