"""A report's tables, for the console and the page alike."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hil.store import Row

_ENERGY = {
    "energy_kwh": "Energy kWh",
    "regenerated_kwh": "Regen kWh",
    "auxiliary_kwh": "Auxiliary kWh",
    "peak_power_mw": "Peak MW",
}
_RUNS = {
    "run": "Run",
    "started": "Started (UTC)",
    "line": "Line",
    "label": "Label",
    "trains": "Trains",
    "duration_s": "Length s",
    "status": "Status",
    "verdict": "Verdict",
    "waivers": "Waived",
    "lost": "Lost",
    "megabytes": "MB",
}


class ReportTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Any]]


def runs_table(summaries: Sequence[Row]) -> ReportTable:
    shown = [
        {
            **run,
            "started": run.get("started", "")[:19].replace("T", " "),
            "lost": describe_losses(run.get("dropped", {})) or None,
            "megabytes": run.get("bytes", 0) / 1e6,
        }
        for run in summaries
    ]
    return _table("Runs", shown, _RUNS)


def report_tables(report: Row) -> list[ReportTable]:
    """Returns those tables of a report that have rows."""
    energy, headway, result = report["energy"], report["headway"], report["result"]
    legs = [{**leg, "leg": f"{leg['from']} to {leg['to']}"} for leg in energy["legs"]]
    times = {"running_time_s": "Time s", "planned_running_time_s": "Planned s"}
    planned = {"energy_kwh": "", "planned_energy_kwh": "Planned kWh"}
    gaps = {f"{word}_headway_s": f"{word.title()} s" for word in ("min", "mean", "max")}
    stations = [row for row in headway["stations"] if row["trains"] > 1]
    links = result.get("links") or []
    found = {"message": "Violation", "t_s": "At s", "block": "Block", "safety": "Safety"}
    outcomes = [*result.get("events", ()), *result.get("expectations", ())]
    of_trains = {"train": "Train", "legs": "Legs", "running_time_s": "Time s", **_ENERGY}
    of_legs = {"leg": "Leg", "runs": "Runs", **times, **planned, **_ENERGY}
    of_links = {key: key.replace("_", " ").capitalize() for key in (links[0] if links else ())}
    tables = [
        _table("Scenario", outcomes, {"name": "Step", "message": "Found", "verdict": "Verdict"}),
        _table("Violations", report["violations"], found),
        _table("Waived", report["waived"], {**found, "kind": "Kind", "reason": "Reason"}),
        _table("Each train, over the legs that it completed", energy["trains"], of_trains),
        _table("Each leg's mean", legs, of_legs),
        _table("Headway", stations, {"name": "Station", "trains": "Trains", **gaps}),
        _table("Links", links, of_links),
    ]
    return [table for table in tables if table.rows]


def report_facts(report: Row) -> dict[str, str]:
    """Returns the facts that a report shows above its tables."""
    headway, result = report["headway"], report["result"]
    least_s, planned_s = headway["min_headway_s"], headway["planned_headway_s"]
    allowed = f"; the plan allows {planned_s:.1f} s" if planned_s else ""
    timing, debrief, waived = result.get("timing"), result.get("debrief"), report["waived"]
    facts = {
        "Line": report["line"],
        "Label": report["label"],
        "Recorded by": f"railhil {report['railhil']}",
        "Started": f"{report['started'][:19].replace('T', ' ')} UTC",
        "Status": f"{report['status']}, after {report['duration_s']:.1f} s",
        "Bench faults": result.get("error") or "; ".join(result.get("bench_faults", ())),
        "Not recorded": describe_losses(report["dropped"]),
        "Shortest headway": least_s and f"{least_s:.1f} s{allowed}",
        "Timing": timing
        and "{late_p99_us:.0f} µs late and {work_p99_us:.0f} µs of work at the 99th percentile; "
        "{overruns} overruns".format_map(timing),
        "Score": debrief and "; ".join([f"{debrief['score']} out of 100", *debrief["failures"]]),
        "Remarks": "; ".join(result.get("remarks", ())),
        "Waived": waived and f"{len(waived)} breaches, each listed with its reason",
        "Verdict": report["verdict"] or "none",
    }
    return {name: fact for name, fact in facts.items() if fact}


def describe_losses(dropped: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {what.replace('_', ' ')}" for what, count in dropped.items())


def _table(title: str, rows: Sequence[Row], columns: Mapping[str, str]) -> ReportTable:
    cells = [[_cell(row.get(key)) for key in columns] for row in rows]
    return ReportTable(title, list(columns.values()), cells)


def _cell(value: Any) -> Any:
    return ("yes" if value else "no") if isinstance(value, bool) else value
