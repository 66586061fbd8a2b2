from pathlib import Path
from typing import Annotated, Literal

import typer

from hil.cli.options import JsonOption
from hil.cli.reporting import HtmlOption, JunitOption


def command(
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Test the external units that it lists.")
    ] = None,
    plan: Annotated[
        str, typer.Option("--plan", metavar="PLAN", help="What the units are configured for.")
    ] = "example:two-stations-published",
    link: Annotated[
        Literal["direct", "can", "serial"] | None,
        typer.Option(help="To emulated units [default: can]."),
    ] = None,
    patterns: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="TEXT", help="Only cases whose names hold it. Repeatable."),
    ] = None,
    junit: JunitOption = None,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Test onboard units and encoders against their requirements."""
    from hil.cli.output import note, print_json, print_table
    from hil.cli.plans import open_layout
    from hil.cli.reporting import bench_report, check_destinations, conclude, print_verdict
    from hil.conform.suite import open_rig, run_suite, select
    from hil.links.benchfile import load_bench

    check_destinations(junit, html)
    cases, layout = select(patterns or ()), open_layout(plan)
    file = load_bench(bench) if bench else None
    external = file and not all(spec.emulated for spec in file.spec.links)
    with open_rig(layout, file, link or ("direct" if external else "can"), note) as rig:
        outcome = run_suite(rig, cases, lambda case: note(f"{case.verdict:5} {case.name}"))
    every_case = [*(judged.case for judged in outcome.judged), *outcome.not_run]
    report = bench_report("Conformance", every_case, rig, file, {"plan": plan})
    not_run = [case.name for case in outcome.not_run]
    if not_run:
        note(
            f"warning: not run, because the link does not carry their frames: {', '.join(not_run)}"
        )
    scheduled = {case.name for case in every_case}
    left_out = [case.name for case in cases if patterns and case.name not in scheduled]
    if left_out and not rig.faults:
        cause = "no such unit is under test, or the plan does not call for them"
        note(f"warning: not run, because {cause}: {', '.join(left_out)}")
        not_run += left_out
    if rig.external.points:
        note("warning: points controllers were not tested, since there are no cases for them")
    if as_json:
        listed = [judged.as_json() for judged in outcome.judged]
        print_json({**report.as_json(), "cases": listed, "not_run": not_run})
    else:
        for group, members in report.groups().items():
            rows = [(case.name, case.limit, case.measured, case.verdict) for case in members]
            print_table(group.capitalize(), ("Case", "Limit", "Measured", "Verdict"), rows)
        print_verdict(report)
    conclude(report, junit, html)
