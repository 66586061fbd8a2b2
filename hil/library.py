"""The functions of the Python API: the work of the main commands, without their printing."""

import functools
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ParamSpec, TypeVar

from pydantic import Field, InstanceOf, ValidationError, validate_call

from hil.api.observer import Observing
from hil.links.benchfile import load_bench
from hil.oracle.limits import Limits
from hil.runs.plans import plan_figures
from hil.runs.services import ServicePattern
from hil.runs.single import RunOptions
from hil.runs.suites import open_suite, run_plan
from hil.verify.asbuilt import load_survey, surveyed_layout
from raildesign import evaluate as evaluation
from raildesign import optimise
from raildesign.inputs import DesignInputs, standard_signalling
from raildesign.optimise.constraints import Constraints, Method
from railmodel.errors import InputError, Problem
from railmodel.files import load_model, save_model
from railmodel.line import Line
from railmodel.schema import Dwell
from railmodel.train import Train
from trackside.plan import Plan
from trackside.safety import safe_layout, safe_railway
from trackside.systems import SystemName

_P = ParamSpec("_P")
_T = TypeVar("_T")
_Count = Annotated[int, Field(ge=1, le=10_000)]
_Seconds = Annotated[float, Field(ge=0.1, le=1e9)]
_Seed = Annotated[int, Field(ge=0)]


def _checked(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Validates a function's arguments against its annotations, and raises `InputError`."""
    validated = validate_call(function)

    @functools.wraps(function)
    def call(*arguments: _P.args, **named: _P.kwargs) -> _T:
        try:
            return validated(*arguments, **named)
        except ValidationError as error:
            faults = [(fault["loc"][0], fault["msg"]) for fault in error.errors()]
            raise InputError(
                Problem(f"argument {key + 1 if isinstance(key, int) else key}", cause)
                for key, cause in faults
            ) from None

    return call


def _to_stderr(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def load_plan(source: str | Path) -> Plan:
    """Read a plan from a file or `example:NAME`."""
    return load_model(source, Plan)


def save(model: Line | Train | Plan, path: str | Path) -> None:
    """Write YAML if `path` ends in .yaml or .yml, and otherwise JSON."""
    if not isinstance(model, Line | Train | Plan):
        raise InputError.at("argument 1", "must be a line, a train or a plan")
    save_model(model, path)


@_checked
def design(
    line: InstanceOf[Line],
    train: InstanceOf[Train],
    *,
    system: SystemName = "overlap",
    aspects: Annotated[int, Field(ge=2, le=20)] = 5,
    blocks: _Count | None = None,
    headway_s: _Seconds = Constraints.headway_s,
    min_speed_kmh: Annotated[float, Field(ge=0, le=320)] | None = None,
    run_time_s: _Seconds | None = None,
    dwell_s: Dwell = DesignInputs.dwell_s,
    method: Method = "best",
    coast: bool = True,
    seed: _Seed = 0,
) -> Plan:
    """Returns the plan that `railhil design` writes. Raises `InfeasibleError` if none is found."""
    if min_speed_kmh is not None and run_time_s is not None:
        raise InputError.at("min_speed_kmh and run_time_s", "give one or the other")
    inputs = DesignInputs(
        line, train, standard_signalling(system, line, train, aspects), dwell_s=dwell_s
    )
    speed_kmh = Constraints.min_speed_kmh if min_speed_kmh is None else min_speed_kmh
    constraints = Constraints(
        headway_s, speed_kmh, run_time_s, blocks, method, coast=coast, seed=seed
    )
    return optimise.design(inputs, constraints).layout.source


@_checked
def evaluate(plan: InstanceOf[Plan]) -> dict[str, Any]:
    """Returns what `railhil evaluate --json` prints. An unsafe plan raises `InfeasibleError`."""
    _, figures = plan_figures(evaluation.evaluate(safe_layout(plan)))
    return figures


@_checked
def run(
    plan: InstanceOf[Plan],
    *,
    trains: _Count = 1,
    headway_s: _Seconds | None = None,
    duration_s: _Seconds | None = None,
    scenario: Path | None = None,
    bench: Path | None = None,
    fast: bool = True,
    seed: _Seed | None = None,
    trace: Path | None = None,
    requirements: bool = False,
    schedule: Path | None = None,
    jobs: _Count = 1,
) -> dict[str, Any]:
    """Returns what `railhil run --no-record --json` prints. A failure is only in its `verdict`."""
    layout = safe_railway(plan)
    if survey := load_survey(plan, schedule) if schedule else ():
        layout = surveyed_layout(plan, survey)
    given = {"trains": trains > 1, "headway_s": headway_s}
    suite = open_suite(scenario, layout, trains, given) if scenario else None
    services = ServicePattern(trains, headway_s, duration_s=duration_s).services(layout)
    options = RunOptions(
        tell=_to_stderr,
        speed=math.inf if fast else 1.0,
        observing=Observing(record=False),
        trace=trace,
        bench=load_bench(bench) if bench else None,
        survey=survey,
        duration_s=duration_s,
        seed=seed,
        limits=Limits() if requirements else None,
    )
    result = run_plan(layout, services, options, suite, jobs)
    if result.get("ended") == "interrupted" or result.get("interrupted"):
        raise KeyboardInterrupt  # or a loop over runs could not be stopped
    return result
