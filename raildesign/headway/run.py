"""One train's run over one direction: its figures, and its head against time."""

from dataclasses import dataclass

from raildesign.evaluate import BENCH_STEP_S, Evaluation, evaluate
from raildesign.headway.needs import Trajectory, head_trajectory
from trackside.layout import Layout


@dataclass(frozen=True, eq=False)
class DirectionRun(Trajectory):
    evaluation: Evaluation


def trace_run(layout: Layout) -> DirectionRun:
    evaluation = evaluate(layout)
    times_s, positions_m = head_trajectory(layout, BENCH_STEP_S)
    return DirectionRun(layout, evaluation.passages, times_s, positions_m, evaluation)
