from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption
from railmodel.errors import InputError


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="Either line or train.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", help="A new .yaml file, or for a line .xlsx or .csv.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Write an example line or train, to overwrite with your own figures."""
    from hil.cli.output import print_json
    from railmodel.files.templates import write_template

    if output.exists():
        raise InputError.at("", "exists already, and may hold your work", str(output))
    write_template(kind.lower(), output)
    if as_json:
        print_json({"output": str(output)})
    else:
        print(f"Wrote {output}. Fill it in, and check it with `railhil import`.")
