from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption, RunArgument, StoreOption

_Output = Path | None


def command(
    run: RunArgument = "last",
    html: Annotated[_Output, typer.Option(metavar="FILE", help="One page, with plots.")] = None,
    csv: Annotated[
        _Output, typer.Option("--tables", "--csv", metavar="FOLDER", help="As CSV; or NAME.xlsx.")
    ] = None,
    bus: Annotated[
        _Output, typer.Option(metavar="FILE", help="The frames: .blf, .asc or candump's .log.")
    ] = None,
    mdf: Annotated[_Output, typer.Option(metavar="FILE", help="The samples, as MDF4.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Report on a stored run, and export it."""
    from hil.cli.output import print_json, print_table
    from hil.recording import export
    from hil.recording.report import run_report
    from hil.recording.store import open_run
    from hil.recording.tables import report_facts, report_tables
    from hil.store import store_folder

    with open_run(store_folder(store), run) as stored:
        paths = bus, mdf, csv, html
        export.check_targets(stored, [path for path in paths if path])
        writers = export.write_bus_log, export.write_mdf, export.write_tables, export.write_page
        for path, write in zip(paths, writers, strict=True):
            if path:
                write(stored, path)
        report = run_report(stored)
    if as_json:
        print_json(report)
        return
    for table in report_tables(report):
        print_table(*table)
    for name, fact in report_facts(report).items():
        print(f"{name}: {fact}")
