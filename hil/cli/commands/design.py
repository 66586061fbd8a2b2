from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli.options import JsonOption, LineArgument, LoadOption, TrainOption, number
from hil.cli.output import note, print_json


def command(
    line: LineArgument,
    train: TrainOption,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PLAN", help="File to write.")],
    aspects: Annotated[int, typer.Option(min=2, max=20, help="Codes, stop included.")] = 5,
    codes: Annotated[
        str | None, typer.Option(help="Your own code table in km/h, such as 80,65,45,25,0.")
    ] = None,
    overlap: Annotated[int, typer.Option(min=0, max=4, help="Blocks of margin.")] = 1,
    blocks: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Blocks to a leg, the platform included.")
    ] = None,
    headway: Annotated[float, number("--headway", "Required headway in s.", 1, 1e5)] = 120,
    min_speed: Annotated[float, number("--min-speed", "Average km/h on each leg.", 0, 320)] = 40,
    dwell: Annotated[float, number("--dwell", "Seconds at each station.", 0, 1000)] = 30,
    load: LoadOption = 1.0,
    method: Annotated[Literal["equal"], typer.Option(help="How to lay out blocks.")] = "equal",
    as_json: JsonOption = False,
) -> None:
    """Lay out the blocks and codes of a line, and write the plan."""
    from hil.cli.plans import blaming, print_evaluation
    from hil.cli.sites import open_site
    from raildesign.equal import design_equal
    from raildesign.evaluate import evaluate
    from railmodel.files import save_model
    from trackside.safety import safe_layout

    site = open_site(line, train, codes or aspects, overlap=overlap, load=load, dwell_s=dwell)
    with blaming(line):
        plan = design_equal(site, blocks)
        evaluation = evaluate(safe_layout(plan))
    save_model(plan, output)
    for leg in site.legs:
        name = site.line.leg_name(leg)
        if (headway_s := evaluation.leg_headway_s(leg)) > headway:
            note(f"warning: {name}: its headway is {headway_s:.1f} s, not {headway:g}")
        if (speed_kmh := evaluation.average_speed_kmh(leg)) < min_speed:
            note(f"warning: {name}: its average speed is {speed_kmh:.1f} km/h, not {min_speed:g}")
    (print_json if as_json else print_evaluation)(evaluation.as_json())
