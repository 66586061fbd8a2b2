from pathlib import Path
from pkgutil import resolve_name
from typing import Annotated

import typer

from hil.cli.options import JsonOption
from railmodel.errors import InputError

# After a change to one of these models: `railhil schema KIND -o docs/schemas/KIND.json`.
MODELS = {
    "line": "railmodel.line:Line",
    "train": "railmodel.train:Train",
    "network": "railmodel.network.model:Network",
    "plan": "trackside.plan:Plan",
    "bench": "hil.links.benchfile:BenchSpec",
    "scenario": "hil.scenario.model:Scenario",
    "mapping": "hil.protocol.mappingfile:MappingSpec",
    "limits": "hil.oracle.limits:Limits",
}


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {', '.join(MODELS)}.")],
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Write it here.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Print the JSON Schema with which an editor checks and completes a file."""
    from hil.cli.output import print_json
    from railmodel.files import atomic_write
    from railmodel.files.writing import schema_text

    if kind.lower() not in MODELS:
        raise InputError.at("KIND", f"must be one of {', '.join(MODELS)}, not {kind!r}")
    text = schema_text(resolve_name(MODELS[kind.lower()]))
    if output is None:
        print(text, end="")
        return
    with atomic_write(output) as file:
        file.write(text)
    if as_json:
        print_json({"output": str(output)})
