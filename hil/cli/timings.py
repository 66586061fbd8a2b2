"""Works out running times from a command's PLAN, or from its LINE and TRAIN."""

from hil.cli.design_inputs import open_line_and_train
from hil.runs.plans import errors_in_file, open_layout
from raildesign.evaluate import Evaluation, evaluate
from raildesign.headway.railway import technical_headway_s
from raildesign.theory.curve import run_curve
from raildesign.theory.timetable import RunningTimes
from railmodel.errors import InputError
from railmodel.line import Line
from trackside.plan import Plan

_USUAL_DWELL_S = Plan.model_fields["dwell_s"].default


def open_evaluation(source: str) -> Evaluation:
    with errors_in_file(source):
        return evaluate(open_layout(source))


def open_running_times(
    source: str, train_source: str | None, dwell_s: float | None = None
) -> RunningTimes:
    """Returns a plan's predicted times; or with a train, the minimum times on a line."""
    if train_source is None:
        evaluation = open_evaluation(source)
        plan = evaluation.layout.plan
        if dwell_s is not None:
            raise InputError.at("--dwell", "a plan has its own dwell; this goes with --train")
        legs_s = [leg.running_time_s for leg in evaluation.legs]
        dwells_s = _dwells_s(plan.line, plan.dwell_s)
        return RunningTimes(plan.line, legs_s, dwells_s, technical_headway_s(evaluation))
    line, train = open_line_and_train(source, train_source)
    with errors_in_file(source):
        legs_s = [leg.running_time_s for leg in run_curve(line, train).legs]
    usual_s = _USUAL_DWELL_S if dwell_s is None else dwell_s
    return RunningTimes(line, legs_s, _dwells_s(line, usual_s))


def _dwells_s(line: Line, usual_s: float) -> list[float]:
    return [usual_s if station.dwell_s is None else station.dwell_s for station in line.stations]
