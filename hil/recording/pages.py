"""The list of runs and a run's report, as pages that load nothing and run no script."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from numpy.typing import NDArray

from hil.recording.report import run_report
from hil.recording.store import StoredRun
from hil.recording.tables import ReportTable, report_facts, report_tables, runs_table
from hil.store import Row
from railmodel.units import KMH

_MOST_POINTS = 20_000
_MOST_NAMED = 20  # trains on the graph
_LONGEST_STEP_M = 10  # between samples. At a turnback the head jumps by the length of the train.
_DRAWING = threading.Lock()  # Matplotlib's style is global, and a server draws in threads


def runs_page(runs: Sequence[Row], links: Mapping[str, str], link_to: Callable[[int], str]) -> str:
    return _render("Runs", [runs_table(runs)], links=links, link_to=link_to)


def report_page(run: StoredRun, links: Mapping[str, str] | None = None) -> str:
    report = run_report(run)
    more = {"facts": report_facts(report), "picture": _picture(run), "links": links or {}}
    return _render(f"Report on {run}", report_tables(report), **more)


def _render(title: str, tables: list[ReportTable], **more: Any) -> str:
    pages = Environment(
        loader=PackageLoader("hil.recording"), autoescape=True, undefined=StrictUndefined
    )
    blank: Row = {"facts": {}, "picture": "", "link_to": None}
    page = pages.get_template("page.html").render(title=title, tables=tables, **blank | more)
    return page.encode(errors="replace").decode()


def _picture(run: StoredRun) -> str:
    """Draws the train graph, and the first train's speed against its codes."""
    from raildesign.plots import BLUE, GREY, ORANGE, inline_svg, plotting

    if not (count := run.count("samples")):
        return ""
    everyone, first = _thinned(run, math.ceil(count / _MOST_POINTS))
    stations = run.inputs["plan"]["line"]["stations"]
    with _DRAWING:
        with plotting(3.4) as [graph]:
            trains = np.unique(everyone["train"])
            for train in trains:
                own = everyone[everyone["train"] == train]
                graph.plot(own["t_s"], own["x_m"], color=BLUE, linewidth=1)
                if len(trains) <= _MOST_NAMED:
                    graph.annotate(f" {train}", (own["t_s"][-1], own["x_m"][-1]), va="center")
            graph.set_yticks([s["stop_m"] for s in stations], [s["name"][:30] for s in stations])
            graph.set(title="Train graph", xlabel="Time (s)")
        with plotting(3.0) as [speed]:
            x_m = first["x_m"]
            speed.step(x_m, first["signal_code_kmh"], ORANGE, where="post", label="signal code")
            speed.step(x_m, first["running_code_kmh"], GREY, where="post", ls="--", label="running")
            speed.plot(x_m, first["v_ms"] / KMH, color=BLUE, label="speed")
            speed.set(title=f"Train {first['train'][0]}", xlabel="Position (m)", ylabel="km/h")
            speed.legend(loc="upper left", bbox_to_anchor=(1, 1))
        return f"<h2>Trace</h2>{inline_svg(graph)}{inline_svg(speed)}"


def _thinned(run: StoredRun, every: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Returns every `every`th instant of all trains, and the first train's first trip in full."""
    everyone, first, kept, train = [], [], 0, 0
    for rows in run.samples():
        everyone.append(rows[np.round(rows["t_s"] * 10) % every == 0])
        train = train or rows["train"][0]
        if kept < _MOST_POINTS:
            first.append(rows[rows["train"] == train])
            kept += len(first[-1])
    trace = np.concatenate(first)
    turnbacks = np.flatnonzero(abs(np.diff(trace["x_m"])) > _LONGEST_STEP_M) + 1
    return np.concatenate(everyone), np.split(trace, turnbacks)[0]
