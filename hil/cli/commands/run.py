import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli import observing
from hil.cli.options import JsonOption, LimitsOption, PlanArgument, PortOption, number
from hil.cli.reporting import (
    HtmlOption,
    JunitOption,
    Paperwork,
    TesterOption,
    UnitIdOption,
    WitnessOption,
)
from hil.cli.theory import PlotOption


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
        int, typer.Option(min=0, metavar="N", help="Every Nth train is of the better-braked class.")
    ] = 0,
    timetable: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Follow it, and measure punctuality.")
    ] = None,
    punctual: Annotated[float, number("--punctual", "Seconds late that are on time.", 0, 1e5)] = 60,
    plot: PlotOption = None,
    fast: Annotated[bool, typer.Option("--fast", help="Lock-step, with no waiting.")] = False,
    speed: Annotated[float, number("--speed", "Times real time.", 0.01, 1e4)] = 1.0,
    link: Annotated[
        Literal["direct", "can", "serial"], typer.Option(help="To the emulated units.")
    ] = "direct",
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Which units are on which links.")
    ] = None,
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
    limits: LimitsOption = None,
    step: Annotated[float | None, number("--step", "Milliseconds [default: 10].", 1, 100)] = None,
    duration: Annotated[float | None, number("--duration", "Seconds at most.", 0.1, 1e9)] = None,
    load: Annotated[
        float | None, number("--load", "0 is empty [default: the plan's].", 0, 1)
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Of the noise [default: 0].")] = None,
    port: PortOption = None,
    host: observing.HostOption = "127.0.0.1",
    mqtt: observing.MqttOption = None,
    mqtt_commands: observing.MqttCommandsOption = None,
    record: observing.RecordOption = True,
    store: observing.StoreOption = None,
    label: observing.LabelOption = "",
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
        int | None, typer.Option(min=0, max=4095, help="Keep the loop on this one.")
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
    from hil.cli.punctuality import open_timetable, with_punctuality
    from hil.cli.running import RunOptions, report_and_exit, run_services
    from hil.cli.suites import open_suite, print_suite, run_scenarios
    from hil.links.benchfile import load_bench
    from hil.oracle.limits import Limits, load_limits
    from hil.runs.plans import blaming, open_layout
    from hil.runs.services import Pattern, varied
    from hil.verify.asbuilt import load_survey, surveyed_layout
    from trackside.safety import safe_layout

    layout = open_layout(plan)
    if load is not None:
        with blaming(plan):
            layout = safe_layout(layout.source.model_copy(update={"load": load}))
    if survey := load_survey(layout.source, schedule) if schedule else ():
        layout = surveyed_layout(layout.source, survey)
    timetabled = open_timetable(
        timetable, (layout.directions or [layout])[0].plan.line, trains > 1 or bool(headway), plot
    )
    with blaming(plan):
        pattern = Pattern(trains, headway, trips, duration)
        services = timetabled.services() if timetabled else pattern.services(layout)
    services = varied(services, dwell_delay, good_brakes)
    given = {"--trains": trains > 1, "--headway": headway, "--timetable": timetable}
    suite = open_suite(scenario, layout, len(services), given) if scenario else None
    options = RunOptions(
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
        paperwork=Paperwork(junit, html, tester, witness, unit_id),
    )
    if timetabled:
        annotate = partial(with_punctuality, timetabled, tolerance_s=punctual, plot=plot)
        options = replace(options, annotate=annotate)
    if suite is None:
        report_and_exit(run_services(layout, services, options), as_json)
    result = run_scenarios(layout, suite, services, options, jobs)
    report_and_exit(result, as_json, None if suite.is_one_run else print_suite)
