"""Prints what a network holds, and its routes."""

from collections.abc import Sequence
from dataclasses import asdict

from hil.cli.output import print_json, print_table
from railmodel.network.graph import TrackGraph
from railmodel.network.model import Network
from trackside.routes.comparison import RouteDifference
from trackside.routes.route import SignalRoute
from trackside.routes.table import cell_of

_COUNTED = "tracks", "points", "crossings", "derailers", "signals", "joints", "platforms"


def network_counts(network: Network) -> dict[str, int]:
    counts = {table: len(getattr(network, table)) for table in _COUNTED}
    return counts | {"sections": len(TrackGraph(network).sections)}


def print_network(network: Network) -> None:
    print_table("", ("Element", "Count"), network_counts(network).items())


def print_routes(
    routes: Sequence[SignalRoute], differences: Sequence[RouteDifference] | None, as_json: bool
) -> None:
    """Prints the derived table; or, if a user's was checked against it, how that differs."""
    verdict = "fail" if any(each.fails for each in differences or ()) else "pass"
    if as_json:
        checked = {"verdict": verdict, "findings": [*map(asdict, differences or ())]}
        print_json({"routes": [*map(asdict, routes)], **({} if differences is None else checked)})
        return
    if differences is None:
        _print_derived(routes)
    elif differences:
        rows = [(d.route, d.row, d.column, d.message, "yes" * d.fails) for d in differences]
        print_table("Differences", ("Route", "Row", "Column", "Difference", "Fails"), rows)
    for route in (route for route in routes if route.open_flanks):
        print(f"Nothing protects the flank of {route.name} from {cell_of(route.open_flanks)}.")
    if differences is not None:
        print(f"Verdict: {verdict}")


def _print_derived(routes: Sequence[SignalRoute]) -> None:
    if not routes:
        print("There are no routes: the network has no signal and no open end.")
        return
    rows = [
        (
            route.name,
            *map(cell_of, (route.points, route.sections)),
            "\n".join(filter(None, map(cell_of, (route.overlap_sections, route.overlap_points)))),
            "\n".join(filter(None, map(cell_of, (route.flank_points, route.flank_signals)))),
            len(route.conflicts),
        )
        for route in routes
    ]
    print_table("Routes", ("Route", "Points", "Sections", "Overlap", "Flank", "Conflicts"), rows)
