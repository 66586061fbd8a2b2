from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import JsonOption


def command(
    network: Annotated[
        str, typer.Argument(metavar="NETWORK", help="A network file, railML or RailJSON.")
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Write the table as .csv or .xlsx.")
    ] = None,
    route_table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check your own table against it.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Derive a network's routes, with their overlaps, flank protection and conflicts."""
    from hil.cli.networks import print_routes
    from hil.runs.plans import errors_in_file
    from railmodel.files.layouts import load_network
    from railmodel.network.graph import TrackGraph
    from trackside.routes.comparison import compare_tables
    from trackside.routes.derive import derive_routes
    from trackside.routes.table import read_routes, write_routes

    graph = TrackGraph(load_network(network))
    with errors_in_file(network):
        routes = derive_routes(graph)
    differences = compare_tables(read_routes(route_table), routes) if route_table else None
    if output:
        write_routes(routes, output)
    print_routes(routes, differences, as_json)
    if any(difference.fails for difference in differences or ()):
        raise typer.Exit(1)
