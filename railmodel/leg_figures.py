"""A leg's log in the units that users read."""

from collections.abc import Sequence
from dataclasses import dataclass

from railmodel.journey import LegLog
from railmodel.units import KWH, MW


@dataclass(frozen=True)
class LegFigures:
    departed_s: float
    arrived_s: float
    running_time_s: float
    stop_error_m: float | None  # None if the train ran through
    energy_kwh: float
    regenerated_kwh: float
    auxiliary_kwh: float  # includes the dwell before the leg
    net_kwh: float
    peak_power_mw: float


def leg_figures(logs: Sequence[LegLog]) -> list[LegFigures]:
    """Figures for each of a train's completed legs, from the first."""
    figures = []
    for before, log in zip([LegLog.new(), *logs], logs, strict=False):
        drawn_kwh = float(log.drawn_j - before.drawn_j) / KWH
        regenerated_kwh = float(log.regenerated_j - before.regenerated_j) / KWH
        auxiliary_kwh = float(log.auxiliary_j - before.auxiliary_j) / KWH
        figures.append(
            LegFigures(
                departed_s=float(log.departed_s),
                arrived_s=float(log.arrived_s),
                running_time_s=float(log.arrived_s - log.departed_s),
                stop_error_m=float(log.stop_error_m) if log.stopped else None,
                energy_kwh=drawn_kwh,
                regenerated_kwh=regenerated_kwh,
                auxiliary_kwh=auxiliary_kwh,
                net_kwh=drawn_kwh - regenerated_kwh + auxiliary_kwh,
                peak_power_mw=float(log.peak_power_w) / MW,
            )
        )
    return figures
