"""A run's result as the cases of a report."""

from typing import Any

from hil.bench.world import Sample
from hil.reports import Case, Chart, trace_chart
from railmodel.records import Table

_MOST_CHARTS = 20


def run_cases(result: dict[str, Any], samples: Table[Sample] | None = None) -> list[Case]:
    """They pass together exactly when the run does. With `samples`, failures get a plot."""
    charts = 0

    def chart(found: dict[str, Any]) -> Chart | None:
        nonlocal charts
        if samples is None or found["t_s"] is None or found.get("verdict") == "pass":
            return None
        charts += 1
        return (
            trace_chart(samples, found["t_s"], found["train"]) if charts <= _MOST_CHARTS else None
        )

    cases = [
        Case(
            name=outcome["name"],
            verdict=outcome["verdict"],
            group=group.capitalize(),
            requirement=outcome["requirement"],
            limit=_seconds(outcome["limit_s"]),
            measured=_seconds(outcome["measured_s"]),
            message=outcome["message"],
            chart=chart(outcome),
        )
        for group in ("expectations", "events")
        for outcome in result.get(group, ())
    ]
    violations = [
        Case(
            f"{v['kind']} at {v['t_s']:.2f} s",
            "fail",
            "Monitor",
            message=v["message"],
            chart=chart(v),
        )
        for v in result["violations"]
    ]
    faults = [Case("bench", "inconclusive", "Bench", message=f) for f in result["bench_faults"]]
    return cases + (violations + faults or [Case("no violation", "pass", "Monitor")])


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{value:.2f} s"
