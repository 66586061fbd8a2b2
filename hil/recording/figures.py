"""Energy and headway against the plan, from the legs that trains have run."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from statistics import fmean
from typing import Any

from hil.store import Row

ENERGIES = ("energy_kwh", "regenerated_kwh", "auxiliary_kwh", "net_kwh")
_ENDS = "from_station", "to_station"


def leg_totals(legs: Sequence[Row]) -> Row:
    """Returns the total energies and running time of some legs, and their peak power."""
    totals = {key: sum(leg[key] for leg in legs) for key in (*ENERGIES, "running_time_s")}
    return {**totals, "peak_power_mw": max(leg["peak_power_mw"] for leg in legs)}


def station_names(layout: Row) -> list[str]:
    return [station["name"] for station in layout["stations"]]


def group_legs(legs: Iterable[Row], *keys: str) -> list[tuple[Any, list[Row]]]:
    """Groups legs by the values of some keys, in order of those values."""
    key = itemgetter(*keys)
    return [(value, list(group)) for value, group in groupby(sorted(legs, key=key), key)]


def legs_against_plan(legs: Iterable[Row], stations: Sequence[str], plan: Row | None) -> list[Row]:
    """Returns each leg's mean figures over the trains that ran it, beside the plan's."""
    planned = {itemgetter(*_ENDS)(leg): leg for leg in plan["legs"]} if plan else {}
    return [
        {
            "from_station": start,
            "to_station": end,
            "from": stations[start - 1],
            "to": stations[end - 1],
            "runs": len(runs),
            **{key: fmean(leg[key] for leg in runs) for key in (*ENERGIES, "running_time_s")},
            "peak_power_mw": max(leg["peak_power_mw"] for leg in runs),
            "planned_energy_kwh": planned.get((start, end), {}).get("energy_kwh"),
            "planned_running_time_s": planned.get((start, end), {}).get("running_time_s"),
        }
        for (start, end), runs in group_legs(legs, *_ENDS)
    ]


def station_headways(legs: Iterable[Row], stations: Sequence[str]) -> list[Row]:
    """Returns headways between departures each way; where no train goes on, between arrivals."""
    grouped = group_legs(legs, *_ENDS)
    starts = {start for (start, _), _ in grouped}
    calls: list[tuple[int, int | None, list[Row], str]]
    calls = [(start, end, runs, "departed_s") for (start, end), runs in grouped]
    calls += [(end, None, runs, "arrived_s") for (_, end), runs in grouped if end not in starts]
    rows = []
    for station, towards, runs, key in calls:
        gaps = [after - before for before, after in pairwise(sorted(leg[key] for leg in runs))]
        rows.append(
            {
                "station": station,
                "name": stations[station - 1],
                "towards": towards,
                "trains": len(runs),
                "last_headway_s": gaps[-1] if gaps else None,
                "min_headway_s": min(gaps, default=None),
                "mean_headway_s": fmean(gaps) if gaps else None,
                "max_headway_s": max(gaps, default=None),
            }
        )
    return rows


def headways(legs: Iterable[Row], blocks: list[Row], layout: Row) -> Row:
    """Returns the headway report. `blocks` have `block`, `last_headway_s` and `min_headway_s`."""
    plan = layout["plan"]
    allowed = dict(enumerate(plan["block_headways_s"], start=1)) if plan else {}
    measured = [block["min_headway_s"] for block in blocks if block["min_headway_s"] is not None]
    return {
        "min_headway_s": min(measured, default=None),
        "planned_headway_s": plan["headway_s"] if plan else None,
        "stations": station_headways(legs, station_names(layout)),
        "blocks": [{**row, "planned_headway_s": allowed.get(row["block"])} for row in blocks],
    }


def energies(legs: Iterable[Row], trains: list[Row], layout: Row) -> Row:
    """Returns the energy report. `trains` have `train` and the four energies."""
    return {
        **{key: sum(train[key] or 0.0 for train in trains) for key in ENERGIES},
        "planned_energy_kwh": layout["plan"]["energy_kwh"] if layout["plan"] else None,
        "trains": trains,
        "legs": legs_against_plan(legs, station_names(layout), layout["plan"]),
    }
