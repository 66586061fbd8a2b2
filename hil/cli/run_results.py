"""Prints the result of a run or of a suite."""

from typing import NoReturn

import typer

from hil.cli.output import print_json, print_table
from hil.cli.reporting import EXIT_STATUS
from hil.cli.theory import print_records
from hil.runs.reports import remarks_on
from hil.runs.suites import suite_overview
from hil.scenario.report import Row

_MOST_VIOLATIONS_SHOWN = 20


def print_result_and_exit(result: Row, as_json: bool) -> NoReturn:
    (print_json if as_json else _print_suite if "suite" in result else _print_run)(result)
    raise typer.Exit(EXIT_STATUS[result["verdict"]])


def _print_suite(result: Row) -> None:
    overview = suite_overview(result)
    print_table(result["suite"], overview.header, overview.rows)
    _print_outcomes(result)
    _print_conclusion(result)


def _print_run(result: Row) -> None:
    header = ["Train", "Stops", "Time s", "Energy kWh", "Regen kWh", "Worst stop m"]
    rows = [
        [
            train["train"],
            len(train["stop_errors_m"]),
            train["running_time_s"],
            train["energy_kwh"],
            train["regenerated_kwh"],
            max(train["stop_errors_m"], key=abs, default=None),
            train["emergency_brakes"],
            train["restricted_s"],
        ]
        for train in result["trains"]
    ]
    title = f"{result['duration_s']:.0f} s of running"
    print_table(title, [*header, "Emergency brakes", "Restricted s"], rows)
    if "punctuality" in result:
        _print_punctuality(result["punctuality"])
    if result["min_headway_s"] is not None:
        print(f"Shortest headway measured: {result['min_headway_s']:.1f} s")
    for link in result["links"]:
        frames = f"{link['sent']} frames sent, {link['received']} received"
        print(f"Link {link['name']}: {frames}, {link['timeouts']} time-outs")
    if timing := result.get("timing"):
        p99 = f"{timing['late_p99_us']:.0f} µs late, {timing['work_p99_us']:.0f} µs of work"
        print(f"Timing at the 99th percentile: {p99}; {timing['overruns']} overruns")
    _print_outcomes(result)
    found = result["violations"]
    for violation in found[:_MOST_VIOLATIONS_SHOWN]:
        block = violation["train"] and violation["block"]
        where = f" (block {block})" if block else ""
        print(f"{violation['t_s']:8.1f} s  {violation['message']}{where}")
    if len(found) > _MOST_VIOLATIONS_SHOWN:
        print(f"and {len(found) - _MOST_VIOLATIONS_SHOWN} more, which --json lists")
    for fault in result["bench_faults"]:
        print(f"Bench fault: {fault}")
    _print_conclusion(result)


def _print_punctuality(figures: Row) -> None:
    keys = [key for key in figures["trains"][0] if key != "times"]
    trains = [*figures["trains"], {**figures, "train": "All"}]
    title = f"Punctuality within {figures['tolerance_s']:g} s"
    print_records(title, [{key: train[key] for key in keys} for train in trains])


def _print_outcomes(result: Row) -> None:
    for key, heading in (("events", "Event"), ("expectations", "Expectation")):
        if rows := [[e["name"], e["verdict"], e["message"]] for e in result.get(key, ())]:
            print_table("", [heading, "Verdict", "Evidence"], rows)
    if rows := [[e["id"], e["verdict"], e["reason"]] for e in result.get("traceability", ())]:
        print_table("", ["Requirement", "Verdict", "Evidence"], rows)


def _print_conclusion(result: Row) -> None:
    """Prints every waiver and remark, and the verdict."""
    waived = result["waived"]
    for each in waived:
        where = f" in {each['scenario']}" if "scenario" in each else ""
        print(f"Waived{where}: " + "{kind} at {t_s:.1f} s, {message}: {reason}".format_map(each))
    for remark in remarks_on(result):
        print(remark)
    if number := result.get("recording", {}).get("run"):
        print(f"Stored as run {number}")
    print(f"Verdict: {result['verdict']}" + f", with {len(waived)} waived" * bool(waived))
