from typing import Annotated, Literal

import typer

from hil.cli.options import BenchOption, JsonOption, LimitsOption, number
from hil.cli.output import note
from hil.cli.reporting import HtmlOption, JunitOption, TesterOption, UnitIdOption, WitnessOption
from hil.runs.report_files import ReportFiles


def command(
    bench: BenchOption = None,
    plan: Annotated[
        str, typer.Option("--plan", metavar="PLAN", help="What the units are configured for.")
    ] = "example:two-stations-published",
    link: Annotated[
        Literal["direct", "can", "serial"] | None,
        typer.Option(help="To emulated units [default: can]."),
    ] = None,
    limits: LimitsOption = None,
    patterns: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="TEXT", help="Only cases whose names hold it. Repeatable."),
    ] = None,
    ids: Annotated[
        list[str] | None,
        typer.Option("--requirement", metavar="ID", help="Only cases that aim at it. Repeatable."),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, help="Draws each case's values from its classes.")
    ] = 0,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="End at the first case that fails.")
    ] = False,
    minutes: Annotated[
        float | None, number("--minutes", "For units in real time [default: 45].", 1, 1e5)
    ] = None,
    step: Annotated[
        float | None, number("--step", "One time step for all, in ms [default: 10 to 50].", 1, 50)
    ] = None,
    junit: JunitOption = None,
    html: HtmlOption = None,
    tester: TesterOption = "",
    witness: WitnessOption = "",
    unit_id: UnitIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Test onboard units, encoders and points controllers against their requirements."""
    from hil.cli.conformance import Progress, conformance_report, forecast_duration, print_outcome
    from hil.cli.reporting import write_reports_and_exit
    from hil.conform.coverage import coverage
    from hil.conform.rig import open_rig
    from hil.conform.selection import select
    from hil.conform.suite import run_suite, schedule
    from hil.links.benchfile import load_bench
    from hil.oracle.limits import Limits, load_limits
    from hil.runs.plans import open_layout

    report_files = ReportFiles(junit, html, tester, witness, unit_id)
    cases, layout = select(patterns or (), ids or ()), open_layout(plan)
    file, own = load_bench(bench) if bench else None, load_limits(limits) if limits else Limits()
    forecast = forecast_duration(layout, file, cases, own, seed, minutes)
    step_s, link = step / 1000 if step else None, link or "can"
    with open_rig(layout, file, link, limits=own, seed=seed, step_s=step_s, tell=note) as rig:
        progress = Progress(schedule(rig, cases), forecast)
        omitted = forecast.omitted if forecast else None
        outcome = run_suite(rig, cases, progress.tell, fail_fast=fail_fast, omitted=omitted)
    requirements = coverage(rig, outcome.judged)
    report = conformance_report(rig, file, plan, outcome, requirements, ids or ())
    scheduled = {judged.case.name for judged in outcome.judged}
    absent = [case.name for case in cases if patterns and case.name not in scheduled]
    print_outcome(report, outcome, own, absent, as_json)
    write_reports_and_exit(report, report_files)
