"""The signalling systems side by side, each with equal blocks run at the civil codes."""

from dataclasses import dataclass, replace
from typing import get_args

from raildesign.equal import design_equal
from raildesign.headway.railway import railway_headways
from raildesign.site import Site
from raildesign.theory import handbook
from raildesign.ways import standard_signalling
from railmodel.junction import PLATFORMS, sections_of
from trackside.layout import Layout
from trackside.railway import whole_railway
from trackside.safety import safe_layout
from trackside.signalling import System

_CIRCUITS_TO_A_BLOCK = {"overlap": 1, "half-overlap": 2, "closing-in": 0, "lineside": 1}


@dataclass(frozen=True)
class SystemFigures:
    """Time and energy are for one train: out and back on a line with terminals."""

    system: System
    headway_s: float
    critical_place: str
    trains_per_hour: float  # at the planned headway, which has the handbook's margin
    running_time_s: float
    energy_kwh: float
    track_circuits: int


def compare_systems(site: Site, aspects: int) -> list[SystemFigures]:
    return [_figures(site, system, aspects) for system in get_args(System)]


def _figures(site: Site, system: System, aspects: int) -> SystemFigures:
    site = replace(site, signalling=standard_signalling(system, site.line, site.train, aspects))
    layout = safe_layout(design_equal(site))
    headways = railway_headways(layout)
    return SystemFigures(
        system=system,
        headway_s=headways.headway_s,
        critical_place=headways.critical.place,
        trains_per_hour=3600 / handbook.planned_headway_s(headways.headway_s),
        running_time_s=sum(run.evaluation.running_time_s for run in headways.runs),
        energy_kwh=sum(run.evaluation.energy_kwh for run in headways.runs),
        track_circuits=count_track_circuits(layout),
    )


def count_track_circuits(layout: Layout) -> int:
    """Closing-in needs them only at junctions. The run-out is not counted."""
    whole = whole_railway(layout)
    platforms = whole.platform_indices()
    in_yards = {platforms[station] for y in whole.yards for station in (y.arrival, y.departure)}
    blocks = platforms[-1] + 1 - len(in_yards)
    at_junctions = sum(PLATFORMS + len(sections_of(yard.junction.kind)) for yard in whole.yards)
    return blocks * _CIRCUITS_TO_A_BLOCK[layout.plan.signalling.system] + at_junctions
