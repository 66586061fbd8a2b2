"""The monitor's state: its own record of the blocks, trains and points."""

import math
from typing import NamedTuple

import numpy as np

from hil.monitor.findings import FindingCounts, FindingRecord, Sighting
from railmodel.records import Floats, Record, Table, assign, columns
from railmodel.units import KMH
from trackside.layout import Layout
from trackside.systems import SignallingSystem
from trackside.trackwork import lay_trackwork

MOST_FINDINGS = 1000


class Rules(Record):
    overlap: int
    mirror_from_m: float  # as `Layout.mirror`
    mirror_offset_m: float
    code_change_s: float
    top_speed_ms: float
    length_m: float
    acceleration_ms2: float  # these four are the worst-case train that blocks are sized for
    deceleration_ms2: float
    jerk_ms3: float
    reaction_s: float


class Zone(Record):
    """A line limit."""

    from_m: float
    limit_ms: float


class WatchedBlock(Record):
    start_m: float
    end_m: float
    civil_kmh: float
    downgrade_permille: float
    restricted_kmh: float  # by order; else infinity
    closed: bool  # by order, as if a train stood in it
    ordered_s: float  # when either was last tightened
    buffered: bool  # a junction's platform: no train runs on from it into the next block
    protects_points: bool  # so that its signal is absolute
    unrouted: bool  # those points lead to no free platform
    unrouted_s: float
    trains: int
    half_clear: bool  # its one train has left the first half of it
    occupied_since_s: float
    barred_since_s: float  # since when it has shown absolute stop or nothing; else infinity


class WatchedTrain(Record):
    at: Sighting
    present: bool
    authorised: bool  # by the dispatcher, to pass stop codes and to share a block,
    driven_on_sight: bool  # which holds only in restricted mode,
    on_sight: bool  # and at that mode's speed
    head: int
    tail: int
    in_junction: bool
    junction: int
    path: int
    berthed: bool  # in a junction's platform, and so in no block
    speed_ms: float
    moved_s: float
    may_pass_red: bool  # it has stood at a permissive signal for long enough
    head_zone: int
    tail_zone: int
    entered_s: float
    best_code_kmh: float  # the highest that it has been shown in its present block
    code_kmh: float
    braking_until_m: float  # where it must be down to its code
    surprised: bool
    furthest_m: float
    doors_were_open: bool
    draws_up_to_m: float  # how far it may roll with its doors opening, until it first stands
    overshot: bool  # it has stood beyond the mark of this stop
    sampled_s: float
    sampled_a_ms2: float
    sampled_moving: bool


class Blade(Record):
    """Where a set of points really is: from 0, normal, to 1, reverse."""

    position: float
    last_position: float


class Status(Record):
    rules: Rules
    ledger: FindingCounts
    block_at: Sighting
    codes_due_s: float  # the earliest of `Monitor.codes_due_s`
    collided: bool
    restricted: bool  # some block is


class Monitor(NamedTuple):
    system: SignallingSystem
    status: Status
    rank_kmh: Floats
    stops_m: Floats
    zones: Table[Zone]
    blocks: Table[WatchedBlock]
    codes_due_s: Floats  # by block: when its code, and those in rear, are next judged
    trains: Table[WatchedTrain]
    blades: Table[Blade]
    findings: Table[FindingRecord]


def build_monitor(layout: Layout, trains: int) -> Monitor:
    plan, status = layout.plan, Status.new()
    assign(
        status.rules,
        overlap=plan.signalling.overlap,
        mirror_from_m=layout.mirror.from_m,
        mirror_offset_m=layout.mirror.offset_m,
        code_change_s=plan.signalling.code_change_s,
        top_speed_ms=plan.train.top_speed_kmh * KMH,
        length_m=plan.train.length_m,
        **layout.braking._asdict(),
    )
    zones = Zone.table(len(plan.line.limits))
    for zone, limit in zip(zones, plan.line.limits, strict=True):
        assign(zone, from_m=limit.from_m, limit_ms=limit.limit_kmh * KMH)
    blocks = WatchedBlock.table(len(layout.blocks))
    for name in ("start_m", "end_m", "civil_kmh", "downgrade_permille"):
        columns(blocks)[name] = columns(layout.blocks)[name]
    columns(blocks)["barred_since_s"] = columns(blocks)["restricted_kmh"] = math.inf
    works = lay_trackwork(layout)
    for work in works:
        blocks[work.arrival_block].buffered = blocks[work.departure_block].buffered = True
        blocks[work.entry_block].protects_points = True
    return Monitor(
        system=plan.signalling.rules,
        status=status,
        rank_kmh=np.array(plan.signalling.codes_kmh[::-1]),
        stops_m=np.array(plan.line.stops_m),
        zones=zones,
        blocks=blocks,
        codes_due_s=np.full(len(blocks), math.inf),
        trains=WatchedTrain.table(trains),
        blades=Blade.table(sum(work.points for work in works)),
        findings=FindingRecord.table(MOST_FINDINGS),
    )
