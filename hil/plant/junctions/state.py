"""The state of every junction, and of a train's way through one."""

from typing import Annotated, NamedTuple

from railmodel.junction import MOST_SECTIONS, PLATFORMS, ROUTES
from railmodel.records import Floats, Record, Table, assign
from railmodel.units import KMH
from railmodel.wires import PointsWires
from trackside.circuit import TrackCircuit
from trackside.interlocking.logic import FieldInputs, Interlocking
from trackside.interlocking.table import RouteTable, build_route_table
from trackside.layout import Layout
from trackside.moving_block import gaps_needed_m
from trackside.signalling import blocks_needed
from trackside.trackwork import (
    Trackwork,
    approach_block,
    blocks_to_points,
    lay_trackwork,
    least_stay_s,
)

CIRCUITS = MOST_SECTIONS + PLATFORMS  # of each junction: its sections, then its platforms
_SPARE_S = 1.0  # a route is asked for this much before it has to be

OPEN_LINE, ARRIVING, BERTHED, DEPARTING = range(4)


class Transit(Record):
    phase: int
    junction: int
    platform: int  # from 0
    facing_out: bool  # at a terminal, the cab at the other end is now in use
    cab_off_until_s: float
    ready_s: float  # when it is to leave
    due_s: float  # when its timetable has it leave the terminal
    cleared: bool  # its starting signal as the rails carry it, which a stuck code keeps
    starting_kmh: float
    vanished: bool  # its platform's circuit has lost it


class PointMachine(Record):
    direct: bool
    position: float  # from 0, normal, to 1, reverse
    jammed: bool
    blind: bool  # its detection contacts stay open
    jammed_s: float  # when each fault last made a difference
    blind_s: float


class SignalBox(Record):
    """One junction's signal box."""

    routes: RouteTable
    interlocking: Interlocking
    field: FieldInputs
    throw_s: float
    stay_s: float
    automatic: bool
    lead_s: float  # how long before it is needed a route is asked for
    trigger_m: float  # where an approaching train asks for its route
    approach_block: int  # from here on, a train is within sight of the arrival signal
    last_platform: int
    unproven_s: Annotated[Floats, ROUTES]
    retry_at_s: Annotated[Floats, ROUTES]
    proceed_s: Annotated[Floats, ROUTES]  # for how long its signal has been clear


class Junctions(NamedTuple):
    works: Table[Trackwork]
    boxes: Table[SignalBox]
    circuits: Table[TrackCircuit]
    machines: Table[PointMachine]
    wires: Table[PointsWires]


def build_junctions(layout: Layout, wires: Table[PointsWires]) -> Junctions:
    works, boxes = lay_trackwork(layout), SignalBox.table(len(layout.junctions))
    signalling = layout.plan.signalling
    gaps_m = gaps_needed_m(layout) if signalling.rules.moving_block else None
    for box, work, junction in zip(boxes, works, layout.junctions, strict=True):
        lead_s = junction.spec.throw_s + signalling.response_s + _SPARE_S
        trigger_m = _first_need_m(layout, work, gaps_m) - lead_s * signalling.codes_kmh[0] * KMH
        first_platform = layout.blocks[blocks_to_points(layout, work).start]
        assign(
            box,
            routes=build_route_table(junction.spec),
            throw_s=junction.spec.throw_s,
            stay_s=least_stay_s(layout, junction),
            automatic=True,
            lead_s=lead_s,
            trigger_m=max(trigger_m, first_platform.end_m - layout.plan.train.length_m),
            approach_block=approach_block(layout, work),
            last_platform=PLATFORMS - 1,
        )
    machines = PointMachine.table(len(wires))
    for machine in machines:
        machine.direct = True
    return Junctions(works, boxes, TrackCircuit.table(len(boxes) * CIRCUITS), machines, wires)


def _first_need_m(layout: Layout, work: Trackwork, gaps_m: list[float] | None) -> float:
    """The first place at which a train without its route could be slowed.

    `gaps_m` are those of closing-in; under fixed block there are none.
    """
    blocks = [(index, layout.blocks[index]) for index in blocks_to_points(layout, work)]
    if gaps_m:
        return min(
            max(block.start_m, work.entry_m - gaps_m[index])
            for index, block in blocks
            if block.end_m + gaps_m[index] > work.entry_m
        )
    return min(
        block.start_m
        for index, block in blocks
        if index + blocks_needed(layout.table, block.running_kmh) >= work.entry_block
    )
