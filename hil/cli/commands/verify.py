from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from hil.cli.options import BenchOption, JsonOption, LinkOption, PlanArgument, number
from hil.cli.reporting import HtmlOption, JunitOption, TesterOption, UnitIdOption, WitnessOption
from hil.runs.report_files import ReportFiles


def command(
    plan: PlanArgument,
    bench: BenchOption = None,
    link: LinkOption = "direct",
    schedule: Annotated[
        Path | None, typer.Option(metavar="CSV", help="An as-built block schedule.")
    ] = None,
    control_table: Annotated[
        Path | None, typer.Option(metavar="CSV", help="An as-built control table.")
    ] = None,
    headway: Annotated[
        float | None, number("--max-headway", "Fail above this many seconds.", 1, 1e6, "--headway")
    ] = None,
    overlap: Annotated[
        int | None,
        typer.Option(
            "--min-overlap", "--overlap", min=0, max=4, help="In blocks [default: the system's]."
        ),
    ] = None,
    explore: Annotated[
        bool, typer.Option("--explore", help="Search every state of each terminal and loop.")
    ] = False,
    junit: JunitOption = None,
    html: HtmlOption = None,
    tester: TesterOption = "",
    witness: WitnessOption = "",
    unit_id: UnitIdOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a plan's signalling, and test its encoders block by block."""
    from hil.bench.shortfalls import mapping_remarks
    from hil.cli.output import note, print_json, print_table
    from hil.cli.reporting import print_verdict, write_reports_and_exit
    from hil.links.benchfile import load_bench
    from hil.reports import track_of
    from hil.runs.reports import bench_report
    from hil.verify import records
    from hil.verify.asbuilt import layout_as_built, load_installation, planned_installation
    from hil.verify.checks import verify
    from hil.verify.shunting import empty_line

    report_files = ReportFiles(junit, html, tester, witness, unit_id)
    loaded = load_installation(plan, schedule, control_table)
    installation = replace(loaded, least_overlap=overlap, most_headway_s=headway, explore=explore)
    file = load_bench(bench) if bench else None
    with empty_line(layout_as_built(installation), file, link, note) as line:

        def progress(block: int) -> None:
            if line.real_time:
                note(f"shunting block {block} of {len(installation.sections)}")

        verification = verify(installation, line, progress)
    blocks = records.block_rows(verification, planned_installation(installation.plan))
    routes = records.route_rows(verification)
    verdicts = {row["block"]: row["verdict"] for row in blocks}
    track = records.surveyed_track(installation, track_of(line.layout, verdicts))
    facts = {"plan": plan, "schedule": schedule, "control_table": control_table}
    report = replace(
        bench_report("Verification", verification.cases(track), line, file, facts),
        remarks=[*verification.remarks(line.external), *mapping_remarks(line)],
        track=track,
        records=records.records(blocks, routes, installation.plan.signalling.code_change_s),
    )
    checks = [each.as_json() for each in verification.checked]
    if as_json:
        found = {"findings": verification.findings(), "checks": checks, "remarks": report.remarks}
        recorded = {"blocks": blocks, "routes": routes}
        print_json(report.as_json() | found | verification.figures() | recorded)
    else:
        keys = ("name", "verdict", "limit", "measured", "findings")
        rows = [[check[key] for key in keys] for check in checks]
        print_table("Checks", ("Check", *map(str.title, keys[1:])), rows)
        print_verdict(report)
    write_reports_and_exit(report, report_files)
