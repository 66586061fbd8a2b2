"""Distance against time: the train diagram and the headway diagram."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MultipleLocator

from raildesign.evaluate import BENCH_STEP_S, Evaluation
from raildesign.plots import BLUE, GREY, INK, RED, named_stops, plotting, save_plot
from raildesign.simulation.ride import record_ride
from raildesign.theory.following import codes_behind
from raildesign.theory.timetable import Timetable, Trip
from raildesign.theory.timetable_file import clock
from railmodel.errors import InputError
from railmodel.line import Line

_GRIDS_MIN = (1, 2, 10, 60)
_GRID_LINES_AN_INCH = 9  # at most, when the grid is chosen for the user
_LABELS_MIN = (1, 2, 10, 20, 60, 120, 360, 1440)
_LABELS_AN_INCH = 1.5
_MOST_NAMED_TRAINS = 350
_INCHES_A_TRAIN = 0.17  # room for its name, so a whole day makes a long strip
_LONGEST_MIN = 7 * 1440


def plot_train_diagram(
    line: Line, planned: Timetable, path: Path, actual: Timetable = (), grid_min: int | None = None
) -> None:
    """The timetable, and over it the trains as they ran."""
    width = min(max(11, len(planned) * _INCHES_A_TRAIN), 60)
    with plotting(5.5, width=width) as (panel,):
        for trip in planned:
            _draw_trip(panel, line, trip, GREY if actual else BLUE)
            if len(planned) <= _MOST_NAMED_TRAINS:
                start = trip.start_s / 60, line.stops_m[0]
                panel.text(*start, f" {trip.name[:12]}", rotation=90, ha="center", va="bottom")
        for trip in actual:
            _draw_trip(panel, line, trip, RED)
        if actual:
            panel.legend([panel.lines[0], panel.lines[-1]], ["timetable", "run"], loc="lower left")
        panel.set_yticks(*named_stops(line))
        panel.margins(x=0.02, y=0.08)
        panel.invert_yaxis()
        grid_min = _draw_time_grid(panel, width, grid_min)
        panel.set_title(f"Train diagram: {line.name or 'line'}, {grid_min} minute grid")
    save_plot(panel, path)


def _draw_trip(panel: Axes, line: Line, trip: Trip, colour: str) -> None:
    points = [(time_s / 60, line.stations[index].stop_m) for index, _, time_s in trip.times()]
    panel.plot(*np.transpose(points), color=colour, linewidth=1.1)


def _draw_time_grid(panel: Axes, width: float, grid_min: int | None) -> int:
    first, last = panel.get_xlim()
    if (span := last - first) > _LONGEST_MIN:
        raise InputError.at("", "a train diagram shows less than a week; draw fewer trains")
    per_inch = span / width
    fitting = (grid for grid in _GRIDS_MIN if per_inch / grid <= _GRID_LINES_AN_INCH)
    grid = grid_min or next(fitting, _GRIDS_MIN[-1])
    label = next(m for m in _LABELS_MIN if m >= grid and per_inch / m <= _LABELS_AN_INCH)
    rules = np.arange(first // grid, last // grid + 2) * grid
    across = panel.get_xaxis_transform()
    panel.vlines(rules, 0, 1, transform=across, color="#e4e4e4", lw=0.6, zorder=0)
    panel.set_xlim(rules[0], rules[-1])
    panel.xaxis.set_major_locator(MultipleLocator(label))
    panel.xaxis.set_major_formatter(lambda at, _: str(clock(60 * at))[:-3] if at >= 0 else "")
    panel.grid(color="#c4c4c4")
    return grid


def plot_headway_diagram(
    evaluation: Evaluation, headway_s: float, legs: Sequence[int], path: Path
) -> None:
    """Head and tail of two trains, with the codes that the first leaves behind it.

    The second runs unrestricted for as long as its head stays out of the coloured area.
    """
    layout, line = evaluation.layout, evaluation.layout.plan.line
    time_s, head_m, *_ = record_ride(layout, BENCH_STEP_S)
    length_m = layout.plan.train.length_m
    tail_m = head_m - length_m
    with plotting(6.5, width=11) as (panel,):
        _draw_codes(panel, evaluation)
        for offset_s, colour, name in ((0, INK, "leader"), (headway_s, BLUE, "follower")):
            panel.fill_between(time_s + offset_s, tail_m, head_m, color=colour, alpha=0.2)
            panel.plot(time_s + offset_s, head_m, color=colour, label=f"{name}: head")
            panel.plot(time_s + offset_s, tail_m, "--", color=colour, label="tail")
        critical = evaluation.critical_block - 1
        free_s = evaluation.passages[critical].head_in_s + evaluation.headway_s
        start_m, label = layout.blocks[critical].start_m, f"block {critical + 1}: critical"
        panel.plot(free_s, start_m, "o", color=RED, mfc="none", mew=2, ms=11, label=label)

        first, last = evaluation.legs[legs[0]], evaluation.legs[legs[-1]]
        panel.secondary_yaxis("right").set_yticks(*named_stops(line))
        panel.set_xlim(first.departed_s - 10, last.arrived_s + headway_s + 60)
        panel.set_ylim(line.stops_m[legs[0]] - length_m - 50, line.stops_m[legs[-1] + 1] + 400)
        panel.set(xlabel="Time, s", ylabel="Position, m")
        technical_s = evaluation.headway_s
        panel.set_title(f"Headway diagram at {headway_s:.1f} s; technical {technical_s:.1f} s")
        panel.legend(loc="lower right")
    save_plot(panel, path)


def _draw_codes(panel: Axes, evaluation: Evaluation) -> None:
    boxes: dict[float, list[list[tuple[float, float]]]] = {}
    for index, block in enumerate(evaluation.layout.blocks):
        low_m, high_m = block.start_m, block.end_m
        for from_s, to_s, code_kmh in codes_behind(evaluation, index):
            corners = [(from_s, low_m), (to_s, low_m), (to_s, high_m), (from_s, high_m)]
            boxes.setdefault(code_kmh, []).append(corners)
    for rank, (code_kmh, shapes) in enumerate(sorted(boxes.items())):
        colour = colormaps["RdYlGn"](0.12 + 0.7 * rank / max(1, len(boxes) - 1))
        label = f"{code_kmh:g} km/h" if code_kmh else "stop"
        areas = PolyCollection(shapes, facecolor=colour, edgecolor="white", alpha=0.6, label=label)
        panel.add_collection(areas)
