import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli import design_options as shared
from hil.cli.options import JsonOption, LineArgument, LoadOption, TrainOption, number
from hil.cli.output import note
from hil.cli.progress import showing_progress
from hil.runs.report_files import check_destinations
from railmodel.errors import InputError
from railmodel.inputs import sparing_inputs
from trackside.systems import SystemName


def command(
    line: LineArgument,
    train: TrainOption,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PLAN", help="File to write.")],
    aspects: shared.AspectsOption = 5,
    codes: Annotated[
        str | None, typer.Option(help="Your own code table in km/h, such as 80,65,45,25,0.")
    ] = None,
    system: Annotated[
        SystemName, typer.Option(help="Fixed block, moving block (or closing-in), or lineside.")
    ] = "overlap",
    overlap: Annotated[
        int | None, typer.Option(min=0, max=4, help="Blocks of margin [default: the system's].")
    ] = None,
    good_brakes: Annotated[
        float | None,
        number(
            "--good-brakes-rate", "Service m/s² of a better-braked class.", 0.05, 5, "--good-brakes"
        ),
    ] = None,
    blocks: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Blocks to a leg, the platform included.")
    ] = None,
    headway: Annotated[
        float | None, number("--headway", "Seconds apart; 120 unless it is the objective.", 1, 1e5)
    ] = None,
    min_speed: shared.MinSpeedOption = None,
    run_time: shared.RunTimeOption = None,
    dwell: shared.DwellOption = 30,
    load: LoadOption = 1.0,
    method: shared.MethodOption = "best",
    no_coast: shared.NoCoastOption = False,
    objective: Annotated[
        Literal["energy", "headway"], typer.Option(help="What to make least.")
    ] = "energy",
    peak_power: Annotated[
        float | None, number("--peak-power", "The most MW that a train may draw.", 0.01, 1e3)
    ] = None,
    keep_blocks: Annotated[
        str | None, typer.Option(metavar="PLAN", help="Keep this plan's blocks and code table.")
    ] = None,
    seed: shared.SeedOption = 0,
    report: shared.ReportOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the blocks, codes and coasting that draw the least energy, and write the plan."""
    from hil.cli.design_inputs import open_inputs, with_good_brakes
    from hil.cli.plans import report_plan
    from hil.runs.plans import errors_in_file
    from raildesign.optimise import Constraints, design
    from raildesign.optimise.shortfall import missed_limits
    from railmodel.files import load_model, save_model
    from railmodel.summary import NO_GRADIENTS
    from trackside.plan import Plan

    signalled = codes or good_brakes or (system, aspects, overlap) != ("overlap", 5, None)
    if keep_blocks and (blocks or signalled or method == "equal"):
        cause = "keeps the plan's blocks and signalling; leave out what sets them"
        raise InputError.at("--keep-blocks", cause)
    with sparing_inputs():  # in a block of its own, so that a plan can be retuned in place
        built = load_model(keep_blocks, Plan) if keep_blocks else None
    constraints = Constraints(
        headway_s=headway or (math.inf if objective == "headway" else Constraints.headway_s),
        min_speed_kmh=shared.min_speed_kmh(min_speed, run_time),
        run_time_s=run_time,
        blocks=blocks,
        method=method,
        objective=objective,
        coast=not no_coast,
        keep_blocks=built,
        seed=seed,
    )
    check_destinations(output, report)
    inputs = open_inputs(
        line, train, codes or aspects, system=system, overlap=overlap, load=load, dwell_s=dwell
    )
    if inputs.line.is_level:
        note(f"warning: {line}: {NO_GRADIENTS}")
    if good_brakes:
        inputs = with_good_brakes(inputs, good_brakes)
    if built:
        inputs = replace(inputs, signalling=built.signalling)
    if peak_power:
        inputs = inputs.with_peak_power(peak_power)
    with errors_in_file(line), showing_progress() as progress:
        evaluation = design(inputs, constraints, progress)
    save_model(evaluation.layout.source, output)
    for problem in missed_limits(constraints, evaluation):
        note(f"warning: {problem}")
    report_plan(evaluation, report, as_json)
