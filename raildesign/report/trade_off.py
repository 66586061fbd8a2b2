"""A sweep's plans: energy against headway, and against the number of blocks."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from raildesign.optimise.sweep import SweepPoint
from raildesign.plots import COLOURS, INK, plotting, save_plot

_MARKERS = "osD^vP<>"


def plot_trade_off(points: Sequence[SweepPoint], path: Path) -> None:
    """Plot a sweep: colour for aspects, shape for blocks, and a ring if Pareto-optimal."""
    found = [point for point in points if point.feasible]
    aspects, counts = ([*dict.fromkeys(each)] for each in zip(*map(_series, points), strict=True))
    unbeaten = [point for point in found if point.unbeaten]
    with plotting(4.4, width=11, columns=2) as panels:
        for panel, key in zip(panels, ("headway_s", "blocks"), strict=True):
            for (aspect, count), members in groupby(found, key=_series):
                panel.plot(
                    *_coordinates([*members], key),
                    color=COLOURS[aspects.index(aspect) % len(COLOURS)],
                    marker=_MARKERS[counts.index(count) % len(_MARKERS)],
                    linewidth=0.8,
                    label=f"{aspect} aspects, {count or 'any'} blocks a leg",
                )
            ring: dict[str, Any] = {"mfc": "none", "ms": 12, "label": "beaten on all three by none"}
            panel.plot(*_coordinates(unbeaten, key), "o", color=INK, **ring)
        panels[0].set(title="Energy and headway", xlabel="Headway, s", ylabel="Energy, kWh")
        panels[1].set(title="Energy and blocks", xlabel="Blocks on the line")
        panels[1].locator_params(axis="x", integer=True)
        panels[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    save_plot(panels[0], path)


def _series(point: SweepPoint) -> tuple[int, int | None]:
    return point.aspects, point.blocks_per_leg


def _coordinates(points: Sequence[SweepPoint], key: str) -> list[list[float]]:
    return [[getattr(point, name) for point in points] for name in (key, "energy_kwh")]
