"""A line or a train drawn as it was read, so that a wrong sign or unit shows at a glance."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from raildesign.plots import BLUE, GREEN, GREY, INK, ORANGE, RED, named_stops, plotting
from railmodel.line import Line
from railmodel.train import Train
from railmodel.units import KMH, KN, PERMILLE
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort

_Spans = Sequence[tuple[float, float, float]]


def plot_line(line: Line) -> Axes:
    gradients = line.gradient_spans()
    curves = [(curve.from_m, curve.to_m, 1000 / curve.radius_m) for curve in line.curves]
    edges = [*line.stops_m, *(x for span in (*gradients, *curves) for x in span[:2])]
    first_m, last_m = min(edges), max(edges)
    limits = [(max(a, first_m), min(b, last_m), kmh) for a, b, kmh in line.limit_spans()]
    with plotting(2.6, 1.5, 1.7, 1.5) as panels:
        limit, gradient, height, curvature = panels
        limit.set_title(line.name)
        _draw_steps(limit, [span for span in limits if span[0] < span[1]], RED, "Limit, km/h")
        _draw_steps(gradient, gradients, GREEN, "Gradient, ‰")
        _draw_height(height, line)
        _draw_steps(curvature, curves, ORANGE, "Curvature, 1/km")
        curvature.set(xlabel="Position, m", ylim=(0, None))
        for panel in panels:
            across = panel.get_xaxis_transform()
            panel.vlines(line.stops_m, 0, 1, transform=across, colors=GREY, lw=0.6, ls="dashed")
        limit.secondary_xaxis("top").set_xticks(*named_stops(line), rotation=35, ha="left")
    return limit


def _draw_steps(panel: Axes, spans: _Spans, colour: str, label: str) -> None:
    x = [x_m for start, end, _ in spans for x_m in (start, start, end, end)]
    y = [level for _, _, value in spans for level in (0, value, value, 0)]
    panel.fill(x, y, color=colour, alpha=0.25, lw=0)
    panel.hlines([s[2] for s in spans], [s[0] for s in spans], [s[1] for s in spans], colour)
    panel.set_ylabel(label)


def _draw_height(panel: Axes, line: Line) -> None:
    spans = line.gradient_spans() or [(line.stops_m[0], line.stops_m[-1], 0)]
    x_m = [spans[0][0], *(end for _, end, _ in spans)]
    rise_m = np.cumsum([0, *((end - start) * slope * PERMILLE for start, end, slope in spans)])
    panel.plot(x_m, rise_m - np.interp(line.stops_m[0], x_m, rise_m), color=INK)
    panel.set_ylabel("Height, m")
    if line.tunnels:
        bores = [(tunnel.from_m, tunnel.to_m - tunnel.from_m) for tunnel in line.tunnels]
        across = panel.get_xaxis_transform()
        panel.broken_barh(bores, (0, 1), transform=across, color=GREY, alpha=0.25, label="Tunnel")
        panel.legend(loc="upper left")


def plot_train(train: Train) -> Axes:
    vehicle = build_vehicle(train)
    speeds_kmh = np.linspace(0, train.top_speed_kmh, 400)
    effort_kn = [tractive_effort(vehicle, kmh * KMH) / KN for kmh in speeds_kmh]
    resistance_kn = [running_resistance(vehicle, kmh * KMH, 1.0) / KN for kmh in speeds_kmh]
    with plotting(4.5, width=8) as (panel,):
        panel.plot(speeds_kmh, effort_kn, color=BLUE, label="Tractive effort")
        panel.plot(speeds_kmh, resistance_kn, color=RED, label="Running resistance, loaded")
        panel.set_title(f"{train.name}: {train.loaded_mass_t:g} t, {train.length_m:g} m")
        panel.set(xlabel="Speed, km/h", ylabel="Force, kN", ylim=(0, None))
        panel.legend()
    return panel
