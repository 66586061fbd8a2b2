"""How long `conform` takes on the C onboard unit, and how soon `--fail-fast` finds a defect."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import Figure
from hil.conform.budget import DEFAULT_MINUTES, forecast
from hil.conform.selection import select
from hil.links.benchfile import bench_from_options
from hil.oracle.limits import Limits
from hil.runs.plans import open_layout
from mutation.conform import FAIL, PASS, Verdict, run_conform
from mutation.targets import Setup
from mutation.workshop import Workshop
from tests.conform.removals import REMOVALS

EVERY = 4  # of the onboard unit's protections, one in so many is removed


def conform(workshop: Workshop, *edit: str) -> Verdict:
    """`edit` is a file, a text in it and what replaces that; or nothing, for the sound unit."""
    patch = {edit[0]: workshop.source(edit[0]).replace(*edit[1:])} if edit else {}
    with TemporaryDirectory() as folder:
        program = workshop.build("onboard", patch)
        return run_conform(workshop, program, Setup("onboard", "serial"), Path(folder))


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        workshop = Workshop(Path(folder))
        edits = [edit for name, edit in REMOVALS.items() if not name.startswith("ENC")][::EVERY]
        conform(workshop, *edits[0])  # compiles
        sound = conform(workshop)
        failed = [conform(workshop, *edit) for edit in edits]
    assert sound.status == PASS
    assert all(verdict.status == FAIL for verdict in failed)
    hours = sum(case["duration_s"] for case in sound.cases) / 3600
    detail = f"{len(sound.cases)} cases, and {hours:.1f} h of running"
    yield Figure("The whole suite, in lock-step", sound.seconds, "s", detail, at_most=180)
    times_s = [verdict.seconds for verdict in failed]
    detail = f"median of {len(times_s)} units that lack a protection; at worst {max(times_s):g} s"
    share = 100 * statistics.median(times_s) / sound.seconds
    yield Figure("`--fail-fast`, as a share of that", share, "%", detail)

    bench = bench_from_options(name="cab", type="serial", port="pty", trains=1)
    made = forecast(open_layout(workshop.plan), bench, select(), Limits(), 0, DEFAULT_MINUTES)
    detail = f"{len(made.durations_s)} cases, with a tenth added for a slower unit"
    yield Figure("In real time, as forecast", made.total_s / 60, "min", detail, at_most=45)
