from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption

group = typer.Typer(help="Export the onboard unit and the encoder in C.", no_args_is_help=True)


@group.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    plan: Annotated[
        str, typer.Option("--plan", metavar="PLAN", help="Whose train and blocks the units serve.")
    ] = "example:two-stations-published",
    fmu: Annotated[
        bool, typer.Option("--fmu", help="Also compile both units into FMUs, with $CC or cc.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Write the C sources, commissioned for a plan. Files that you have edited are kept."""
    from hil.cli.output import note, print_json
    from hil.firmware.export import export_firmware
    from hil.firmware.fmu.build import BENCH_FILE, build_fmus
    from hil.firmware.fmu.compiler import find_compiler
    from hil.runs.plans import open_layout
    from trackside.railway import whole_railway

    layout = whole_railway(open_layout(plan))
    compiler = find_compiler() if fmu else None
    done, blocks = export_firmware(layout, folder, for_fmus=fmu), len(layout.blocks)
    for name in done.kept:
        note(f"warning: {folder / name} differs from railhil's, and was kept")
    fmus = build_fmus(folder, compiler) if compiler else {}
    if as_json:
        written = {"written": done.written, "kept": done.kept}
        names = {kind: path.name for kind, path in fmus.items()}
        compiled = {"fmus": names, "fmu_bench": BENCH_FILE if fmus else None}
        print_json({"output": str(folder), "blocks": blocks, **written, **compiled})
    else:
        print(f"Wrote {len(done.written)} files to {folder}, for {plan} and its {blocks} blocks.")
        print(f"In that folder, run `make`, then `railhil run {plan} --bench bench.yaml --fast`.")
        if fmus:
            built = " and ".join(path.name for path in fmus.values())
            print(f"Built {built}. To run them, give `--bench {BENCH_FILE}`; they need no `make`.")
