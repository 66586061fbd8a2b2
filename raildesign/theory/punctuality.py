"""How closely trains kept their timetable."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from raildesign.theory.timetable import Timetable, Trip
from raildesign.theory.timetable_file import clock
from railmodel.line import Line


def punctuality(
    line: Line, planned: Timetable, actual: Timetable, tolerance_s: float, watched_until_s: float
) -> dict[str, Any]:
    """Delays by train and in all. A time never made counts once overdue by `watched_until_s`."""
    trains, everything = [], []
    for plan, run in zip(planned, actual, strict=True):
        times = [*_compared(line, plan, run, watched_until_s - tolerance_s)]
        trains.append({"train": plan.name, **_summary(times, tolerance_s), "times": times})
        everything += times
    return {"tolerance_s": tolerance_s, **_summary(everything, tolerance_s), "trains": trains}


def _compared(line: Line, plan: Trip, run: Trip, overdue_s: float) -> Iterator[dict[str, Any]]:
    made_s = {(station, event): time_s for station, event, time_s in run.times()}
    off_the_line = {(0, "arrival"), (len(line.stations) - 1, "departure")}
    for station, event, due_s in plan.times():
        time_s = made_s.get((station, event))
        if (station, event) not in off_the_line and (time_s is not None or due_s < overdue_s):
            yield {
                "station": line.stations[station].name,
                "event": event,
                "due": clock(due_s),
                "late_s": None if time_s is None else round(time_s - due_s, 2),
            }


def _summary(times: list[dict[str, Any]], tolerance_s: float) -> dict[str, Any]:
    """The share of times that were kept, and the delays. Being early makes up for nothing."""
    delays_s = [max(0.0, time["late_s"]) for time in times if time["late_s"] is not None]
    punctual = sum(delay_s <= tolerance_s for delay_s in delays_s)
    return {
        "punctual_percent": 100 * punctual / len(times) if times else None,
        "mean_delay_s": fmean(delays_s) if delays_s else None,
        "worst_delay_s": max(delays_s, default=None),
        "missed": len(times) - len(delays_s),
    }
