from typing import Annotated

import typer

from hil.cli.options import JsonOption, StoreOption


def command(
    limit: Annotated[int, typer.Option(min=1, help="How many of the newest to list.")] = 20,
    keep: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="First DELETE all but the newest N.")
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the stored runs."""
    from hil.cli.output import print_json, print_table
    from hil.recording.store import prune, stored_numbers, summaries
    from hil.recording.tables import runs_table
    from hil.store import store_folder

    folder = store_folder(store)
    deleted = prune(folder, keep) if keep else []
    runs, total = summaries(folder, 0, limit), len(stored_numbers(folder))
    if as_json:
        print_json({"store": str(folder), "total": total, "runs": runs, "deleted": deleted})
        return
    if runs:
        print_table(*runs_table(runs))
    print(f"{total} in {folder}" + (f", after deleting {len(deleted)}" if keep else ""))
