from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli.options import JsonOption


def command(
    output: Annotated[
        Path, typer.Option("-o", "--output", help="The DBC file, or the draft, to write.")
    ],
    plan: Annotated[
        str | None, typer.Argument(metavar="PLAN", help="A plan file or example:NAME.")
    ] = None,
    trains: Annotated[int, typer.Option(min=1, max=10_000, help="How many trains.")] = 1,
    draft: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Instead: your DBC, KCD, ARXML or SYM, to be mapped."),
    ] = None,
    node: Annotated[
        str | None, typer.Option(metavar="NAME", help="With --draft: your unit's node.")
    ] = None,
    kind: Annotated[
        Literal["onboard", "encoder", "points"] | None,
        typer.Option(help="With --draft: what your unit is."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write the DBC for every unit of a plan, or draft a mapping from a database of yours."""
    if draft is not None and plan is None and trains == 1:
        from hil.cli.drafting import write_draft

        write_draft(draft, output, node, kind, as_json)
    elif plan is not None and (draft, node, kind) == (None, None, None):
        _write_dbc(plan, output, trains, as_json)
    else:
        usage = "give either PLAN, with --trains, or --draft FILE, with --node and --kind"
        raise typer.BadParameter(usage)


def _write_dbc(plan: str, output: Path, trains: int, as_json: bool) -> None:
    from hil.cli.output import print_json
    from hil.links.resolving import wiring_for
    from hil.protocol.export import expanded_dbc
    from hil.runs.plans import open_layout
    from railmodel.files import atomic_write

    units = wiring_for(open_layout(plan), trains).every_unit
    with atomic_write(output) as file:
        file.write(expanded_dbc(units))
    if as_json:
        print_json({"output": str(output), "units": str(units)})
    else:
        print(f"Wrote the messages of {units} to {output}")
