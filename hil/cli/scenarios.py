"""What `run` needs for a scenario, and for its reports."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hil.bench.bench import Bench
from hil.bench.world import Sample
from hil.cli.output import print_table
from hil.cli.reporting import bench_report, check_destinations
from hil.links.benchfile import BenchFile
from hil.oracle.verdicts import summary
from hil.reports import write_html, write_junit
from hil.scenario.loading import load_scenario
from hil.scenario.model import Scenario
from hil.scenario.report import run_cases
from railmodel.errors import InputError
from railmodel.records import Table, columns
from trackside.layout import Layout


def open_scenario(source: str, layout: Layout, trains: int, trains_given: bool) -> Scenario:
    scenario = load_scenario(source, layout, trains)
    if scenario.trains and trains_given:
        cause = "the scenario lists its own, so leave out --trains, --headway and --timetable"
        raise InputError.at("trains", cause, source)
    return scenario


@dataclass
class RunReports:
    junit: Path | None = None
    html: Path | None = None
    _samples: list[Table[Sample]] = field(default_factory=lambda: [Sample.table(0)])

    def __post_init__(self) -> None:
        check_destinations(self.junit, self.html)

    def watch(self, bench: Bench) -> None:
        if self.html:
            bench.on_samples(self._samples.append)

    def write(self, bench: Bench, result: dict[str, Any], file: BenchFile | None) -> None:
        if not (self.junit or self.html):
            return
        samples = np.concatenate([columns(batch) for batch in self._samples]) if self.html else None
        timing = {k: v for k, v in result.get("timing", {}).items() if isinstance(v, int | float)}
        title, facts = result.get("scenario") or "Run", {"ended": result["ended"]}
        report = bench_report(title, run_cases(result, samples), bench, file, facts)
        report = replace(report, timing=timing or report.timing, remarks=remarks_on(result))
        report = replace(report, requirements=result.get("requirements", ()))
        if self.junit:
            write_junit(report, self.junit)
        if self.html:
            write_html(report, self.html)


def remarks_on(result: dict[str, Any]) -> list[str]:
    """What the oracle judged a run by, and what it did and did not test."""
    return summary(result["requirements"], result["limits"]) if "requirements" in result else []


def print_outcomes(result: dict[str, Any]) -> None:
    for key, heading in (("events", "Event"), ("expectations", "Expectation")):
        if rows := [
            [each["name"], each["verdict"], each["message"]] for each in result.get(key, ())
        ]:
            print_table("", [heading, "Verdict", "Evidence"], rows)
