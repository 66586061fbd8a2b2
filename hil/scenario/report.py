"""Turns a run's result into the cases and the tables of a report."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hil.bench.bench import Bench
from hil.monitor.limits import LIMITS, OF_JUNCTIONS, OF_STOPS, OF_TWO_TRAINS
from hil.plant.logs import Sample
from hil.reports import Case, Chart, ObservationTable, TrackBlock, trace_chart
from railmodel.records import Table, columns
from railmodel.units import KMH

Row = dict[str, Any]
MOST_CHARTS = 20
_LIMIT_OF_KIND = {kind.name.lower(): limit for kind, limit in LIMITS.items()}
_UNTESTED_NOTE = (
    "Not tested are those that need a second train, a junction or a stop, where there was none."
)


def run_cases(result: Row, samples: Table[Sample] | None = None) -> list[Case]:
    """Returns cases that all pass exactly when the run does. `samples` gives failures a plot."""
    charts = 0

    def chart(found: Row) -> Chart | None:
        nonlocal charts
        if samples is None or found["t_s"] is None or found.get("verdict") == "pass":
            return None
        charts += 1
        return trace_chart(samples, found["t_s"], found["train"]) if charts <= MOST_CHARTS else None

    cases = [
        _outcome_case(outcome, group, chart)
        for group in ("expectations", "events")
        for outcome in result.get(group, ())
    ]
    found = [
        Case(_name(v), "fail", "Monitor", limit=_limit(v), message=v["message"], chart=chart(v))
        for v in result["violations"]
    ]
    found += [Case("bench", "inconclusive", "Bench", message=f) for f in result["bench_faults"]]
    waived = [
        Case(_name(v), "waived", "Monitor", "", _limit(v), v["message"], v["reason"])
        for v in result["waived"]
    ]
    clean = "nothing found but what is waived" if waived else "no violation"
    found = found or [Case(clean, "pass", "Monitor", limit="see the monitor's checks")]
    return cases + found + waived


def monitor_record(results: Sequence[Row], has_junctions: bool) -> ObservationTable:
    """Every check of the monitor with its limit, and what the runs made of it."""
    counted, waived = (
        Counter(each["kind"] for result in results for each in result.get(key, ()))
        for key in ("violations", "waived")
    )
    ran = [[t for t in result.get("trains", ()) if t["running_time_s"]] for result in results]
    untried = [*OF_JUNCTIONS * (not has_junctions), *OF_TWO_TRAINS * (max(map(len, ran)) < 2)]
    untried += OF_STOPS * (not any(train["legs"] for trains in ran for train in trains))
    sound = all(result["verdict"] != "inconclusive" for result in results)
    rows = []
    for kind, limit in LIMITS.items():
        name = kind.name.lower()
        clean = "pass" if sound and kind not in untried else "not_tested"
        verdict = "fail" if counted[name] else "waived" if waived[name] else clean
        rows.append((name, limit, counted[name], waived[name], verdict))
    header = ("Check", "Limit", "Not waived", "Waived", "Verdict")
    return ObservationTable("The monitor's checks", header, rows, _UNTESTED_NOTE)


def block_verdicts(results: Sequence[Row], entered: set[int], blocks: int) -> dict[int, str]:
    """Returns each block's verdict by number. One that no train has entered is not tested."""
    verdicts = {n: "pass" if n in entered else "not_tested" for n in range(1, blocks + 1)}
    for key, verdict in ("waived", "waived"), ("violations", "fail"):
        found = (each for result in results for each in result.get(key, ()))
        verdicts |= {each["block"]: verdict for each in found if each["block"]}
    return verdicts


def block_record(
    bench: Bench, samples: Table[Sample], track: Sequence[TrackBlock]
) -> ObservationTable:
    """What the trains met in each block, beside what the plan allows there."""
    trace, rows = columns(samples), []
    traced = set(trace["block"].tolist())
    most = np.zeros((2, len(track) + 1))
    np.maximum.at(most[0], trace["block"], trace["signal_code_kmh"])
    np.maximum.at(most[1], trace["block"], trace["v_ms"] / KMH)
    headways_s = bench.plant.headways["min_headway_s"]
    for block, planned, least_s in zip(track, bench.layout.blocks, headways_s, strict=True):
        observed = [f"{most[0, block.number]:g}", f"{most[1, block.number]:.1f}"]
        code, speed = ["–", "–"] if block.number not in traced else observed
        headway = f"{least_s:.1f}" if least_s < math.inf else "–"
        speeds = f"{planned.civil_kmh:g}", code, f"{planned.running_kmh:g}", speed
        rows.append((block.number, block.platform, *speeds, headway, block.verdict))
    header = ["Block", "Platform", "Civil code", "Highest code shown", "Running code"]
    header += ["Highest speed", "Shortest headway s", "Verdict"]
    note = "In km/h. A code is a target for the end of its block, so a train may enter faster."
    return ObservationTable("Each block", header, rows, note)


def _outcome_case(outcome: Row, group: str, chart: Callable[[Row], Chart | None]) -> Case:
    least_s, most_s = outcome["least_s"], outcome["limit_s"]
    limit, measured = _seconds(most_s), _seconds(outcome["measured_s"])
    if least_s:
        limit = f"{least_s:.2f} to {limit}" if most_s else f"at least {least_s:.2f} s"
        if outcome["quickest_s"] != outcome["measured_s"]:
            measured = f"{outcome['quickest_s']:.2f} to {measured}"
    lasting = "on every tick" if group == "expectations" else "it happens, and a fault acts"
    ids = ", ".join(outcome["verifies"])
    return Case(
        name=outcome["name"],
        verdict=outcome["verdict"],
        group=group.capitalize(),
        requirement=" – ".join(filter(None, (ids, outcome["description"], outcome["requirement"]))),
        limit=limit or ("before the run ends" if measured else lasting),
        measured=measured,
        message=outcome["message"],
        chart=chart(outcome),
    )


def _name(violation: Row) -> str:
    return f"{violation['kind']} at {violation['t_s']:.2f} s"


def _limit(violation: Row) -> str:
    return _LIMIT_OF_KIND.get(violation["kind"], "none")


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.2f} s"
