"""A plan's tables: its legs, its block schedule and its control lines."""

from collections.abc import Iterator
from typing import Any

from raildesign.evaluate import Evaluation
from raildesign.headway.needs import clear_for
from railmodel.errors import InputError
from trackside.layout import Layout
from trackside.signalling import blocks_needed

_LEG_COLUMNS = {
    "average_speed_kmh": "km/h",
    "running_time_s": "Time s",
    "energy_kwh": "Energy kWh",
    "gap_percent": "Over optimum %",
    "regenerated_kwh": "Regen kWh",
    "headway_s": "Headway s",
    "peak_power_mw": "Peak MW",
}


def leg_table(figures: dict[str, Any]) -> tuple[list[str], list[list[object]]]:
    """Header and rows from `Evaluation.as_json()`, with or without the reference optimum."""
    legs = figures["legs"]
    keys = [key for key in _LEG_COLUMNS if key in legs[0]]
    rows = [
        [f"{leg['from']} to {leg['to']}", len(leg["block_ends_m"]), *map(leg.get, keys)]
        for leg in legs
    ]
    blocks = sum(len(leg["block_ends_m"]) for leg in legs)
    rows.append(["Whole line", blocks, *map(figures.get, keys)])
    return ["Leg", "Blocks", *(_LEG_COLUMNS[key] for key in keys)], rows


def block_schedule(evaluation: Evaluation) -> list[dict[str, Any]]:
    """One row for each block, from the first platform to the end of the run-out."""
    layout = evaluation.layout
    names = (station.name for station in layout.plan.line.stations)
    platforms = dict(zip(layout.platform_indices(), names, strict=True))
    return [
        {
            "block": int(block.number),
            "platform": platforms.get(block.number - 1, ""),
            "from_m": round(float(block.start_m), 3),
            "to_m": round(float(block.end_m), 3),
            "length_m": round(float(block.end_m - block.start_m), 3),
            "downgrade_permille": round(float(block.downgrade_permille), 2),
            "civil_code_kmh": float(block.civil_kmh),
            "running_code_kmh": float(block.running_kmh),
            "coast_from_m": int(block.coast_from_m) if block.coast_floor_kmh else None,
            "coast_floor_kmh": float(block.coast_floor_kmh) or None,
            "headway_s": round(blocking_s, 2),
        }
        for block, blocking_s in zip(layout.blocks, evaluation.blocking_s, strict=True)
    ]


def control_lines(layout: Layout) -> list[dict[str, Any]]:
    """For each code that a block can show, the blocks ahead that must be clear.

    Nothing lies beyond the run-out, so a control line ends there at the latest.
    """
    if layout.plan.signalling.rules.moving_block:
        raise InputError.at(
            "signalling.system", "moving block (closing-in) has no fixed control lines"
        )
    return [*_control_lines(layout)]


def _control_lines(layout: Layout) -> Iterator[dict[str, Any]]:
    table, last = layout.table, len(layout.blocks) - 1
    for index, block in enumerate([*layout.blocks][:last]):
        ranks_kmh = table.rank_kmh[1 : table.top_rank + 1]
        for code_kmh in sorted({float(min(rank_kmh, block.civil_kmh)) for rank_kmh in ranks_kmh}):
            furthest = layout.blocks[min(last, index + blocks_needed(table, code_kmh))]
            yield {
                "block": int(block.number),
                "signal_code_kmh": code_kmh,
                "first_clear_block": int(block.number) + 1,
                "last_clear_block": int(furthest.number),
                "clear_from_m": round(float(block.end_m), 3),
                "clear_to_m": round(clear_for(layout, index, code_kmh), 3),
            }
