from typing import Annotated

import typer

from hil.cli.options import JsonOption, PlanArgument
from hil.cli.output import print_json, print_table


def command(
    plan: PlanArgument,
    good_brakes: Annotated[
        bool,
        typer.Option("--good-brakes-only", "--good-brakes", help="Every train is better-braked."),
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Break the minimum headway at every station and terminal down into its times."""
    from hil.runs.plans import errors_in_file, open_layout
    from raildesign.headway.railway import railway_headways

    with errors_in_file(plan):
        headways = railway_headways(open_layout(plan), good_brakes=good_brakes)
    if as_json:
        print_json(headways.as_json())
        return
    rows = []
    for case in headways.cases:
        times = " + ".join(f"{name} {time_s:.1f}" for name, time_s in case.components_s.items())
        shared = times if case.trains == 1 else f"({times}) / {case.trains}"
        rows.append([case.place, case.kind, case.headway_s, shared])
    print_table("Minimum headway", ["Place", "Case", "Seconds", "Made of"], rows)
    critical = headways.critical
    print(f"{critical.place} sets the headway, {critical.headway_s:.1f} s: {critical.limit}.")
