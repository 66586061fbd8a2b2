from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption, RunArgument, StoreOption, number


def command(
    run: RunArgument = "last",
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Feed these units, not the emulated ones.")
    ] = None,
    within: Annotated[
        float | None, number("--within", "Seconds that an answer may be early or late.", 0, 10)
    ] = None,
    tolerance: Annotated[
        float | None, number("--tolerance", "Of each signal's unit.", 0, 1e9)
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Feed a stored run's inputs to the units again, and show the first divergence."""
    from hil.cli.output import note, print_json
    from hil.links.benchfile import load_bench
    from hil.recording.divergence import Divergence
    from hil.recording.replay import replay
    from hil.recording.store import open_run
    from hil.store import store_folder

    with open_run(store_folder(store), run) as stored:
        found = replay(stored, load_bench(bench) if bench else None, within, tolerance, note)
    if as_json:
        print_json(found)
    else:
        print(f"Replayed {found['to_s']:.1f} s of {stored} to the units of {found['units']}")
        parting = found["divergence"] and Divergence(**found["divergence"])
        print(f"First divergence: {parting}" if parting else "No divergence")
        print(f"Verdict: {found['verdict']}")
    raise typer.Exit(found["verdict"] != "pass")
