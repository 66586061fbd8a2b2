from typing import Annotated

import typer

from hil.cli.options import JsonOption, StoreOption, number


def command(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help="A run's number or file.")],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="Another.")] = "last",
    tolerance: Annotated[float, number("--tolerance", "Of each column's unit.", 0, 1e9)] = 0.0,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare two stored runs. It fails if the second is worse."""
    from hil.cli.output import print_json, print_table
    from hil.recording.compare import compare_runs
    from hil.recording.divergence import Divergence
    from hil.recording.store import open_run
    from hil.store import store_folder

    folder = store_folder(store)
    with open_run(folder, before) as old, open_run(folder, after) as new:
        found = compare_runs(old, new, tolerance)
    if as_json:
        print_json(found)
    else:
        header = ["", str(old), str(new), "Change"]
        facts = [[key, old.summary[key], new.summary[key], ""] for key in ("label", "verdict")]
        print_table("Figures", header, [*facts, *([*row.values()] for row in found["figures"])])
        if found["violations"]:
            print_table("Violations", header, [[*row.values()] for row in found["violations"]])
        print(f"Inputs that differ: {', '.join(found['inputs_changed']) or 'none'}")
        parting = found["divergence"] and Divergence(**found["divergence"])
        print(f"The traces part {parting}" if parting else "The traces are the same")
        print(f"Verdict: {found['verdict']}")
    raise typer.Exit(found["verdict"] != "pass")
