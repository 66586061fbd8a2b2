"""Plots of a run curve, of a train's performance and of line capacity."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from raildesign.plots import BLUE, GREEN, GREY, INK, ORANGE, RED, plotting, save_plot
from raildesign.theory.curve import RunCurve
from railmodel.line import Line
from railmodel.units import KMH

_MODE_COLOURS = {"powering": RED, "holding": ORANGE, "coasting": GREEN, "braking": BLUE}
_MOST_NAMED_STATIONS = 40


def named_stops(line: Line) -> tuple[list[float], list[str]]:
    """Ticks for a distance axis, thinned on a long line until their names can be read."""
    stations = line.stations[:: 1 + len(line.stations) // _MOST_NAMED_STATIONS]
    return [station.stop_m for station in stations], [station.name[:24] for station in stations]


def plot_run_curve(curve: RunCurve, path: Path) -> None:
    steps = np.concatenate([leg.steps for leg in curve.legs])
    x_m = steps["to_m"]
    with plotting(3.6, 1.4, 1.4, 1.1, width=11) as (speed, time, energy, gradient):
        _draw_modes(speed, curve)
        speed.step(x_m, steps["limit_ms"] / KMH, color=GREY, linewidth=0.8, label="limit")
        speed.set_ylim(0, 1.15 * steps["limit_ms"].max() / KMH)
        speed.set_ylabel("Speed, km/h")
        speed.legend(loc="upper right", ncols=5, borderaxespad=0)
        speed.set_title(f"Run curve: {curve.line.name or 'line'}, {curve.running_time_s:.1f} s")
        stops = speed.secondary_xaxis("top")
        stops.set_xticks(*named_stops(curve.line), rotation=30, ha="left", rotation_mode="anchor")

        time.plot(x_m, steps["time_s"], color=INK)
        time.set_ylabel("Time on leg, s")
        energy.plot(x_m, np.concatenate([leg.drawn_kwh() for leg in curve.legs]), color=INK)
        energy.set_ylabel("Energy on leg, kWh")
        gradient.plot(x_m, steps["gradient_permille"], color=GREY)
        gradient.set(xlabel="Position of the head, m", ylabel="Gradient, ‰")
    save_plot(speed, path)


def _draw_modes(panel: Axes, curve: RunCurve) -> None:
    phases = [phase for leg in curve.legs for phase in leg.phases()]
    for mode, colour in _MODE_COLOURS.items():
        pieces = [np.column_stack([s["to_m"], s["speed_ms"] / KMH]) for m, s in phases if m == mode]
        panel.add_collection(
            LineCollection(pieces, color=colour, linewidth=2, label=mode, zorder=3)
        )
