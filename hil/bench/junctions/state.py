"""The state of every junction, and of a train's way through one."""

from typing import Annotated, NamedTuple

from railmodel.junction import PLATFORMS, ROUTES
from railmodel.records import Floats, Record, Table, assign
from railmodel.units import KMH
from railmodel.wires import PointsWires
from trackside.circuit import TrackCircuit
from trackside.closing_in import SAFETY_MARGIN_M, authority_needed, falls_ahead
from trackside.interlocking.logic import Field, Interlocking
from trackside.interlocking.table import MOST_SECTIONS, RouteTable, build_route_table
from trackside.layout import Layout
from trackside.signalling import blocks_needed
from trackside.yard import Trackwork, lay_trackwork, least_stay_s

CIRCUITS = MOST_SECTIONS + PLATFORMS  # of each junction: its sections, then its platforms
_SPARE_S = 1.0  # a route is asked for this much before it has to be

OPEN_LINE, ARRIVING, BERTHED, DEPARTING = range(4)


class Transit(Record):
    phase: int
    yard: int
    platform: int  # from 0
    facing_out: bool  # at a terminal, the cab at the other end is now in use
    cab_off_until_s: float
    ready_s: float  # when it is to leave
    due_s: float  # when its timetable has it leave the terminal


class PointMachine(Record):
    direct: bool
    position: float  # from 0, normal, to 1, reverse
    jammed: bool
    blind: bool  # its detection contacts stay open


class Box(Record):
    """One junction's signal box."""

    routes: RouteTable
    interlocking: Interlocking
    field: Field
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
    boxes: Table[Box]
    circuits: Table[TrackCircuit]
    machines: Table[PointMachine]
    wires: Table[PointsWires]


def build_junctions(layout: Layout, wires: Table[PointsWires]) -> Junctions:
    works, boxes = lay_trackwork(layout), Box.table(len(layout.yards))
    signalling, reach = layout.plan.signalling, layout.table.top_rank + layout.table.overlap + 1
    for box, work, yard in zip(boxes, works, layout.yards, strict=True):
        lead_s = yard.junction.throw_s + signalling.response_s + _SPARE_S
        first_block = 1 + max(
            [-1, *(w.arrival_block for w in works if _ends_a_way_before(w, work))]
        )
        need_m = _first_need_m(layout, work, first_block)
        trigger_m = need_m - lead_s * signalling.codes_kmh[0] * KMH
        assign(
            box,
            routes=build_route_table(yard.junction),
            throw_s=yard.junction.throw_s,
            stay_s=least_stay_s(layout, yard),
            automatic=True,
            lead_s=lead_s,
            trigger_m=max(trigger_m, layout.blocks[first_block].end_m - layout.plan.train.length_m),
            approach_block=max(first_block, work.entry_block - reach),
            last_platform=PLATFORMS - 1,
        )
    machines = PointMachine.table(len(wires))
    for machine in machines:
        machine.direct = True
    return Junctions(works, boxes, TrackCircuit.table(len(boxes) * CIRCUITS), machines, wires)


def _ends_a_way_before(other: Trackwork, work: Trackwork) -> bool:
    return other.terminal and other.arrival_block < work.arrival_block


def _first_need_m(layout: Layout, work: Trackwork, first_block: int) -> float:
    """The first place at which a train without its route could be slowed."""
    blocks = list(layout.blocks[first_block : work.entry_block + 1])
    if layout.plan.signalling.system == "closing-in":
        reach_m = [
            authority_needed(block.running_kmh, layout.braking, fall) + SAFETY_MARGIN_M
            for block, fall in zip(blocks, falls_ahead(layout)[first_block:], strict=False)
        ]
        return min(
            max(block.start_m, work.entry_m - reach)
            for block, reach in zip(blocks, reach_m, strict=True)
            if block.end_m + reach > work.entry_m
        )
    return min(
        block.start_m
        for block in blocks
        if block.number - 1 + blocks_needed(layout.table, block.running_kmh) >= work.entry_block
    )
