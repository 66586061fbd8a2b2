from pathlib import Path
from typing import Annotated, Any

import typer

from hil.cli.options import ClusterOption, JobsOption, JsonOption, PlanArgument
from hil.cli.output import note, print_json, print_table
from hil.cli.reporting import HtmlOption, JunitOption, TesterOption, WitnessOption
from hil.runs.report_files import ReportFiles

_TOLD_EVERY = 500  # runs


def command(
    plan: PlanArgument,
    runs: Annotated[int, typer.Option(min=1, max=10_000_000, help="One fault in each.")] = 260,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same runs.")] = 0,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this one; may be repeated.")
    ] = None,
    severe: Annotated[
        bool, typer.Option("--severe", help="Also faults that signalling cannot survive.")
    ] = False,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="For the shrunk failures.")
    ] = Path("failures"),
    junit: JunitOption = None,
    html: HtmlOption = None,
    tester: TesterOption = "",
    witness: WitnessOption = "",
    as_json: JsonOption = False,
) -> None:
    """Inject random faults into many runs, and shrink each failure to a scenario file."""
    from hil.actions.base import unknown
    from hil.bench.loop import stop_on_signal
    from hil.campaign.draws import RECIPES, faults_for
    from hil.campaign.summary import Summary, run_trials
    from hil.campaign.trial import Campaign, Trial
    from hil.cli.reporting import write_reports_and_exit
    from hil.jobs.parallel import ParallelMap
    from hil.runs.plans import open_layout
    from railmodel.errors import InputError, Problem

    source = open_layout(plan).source
    known = faults_for(source)
    faults = tuple(dict.fromkeys(fault or known))
    problems = []
    for name in (name for name in faults if name not in known):
        unfit = f"{name} cannot act on this plan"
        cause = unfit if name in RECIPES else unknown("fault", name, RECIPES)
        problems.append(Problem("--fault", cause))
    if not next(path for path in (output, *output.parents) if path.exists()).is_dir():
        problems.append(Problem("--output", f"{output} cannot be a folder: a file is in the way"))
    untried = ", ".join(faults[runs:])  # they take turns
    if untried and fault:
        problems.append(Problem("--runs", f"{runs} is too few to try {untried}"))
    elif untried:
        note(f"warning: {runs} runs are too few to try {untried}")
    if problems:
        raise InputError(problems)
    report_files = ReportFiles(junit, html, tester, witness)
    campaign = Campaign(source, seed, faults, severe)
    summary = Summary(campaign, runs, output)
    with stop_on_signal() as stop:
        job = ParallelMap(Trial, jobs, cluster, batch=len(faults), tell=note, stopped=stop.is_set)
        for trial in run_trials(campaign, runs, job.map):
            summary.add(trial)
            if summary.done % _TOLD_EVERY == 0:
                note(f"{summary.done} of {runs} runs")
    (print_json if as_json else _print_summary)(summary.as_json())
    write_reports_and_exit(summary.report(charts=html is not None), report_files)


def _print_summary(summary: dict[str, Any]) -> None:
    from hil.oracle.verdicts import summary as remarks_on

    def row(fault: dict[str, Any]) -> list[object]:
        found = [fault["found"].get(kind, 0) for kind in ("emergency_brake", "overran_sudden_stop")]
        return [fault["fault"], fault["runs"], fault["without_effect"], *found, fault["failures"]]

    header = ["Fault", "Runs", "No effect", "Emergency brake", "Overran sudden stop", "Failed"]
    print_table(f"Seed {summary['seed']}", header, map(row, summary["faults"]))
    if waived := [[w["fault"], w["kind"], w["runs"], w["reason"]] for w in summary["waived"]]:
        print_table("Waived", ["Fault", "Breach", "Runs", "Reason"], waived)
    for failure in summary["failures"]:
        print(f"{failure['file']}: {failure['violation']['message']}")
    print(
        f"{summary['runs']} runs that count: {summary['collisions']} with a collision, "
        f"{summary['passed_absolute_stops']} with a passed absolute stop"
    )
    print(*remarks_on(summary["requirements"], {}), sep="\n")
    print(f"Verdict: {summary['verdict']}{' (interrupted)' if summary['interrupted'] else ''}")
