from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, TypeVar

import typer

from hil.cli import design_options as shared
from hil.cli import options
from hil.cli.output import note, print_json
from hil.cli.progress import showing_progress
from hil.cli.theory import CsvOption, PlotOption, print_records, write_records
from hil.runs.report_files import check_destinations
from railmodel.errors import InputError

_N = TypeVar("_N", bound=float)


def command(
    line: options.LineArgument,
    train: options.TrainOption,
    aspects: Annotated[str, typer.Option(metavar="N,N", help="Codes, stop included.")] = "4,5,6",
    blocks: Annotated[
        str | None, typer.Option(metavar="N,N", help="To a leg [default: as the search prefers].")
    ] = None,
    headways: Annotated[str, typer.Option(metavar="S,S", help="In seconds.")] = "100,120,150",
    overlap: shared.OverlapOption = 1,
    min_speed: shared.MinSpeedOption = None,
    run_time: shared.RunTimeOption = None,
    dwell: shared.DwellOption = 30,
    load: options.LoadOption = 1.0,
    method: shared.MethodOption = "best",
    no_coast: shared.NoCoastOption = False,
    seed: shared.SeedOption = 0,
    jobs: options.JobsOption = None,
    cluster: options.ClusterOption = None,
    plot: PlotOption = None,
    csv: CsvOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Design for every combination of aspects, blocks and headway, and show the trade-off."""
    from hil.cli.design_inputs import open_inputs
    from hil.jobs.parallel import ParallelMap
    from raildesign.optimise import Constraints
    from raildesign.optimise.sweep import SweepPoint, sweep, sweep_cases
    from raildesign.report.trade_off import plot_trade_off

    tables = _numbers("--aspects", aspects, int, 2, 20)
    counts = [None] if blocks is None else _numbers("--blocks", blocks, int, 1, 10_000)
    headways_s = _numbers("--headways", headways, float, 1, 100_000)
    constraints = Constraints(
        min_speed_kmh=shared.min_speed_kmh(min_speed, run_time),
        run_time_s=run_time,
        method=method,
        coast=not no_coast,
        seed=seed,
    )
    check_destinations(csv)
    inputs = open_inputs(line, train, tables[0], overlap=overlap, load=load, dwell_s=dwell)
    cases = sweep_cases(inputs, constraints, tables, counts, headways_s)
    with showing_progress() as progress:
        points = sweep(cases, progress, ParallelMap(SweepPoint, jobs, cluster, tell=note).map)

    records = [asdict(point) for point in points]
    if csv:
        write_records(csv, records)
    if plot:
        plot_trade_off(points, plot)
    if as_json:
        print_json({"points": records})
    else:
        print_records("Sweep", [{k: v for k, v in r.items() if k != "reason"} for r in records])
        for point in (point for point in points if point.reason):
            asked = f"{point.blocks_per_leg or 'any'} blocks, {point.required_headway_s:g} s"
            note(f"{point.aspects} aspects, {asked}: {point.reason}")
    if not any(point.feasible for point in points):
        raise typer.Exit(1)


def _numbers(flag: str, text: str, kind: Callable[[str], _N], low: int, high: int) -> list[_N]:
    with suppress(ValueError):
        numbers = sorted({*map(kind, text.split(","))})
        if all(low <= number <= high for number in numbers):
            return numbers
    sort = "whole numbers" if kind is int else "numbers"
    raise InputError.at(flag, f"must be {sort} from {low} to {high}, with commas between them")
