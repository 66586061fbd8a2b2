"""All the state of a run, as records that the kernels update in place."""

from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.config import OnboardConfig
from controller.onboard import Onboard
from hil.monitor.state import Monitor
from hil.oracle.tape import Tape
from hil.plant.faults import FaultState, ForcedWire, TrackEffects, TrackFaults
from hil.plant.junctions.state import Junctions, Transit
from railmodel.journey import Journey, LegLog
from railmodel.kernel import kernel
from railmodel.profile import Profile
from railmodel.records import Floats, Ints, Record, Table
from railmodel.trainset import Beacon, Trainset
from railmodel.vehicle import Vehicle
from railmodel.wires import Cab, EncoderWires, OnboardWires, Telegram
from trackside.blocks import Blocks
from trackside.circuit import TrackCircuit
from trackside.sequence import SequenceCheck
from trackside.signalling import CodeTable

POWER_UP_S = 3.0  # long enough for the slowest message to come round
SAMPLE_EVERY_S = 0.1
MOST_WATCHES = 512
MOST_FORCES = 128

OVERLAP, HALF_OVERLAP, CLOSING_IN, LINESIDE = range(4)  # as `trackside.signalling.SystemName`


class TickState(Record):
    system: int
    mirror_from_m: float  # as `Layout.mirror`
    mirror_offset_m: float
    tick: int
    dt_s: float
    now_s: float
    sample_due_s: float
    trackside_due_s: float  # when every block is next stepped,
    next_section_s: float  # and when any one is
    last_activity_s: float  # a train moved, or was waiting for its time
    awaited_s: float  # a scenario still had something to come
    dispatched: int  # trains put on the line so far
    placing_due_s: float  # when the queues next need a look
    on_rollers: int
    on_line: int  # how much of the roster is in use
    events: int  # how much of each buffer is in use
    samples: int
    taped: int
    sampling: bool
    acted_on: bool  # an order or a fault has been given, so its influence is followed
    forces: int  # how many rows have been used
    watches: int  # how many are set
    wake_at_s: float
    woken: bool  # by a watch or by the time; no tick runs until it is cleared


class Start(Record):
    """Where a train is put on the line, and at what speed."""

    x_m: float
    speed_ms: float
    en_route: bool  # not at rest in its platform
    next_in_queue: int  # the next train to start from there; else −1
    placed: bool
    rolling: bool  # it is on the rollers,
    desk: Cab  # with its driver's settings kept here,
    trim: float  # and the handle that holds its speed
    reached_ms: float
    owed_marker: bool


class TrainInService(Record):
    """One train, from the depot to the end of the line."""

    direct: bool  # its onboard unit is stepped in the tick, with no link between
    on_line: bool
    start_s: float
    from_station: int
    seed: int
    wheel_wear: float
    held: bool  # by the dispatcher, at its present or next platform
    held_s: float
    head: int  # block indices
    tail: int
    placed_s: float
    started_up: bool
    emergency: bool
    emergency_brakes: int
    intervening: bool
    interventions: int
    restricted_s: float
    signal_kmh: float  # what the signalling allows it, under whichever system
    traced_to_the_end: bool
    good_brakes: bool
    standing_s: float
    idle_s: float  # of that, with nothing to keep it
    on_sight_block: int  # the block beyond a permissive signal that it may pass; else 0
    first_log: int  # indices into the world's leg logs: where its own begin,
    logged: int  # that of the leg that it is on,
    last_log: int  # and that of its last leg
    has_dwelt: bool  # it ran into this platform, and was not placed or turned in it
    arrived_s: float
    dwell_s: float  # at this station: as planned,
    stand_s: float  # and with its delays
    mean_delay_s: float
    random: int
    trip_s: Annotated[Floats, 2]  # as `Service.trip_times_s`
    felt: int  # bits of `Felt`: as last logged,
    felt_lately: int  # and since the last sample
    start: Start
    transit: Transit
    set: Trainset
    journey: Journey
    trouble: FaultState


class StationWait(Record):
    """What one train has to wait for at one station."""

    not_before_s: float
    stand_s: float  # 0 leaves the dwell to the onboard unit


