"""One train's run over one direction: its figures, and its head against time."""

from dataclasses import dataclass

from raildesign.evaluate import BENCH_STEP_S, Evaluation, evaluate
from raildesign.headway.needs import Trace, follow_head
from trackside.layout import Layout


@dataclass(frozen=True, eq=False)
class DirectionRun(Trace):
    evaluation: Evaluation


def trace_run(layout: Layout) -> DirectionRun:
    evaluation = evaluate(layout)
    times_s, positions_m = follow_head(layout, BENCH_STEP_S)
    return DirectionRun(layout, evaluation.passages, times_s, positions_m, evaluation)
