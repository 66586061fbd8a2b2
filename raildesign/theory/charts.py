"""Plots of a run curve, of a train's performance and of line capacity."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from raildesign.plots import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    named_stops,
    plotting,
    save_plot,
)
from raildesign.theory.curve import RunCurve
from raildesign.theory.datasheet import Datasheet
from railmodel.units import KMH, KN

_MODE_COLOURS = {"powering": RED, "holding": ORANGE, "coasting": GREEN, "braking": BLUE}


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
        lines = LineCollection(pieces, color=colour, linewidth=2, label=mode, zorder=3)
        panel.add_collection(lines)


def plot_performance(sheet: Datasheet, name: str, path: Path) -> None:
    train, speed_kmh = sheet.train, sheet.train.speed_ms / KMH
    with plotting(3, 3, 3, width=11, columns=2) as panels:
        effort, acceleration, powering, coasting, braking, hauled = panels
        effort.plot(speed_kmh, train.effort_n / KN, color=INK, linewidth=2)
        for index, permille in enumerate(sheet.gradients_permille):
            lap, colour = divmod(index, len(COLOURS))
            pen: dict[str, Any] = {"color": COLOURS[colour], "linewidth": 1.4 + 1.2 * lap}
            resistance_n = -train.acceleration_ms2(0.0, permille) * train.vehicle.inertia_kg
            effort.plot(speed_kmh, resistance_n / KN, label=f"{permille:g} ‰", **pen)
            powered_ms2 = train.acceleration_ms2(train.effort_n, permille)
            acceleration.plot(speed_kmh, powered_ms2 / KMH, **pen)
            for panel, change, dashes in (
                (powering, train.powering(permille), "-"),
                (coasting, train.coasting(permille), "-"),
                (braking, sheet.service_braking(permille), "-"),
                (braking, sheet.emergency_braking(permille), ":"),
            ):
                panel.plot(change.distance_m, change.speed_ms / KMH, dashes, **pen)
            if permille >= 0:
                hauled.plot(speed_kmh, sheet.hauled_load_t(permille), **pen)
        _label_performance(panels, name)
    save_plot(effort, path)


def _label_performance(panels: list[Axes], name: str) -> None:
    effort, acceleration, powering, coasting, braking, hauled = panels
    speed = "Speed, km/h"
    effort.figure.suptitle(name or "Train performance", fontweight="bold")
    effort.figure.legend(loc="outside lower center", ncols=12)
    effort.set(title="Effort (black) and resistance", xlabel=speed, ylabel="kN")
    acceleration.set(title="Acceleration at full effort", xlabel=speed, ylabel="km/h/s")
    hauled.set(title="Hauled load", xlabel=speed, ylabel="t")
    hauled.set_ylim(10, max(100, 1.3 * hauled.get_ylim()[1]))
    hauled.set_yscale("log")
    hauled.yaxis.set_major_formatter("{x:g}")
    titles = "Powering", "Coasting", "Braking to rest: service, and emergency (dotted)"
    for panel, title in zip((powering, coasting, braking), titles, strict=True):
        # A speed that only nears its balance would squeeze the other curves against the axis.
        reach_m = 3 * np.median([np.max(curve.get_xydata(), axis=0)[0] for curve in panel.lines])
        panel.set_xlim(0, min(panel.get_xlim()[1], max(reach_m, 1)))
        panel.set(title=title, xlabel="Distance, m", ylabel=speed, ylim=(0, None))


def plot_capacity(
    capacity: Callable[[float], int], label: str, at: float, span: tuple[float, float], path: Path
) -> None:
    values = np.linspace(*span, 200)
    with plotting(4, width=7) as (panel,):
        panel.plot(values, [*map(capacity, values)])
        panel.plot(at, capacity(at), "o", color=RED)
        panel.set(xlabel=label, ylabel="Trains a day", ylim=(0, 1.1 * panel.get_ylim()[1]))
        panel.set_title(f"Line capacity: {capacity(at)} trains a day")
    save_plot(panel, path)