class BlockState(Record):
    """The trackside of one block."""

    direct: bool
    trains: int
    circuit: TrackCircuit
    sequence: SequenceCheck
    reports_clear: bool  # as the encoders in rear are told
    clear_from_here: int  # as `Track.clear_ahead` of the block in rear
    restriction_kmh: float
    closed: bool  # by a platform emergency stop
    buffered: bool  # a junction's platform: no train runs on from it into the next block
    junction_ahead: int  # the next junction in this direction; else −1
    protects_points: bool
    unsignalled: bool  # no route's signal lets a train into it
    unproven: bool  # it lies on routes, and none of them is proven
    half_clear: bool  # its one train has left the first half of it
    first_half: TrackCircuit  # under half overlap
    seen_kmh: float  # under lineside signals: the code that a driver has taken in,
    noticed_kmh: float  # and a better one that is still being taken in
    noticed_s: float
    fall_ahead: float
    defects: TrackFaults
    acted: TrackEffects
    entered_s: float  # by the last train's head
    headway_s: float  # between the last two
    min_headway_s: float


class SignalWatch(Record):
    """Whether a signal lies between two bounds, inclusive."""

    signal: int
    index: int
    low: float
    high: float
    value: float
    known: bool  # whether it has one
    holds: bool


class EventKind(IntEnum):
    PLACED = 0  # the value is the station, from 1; 0 for a train that is not in a platform
    DEPARTED = 1
    ARRIVED = 2
    RAN_THROUGH = 3
    EMERGENCY_BRAKE = 4  # the value is the unit's reason, one of `wires.TRIP_*`
    EMERGENCY_RELEASED = 5
    INTERVENTION = 6
    WITHDRAWN = 7
    OUT_OF_SEQUENCE = 8  # of a block
    TURNED_BACK = 9
    FELT = 10  # the value has the bits of `Felt`. It is evidence, and is not announced


class EventRecord(Record):
    t_s: float
    kind: int
    train: int
    block: int
    value: int


class Sample(Record):
    """One row of the trace, from ground truth."""

    t_s: float
    train: int
    x_m: float
    v_ms: float
    a_ms2: float
    force_n: float
    block: int
    signal_code_kmh: float
    running_code_kmh: float
    energy_kwh: float


class Railway(NamedTuple):
    """What no tick changes."""

    profile: Profile
    blocks: Blocks
    table: CodeTable
    markers: Table[Beacon]
    stops_m: Floats
    platforms: Ints  # the block index of each station
    good_brakes_kmh: Floats  # the better-braked class's codes, by rank


class World(NamedTuple):
    clock: TickState
    railway: Railway
    sections: Table[BlockState]
    sections_due_s: Floats  # apart from the sections, so that finding those due is quick
    encoders: Table[EncoderWires]
    rails: Table[Telegram]  # what is really in each block, whatever its encoder meant
    junctions: Junctions
    trains: Table[TrainInService]
    vehicles: Table[Vehicle]  # each train as it really is
    configs: Table[OnboardConfig]  # and as its onboard unit believes it to be
    units: Table[Onboard]
    onboard: Table[OnboardWires]
    wires: Floats  # `encoders`, `onboard` and the points' wires, as one row
    forces: Table[ForcedWire]
    queues: Ints  # for each place where trains start, the next one's index; else −1
    rollers: Ints  # indices of the trains that are gathering speed,
    roster: Ints  # and of those on the line
    markers_missed_s: Floats  # when a train last passed each while it was missing
    calls: Table[StationWait]  # by train, then station
    legs: Table[LegLog]  # by train, then lap, then leg
    events: Table[EventRecord]
    samples: Table[Sample]
    watches: Table[SignalWatch]
    in_force: NDArray[np.uint8]  # the lasting orders and faults, kept by `hil.bench.apply`
    monitor: Monitor
    tape: Tape


@kernel
def call_at(world: World, train: int, station: int) -> StationWait:
    return world.calls[train * len(world.railway.stops_m) + station]
