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
from hil.plant.logs import EventRecord, Sample
from railmodel.journey import Journey, LegLog
from railmodel.kernel import kernel
from railmodel.profile import Profile
from railmodel.records import Floats, Ints, Record, Table
from railmodel.trainset import Beacon, Trainset
from railmodel.vehicle import Vehicle
from railmodel.wires import Cab, EncoderWires, OnboardWires, PointsWires
from trackside.circuit import TrackCircuit
from trackside.wayside import TrainLocation, Wayside

MOST_WATCHES = 512
MOST_FORCES = 128
MOST_STAGES = 32


class TickState(Record):
    """The time, what is next due, and how much of each table is in use."""

    mirror_from_m: float  # as `Layout.mirror`
    mirror_offset_m: float
    tick: int
    dt_s: float
    now_s: float
    sample_due_s: float
    at_sample: bool  # this tick is one of those 0.1 s apart
    trackside_due_s: float  # when every block is next stepped,
    next_block_s: float  # and when any one is
    last_activity_s: float  # a train moved, or was waiting for its time
    awaited_s: float  # a scenario still had something to come
    dispatched: int  # trains put on the line so far
    finishing: bool  # a train on the line has ended its last leg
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
    stages: int  # and how many are called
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
    needs_marker: bool


class SignalWatch(Record):
    """Whether a signal lies between two bounds, inclusive."""

    signal: int
    index: int
    low: float
    high: float
    value: float
    known: bool  # whether it has one
    holds: bool


class TrainInService(Record):
    """One train, from the dispatch queue to the end of its last trip."""

    direct: bool  # its onboard unit is stepped in the tick, with no link between
    on_line: bool
    start_s: float
    from_station: int
    seed: int
    wheel_wear: float
    held: bool  # by the dispatcher, at its present or next platform
    held_s: float
    placed_s: float
    started_up: bool
    emergency: bool
    emergency_brakes: int
    intervening: bool
    interventions: int
    restricted_s: float
    signal_kmh: float  # what the signalling allows it, under whichever system
    traced_to_the_end: bool
    idle_s: float  # for how long it has stood with nothing to keep it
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
    due_s: float  # when its timetable has it leave the terminal
    cab_off_until_s: float
    cleared: bool  # its starting signal as the rails carry it, which a stuck code keeps
    starting_kmh: float
    vanished: bool  # its platform's circuit has lost it
    felt: int  # bits of `Influence`: as last logged,
    felt_lately: int  # and since the last sample
    start: Start
    location: TrainLocation
    body: Trainset
    journey: Journey
    faults: FaultState


class StationWait(Record):
    """What one train has to wait for at one station."""

    not_before_s: float
    stand_s: float  # 0 leaves the dwell to the onboard unit


class BlockEquipment(Record):
    """What the bench knows of a block and its signalling does not: faults, and headways."""

    direct: bool  # its encoder is stepped in the tick, with no link between
    faults: TrackFaults
    acted: TrackEffects
    entered_s: float  # by the last train's head
    headway_s: float  # between the last two
    min_headway_s: float


class PointMachine(Record):
    direct: bool
    position: float  # from 0, normal, to 1, reverse
    jammed: bool
    blind: bool  # its detection contacts stay open
    jammed_s: float  # when each fault last made a difference
    blind_s: float


class When(IntEnum):
    """In which ticks a stage is called."""

    ALWAYS = 0
    AT_SAMPLE = 1  # every 0.1 s
    WORK_DUE = 2  # not while it is known to have nothing to do, which is in most ticks


class StageCall(Record):
    address: int
    when: int


class Railway(NamedTuple):
    """The line as trains run on it."""

    profile: Profile
    markers: Table[Beacon]
    stops_m: Floats


class World(NamedTuple):
    clock: TickState
    stages: Table[StageCall]
    railway: Railway
    wayside: Wayside
    equipment: Table[BlockEquipment]
    blocks_due_s: Floats  # apart from the equipment, so that finding those due is quick
    encoders: Table[EncoderWires]
    junction_circuits: Table[TrackCircuit]
    machines: Table[PointMachine]
    points: Table[PointsWires]
    trains: Table[TrainInService]
    vehicles: Table[Vehicle]  # each train as it really is
    configs: Table[OnboardConfig]  # and as its onboard unit believes it to be
    units: Table[Onboard]
    onboard: Table[OnboardWires]
    wires: Floats  # `onboard`, `encoders` and `points`, as one row
    forces: Table[ForcedWire]
    queues: Ints  # for each place where trains start, the next one's index; else −1
    rollers: Ints  # indices of the trains that are gathering speed,
    roster: Ints  # and of those on the line
    markers_missed_s: Floats  # when a train last passed each while it was missing
    waits: Table[StationWait]  # by train, then station
    legs: Table[LegLog]  # by train, then lap, then leg
    events: Table[EventRecord]
    samples: Table[Sample]
    watches: Table[SignalWatch]
    in_force: NDArray[np.uint8]  # the persistent orders and faults, kept by `hil.bench.apply`
    monitor: Monitor
    tape: Tape


@kernel
def wait_at(world: World, train: int, station: int) -> StationWait:
    return world.waits[train * len(world.railway.stops_m) + station]


@kernel
def powered_train(world: World, place: int) -> int:
    """Returns the index of a train that is switched on: those on the line, then on the rollers."""
    on_line = world.clock.on_line
    return int(world.roster[place] if place < on_line else world.rollers[place - on_line])
