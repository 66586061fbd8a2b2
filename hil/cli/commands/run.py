import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from hil.cli import options as shared
from hil.cli.options import JsonOption, PlanArgument, number
from hil.cli.output import note
from hil.cli.reporting import HtmlOption, JunitOption, TesterOption, UnitIdOption, WitnessOption
from hil.cli.theory import PlotOption
from hil.runs.report_files import ReportFiles
from railmodel.errors import InputError


def command(
    plan: PlanArgument,
    trains: Annotated[int, typer.Option(min=1, max=10_000, help="How many trains to run.")] = 1,
    headway: Annotated[
        float | None, number("--headway", "Seconds apart [default: the plan's + 10].", 0, 1e6)
    ] = None,
    trips: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, help="Between terminals [default: 1, or all --duration]."),
    ] = None,
    dwell_delay: Annotated[
        float, number("--dwell-delay", "Mean random extra seconds.", 0, 600)
    ] = 0,
    good_brakes: Annotated[
        int,
        typer.Option(
            "--good-brakes-every",
            "--good-brakes",
            min=0,
            metavar="N",
            help="Every Nth train is of the better-braked class.",
        ),
    ] = 0,
    timetable: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Follow it, and measure punctuality.")
    ] = None,
    punctual: Annotated[float, number("--punctual", "Seconds late that are on time.", 0, 1e5)] = 60,
    plot: PlotOption = None,
    fast: Annotated[bool, typer.Option("--fast", help="Lock-step, with no waiting.")] = False,
    speed: Annotated[float, number("--speed", "Times real time.", 0.01, 1e4)] = 1.0,
    link: shared.LinkOption = "direct",
    bench: shared.BenchOption = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="A scenario, or a folder of them.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Scenarios at once [default: all cores].")
    ] = None,
    schedule: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Run on an as-built block schedule.")
    ] = None,
    requirements: Annotated[
        bool, typer.Option("--requirements", help="Also judge every unit on its requirements.")
    ] = False,
    limits: shared.LimitsOption = None,
    step: Annotated[float | None, number("--step", "Milliseconds [default: 10].", 1, 100)] = None,
    duration: Annotated[float | None, number("--duration", "Seconds at most.", 0.1, 1e9)] = None,
    load: Annotated[
        float | None, number("--load", "Share of the full load [default: the plan's].", 0, 1)
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Of the noise [default: 0].")] = None,
    port: shared.PortOption = None,
    host: shared.HostOption = "127.0.0.1",
    mqtt: shared.MqttOption = None,
    mqtt_commands: shared.MqttCommandsOption = None,
    record: shared.RecordOption = True,
    store: shared.StoreOption = None,
    label: shared.LabelOption = "",
    trace: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Every train, every 0.1 s.")
    ] = None,
    halt_after: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="End the run at the Nth overrun.")
    ] = None,
    priority: Annotated[
        int | None, typer.Option(min=1, max=99, help="SCHED_FIFO, on Linux.")
    ] = None,
    cpu: Annotated[
        int | None, typer.Option(min=0, max=4095, help="Keep the loop on this core.")
    ] = None,
    junit: JunitOption = None,
    html: HtmlOption = None,
    tester: TesterOption = "",
    witness: WitnessOption = "",
    unit_id: UnitIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run trains on a plan, and judge the run."""
    from hil.api.observer import Observing
    from hil.cli.run_results import print_result_and_exit
    from hil.links.benchfile import load_bench
    from hil.oracle.limits import Limits, load_limits
    from hil.runs.plans import errors_in_file, open_railway
    from hil.runs.services import ServicePattern, vary_services
    from hil.runs.single import RunOptions
    from hil.runs.suites import open_suite, run_plan
    from hil.runs.timetables import TimetabledRun
    from hil.verify.asbuilt import load_survey, surveyed_layout
    from raildesign.theory.timetable_file import load_timetable

    layout = open_railway(plan, load)
    if survey := load_survey(layout.source, schedule) if schedule else ():
        layout = surveyed_layout(layout.source, survey)
    if timetable and (trains > 1 or headway):
        cause = "says which trains run; leave out --trains and --headway"
        raise InputError.at("--timetable", cause)
    if plot and not timetable:
        raise InputError.at("--plot", "draws the run over its timetable, so it needs --timetable")
    line = (layout.directions or [layout])[0].plan.line
    timetabled = TimetabledRun(line, load_timetable(timetable, line)) if timetable else None
    with errors_in_file(plan):
        pattern = ServicePattern(trains, headway, trips, duration)
        services = timetabled.services() if timetabled else pattern.services(layout)
    services = vary_services(services, dwell_delay, good_brakes)
    given = {"--trains": trains > 1, "--headway": headway, "--timetable": timetable}
    suite = open_suite(scenario, layout, len(services), given) if scenario else None
    options = RunOptions(
        tell=note,
        link=link,
        speed=math.inf if fast else speed,
        step_s=step / 1000 if step else None,
        duration_s=duration,
        seed=seed,
        observing=Observing(record, store, label, host, port, mqtt, mqtt_commands),
        trace=trace,
        bench=load_bench(bench) if bench else None,
        survey=survey,
        halt_after=halt_after,
        priority=priority,
        cpu=cpu,
        limits=load_limits(limits) if limits else Limits() if requirements else None,
        report_files=ReportFiles(junit, html, tester, witness, unit_id),
    )
    if timetabled:
        annotate = partial(timetabled.add_punctuality, tolerance_s=punctual, plot=plot)
        options = replace(options, annotate=annotate)
    print_result_and_exit(run_plan(layout, services, options, suite, jobs), as_json)
