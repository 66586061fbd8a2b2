"""A layout, and what its plan predicts, as JSON."""

import math
from typing import Any

from raildesign.evaluate import evaluate
from railmodel.errors import InfeasibleError
from trackside.layout import Layout

_BLOCK_KEYS = ("start_m", "end_m", "civil_kmh", "running_kmh", "coast_from_m", "coast_floor_kmh")


def describe_layout(layout: Layout) -> dict[str, Any]:
    plan, line = layout.plan, layout.plan.line
    start_m, end_m = float(layout.blocks[0].start_m), float(layout.blocks[-1].end_m)
    return {
        "name": line.name,
        "start_m": start_m,
        "end_m": end_m,
        "train": plan.train.model_dump(include={"name", "length_m", "top_speed_kmh"}),
        "codes_kmh": [*plan.signalling.codes_kmh],
        "stations": [
            {
                "station": i + 1,
                "name": each.name,
                "stop_m": each.stop_m,
                "dwell_s": plan.dwell_at(i),
            }
            for i, each in enumerate(line.stations)
        ],
        "blocks": [
            {"block": int(block.number), **{key: float(getattr(block, key)) for key in _BLOCK_KEYS}}
            for block in layout.blocks
        ],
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


def predict(layout: Layout) -> dict[str, Any] | None:
    """As `railhil evaluate`, with each leg's timetable. None if no train can run the plan."""
    try:
        evaluation = evaluate(layout)
    except InfeasibleError:
        return None
    predicted = evaluation.as_json()
    for station, (row, leg) in enumerate(zip(predicted["legs"], evaluation.legs, strict=True), 1):
        row.update(from_station=station, to_station=station + 1)
        row.update(departed_s=leg.departed_s, arrived_s=leg.arrived_s)
    predicted["block_headways_s"] = [
        time_s if math.isfinite(time_s) else None for time_s in evaluation.blocking_s
    ]
    return predicted
