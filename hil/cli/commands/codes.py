from typing import Annotated

import typer

from hil.cli.options import JsonOption, number
from hil.cli.output import print_json, print_table


def command(
    aspects: Annotated[int, typer.Option(min=2, max=200, help="Codes, stop included.")] = 5,
    top_speed: Annotated[float, number("--top-speed", "The highest code, in km/h.", 1, 1000)] = 80,
    train: Annotated[
        str | None, typer.Option(help="Size the steps for this train, not for the study's.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print the equi-block code table and its minimum block length."""
    from railmodel.braking import Braking, design_braking
    from railmodel.files import load_train
    from trackside.equiblock import equi_block_table

    braking = design_braking(load_train(train)) if train else Braking()
    table = equi_block_table(aspects, top_speed, braking)
    if as_json:
        print_json({"codes_kmh": table.codes_kmh, "min_block_m": table.min_block_m})
        return
    rows = zip(range(aspects - 1, -1, -1), table.codes_kmh, strict=True)
    print_table(f"{aspects} aspects", ["Rank", "Code km/h"], rows)
    print(f"Minimum block length on the level: {table.min_block_m:.2f} m")
