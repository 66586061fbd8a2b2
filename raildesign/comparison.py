"""The signalling systems side by side, each with equal blocks run at the civil codes."""

from dataclasses import dataclass, replace

from raildesign.equal import design_equal
from raildesign.headway.railway import railway_headways
from raildesign.inputs import DesignInputs, standard_signalling
from raildesign.theory import handbook
from railmodel.junction import PLATFORMS, sections_of
from railmodel.units import HOUR
from trackside.layout import Layout
from trackside.railway import whole_railway
from trackside.safety import safe_layout
from trackside.systems import SYSTEMS, SystemName


@dataclass(frozen=True)
class SystemFigures:
    """One system's figures. Time and energy are one train's: out and back with terminals."""

    system: SystemName
    headway_s: float
    critical_place: str
    trains_per_hour: float  # at the planned headway, which has the handbook's margin
    running_time_s: float
    energy_kwh: float
    track_circuits: int


def compare_systems(inputs: DesignInputs, aspects: int) -> list[SystemFigures]:
    return [_figures(inputs, system, aspects) for system in SYSTEMS]


def _figures(inputs: DesignInputs, system: SystemName, aspects: int) -> SystemFigures:
    signalling = standard_signalling(system, inputs.line, inputs.train, aspects)
    layout = safe_layout(design_equal(replace(inputs, signalling=signalling)))
    headways = railway_headways(layout)
    return SystemFigures(
        system=system,
        headway_s=headways.headway_s,
        critical_place=headways.critical.place,
        trains_per_hour=HOUR / handbook.planned_headway_s(headways.headway_s),
        running_time_s=sum(run.evaluation.running_time_s for run in headways.runs),
        energy_kwh=sum(run.evaluation.energy_kwh for run in headways.runs),
        track_circuits=count_track_circuits(layout),
    )


def count_track_circuits(layout: Layout) -> int:
    """Counts the track circuits, without the run-out. Moving block has them only at junctions."""
    whole = whole_railway(layout)
    stations = {station for each in whole.junctions for station in (each.arrival, each.departure)}
    blocks = whole.platform_indices()[-1] + 1 - len(stations)  # less the junctions' platforms
    at_junctions = sum(PLATFORMS + len(sections_of(each.spec.kind)) for each in whole.junctions)
    return blocks * layout.plan.signalling.rules.circuits_per_block + at_junctions
