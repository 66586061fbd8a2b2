from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption, PlanArgument


def command(
    plan: PlanArgument,
    output: Annotated[Path, typer.Option("-o", "--output", help="The DBC file to write.")],
    trains: Annotated[int, typer.Option(min=1, max=10_000, help="How many trains.")] = 1,
    as_json: JsonOption = False,
) -> None:
    """Write the DBC for every unit of a plan, for CAN tools."""
    from hil.cli.output import print_json
    from hil.cli.plans import open_layout
    from hil.links.survey import wiring_for
    from hil.protocol.export import expanded_dbc
    from railmodel.files import atomic_write

    units = wiring_for(open_layout(plan), trains).every_unit
    with atomic_write(output) as file:
        file.write(expanded_dbc(units))
    if as_json:
        print_json({"output": str(output), "units": str(units)})
    else:
        print(f"Wrote the messages of {units} to {output}")
