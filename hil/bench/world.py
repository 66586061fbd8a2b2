"""All the state of a run, as records that the kernels update in place."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controller.config import OnboardConfig, configure_onboard
from controller.onboard import Onboard
from hil.bench.defects import TrackDefects, Trouble
from hil.bench.service import Service
from hil.monitor.state import Monitor, build_monitor
from hil.protocol.wiring import Wiring
from raildesign.simulation.journey import Journey, LegLog
from raildesign.simulation.trainset import Trainset
from railmodel.profile import Profile
from railmodel.records import Floats, Ints, Record, Table, assign, columns
from railmodel.vehicle import Vehicle
from railmodel.wires import UNRESTRICTED_KMH, EncoderWires, OnboardWires, Telegram
from trackside.blocks import Blocks
from trackside.circuit import TrackCircuit
from trackside.layout import Layout
from trackside.markers import Beacon
from trackside.sequence import SequenceCheck
from trackside.signalling import CodeTable

POWER_UP_S = 3.0  # long enough for the slowest message to come round
SAMPLE_EVERY_S = 0.1
MOST_WATCHES = 512
_BUFFERED_RECORDS = 16_384
_IN_FORCE_BYTES = 65_536


class Clock(Record):
    tick: int
    dt_s: float
    now_s: float
    sample_due_s: float
    trackside_due_s: float
    last_activity_s: float  # a train moved, or was waiting for its time
    dispatched: int  # trains put on the line so far
    on_line: int  # how much of the roster is in use
    events: int  # how much of each buffer is in use
    samples: int
    sampling: bool
    watches: int  # how many are set
    wake_at_s: float
    woken: bool  # by a watch or by the time; no tick runs until it is cleared


class Working(Record):
    """One train, from the depot to the end of the line."""

    direct: bool  # its onboard unit is stepped in the tick, with no link between
    on_line: bool
    start_s: float
    from_station: int
    seed: int
    wheel_wear: float
    held: bool  # by the dispatcher, at its present or next platform
    head: int  # block indices
    tail: int
    placed_s: float
    started_up: bool
    emergency: bool
    emergency_brakes: int
    intervening: bool
    interventions: int
    restricted_s: float
    traced_to_the_end: bool
    set: Trainset
    journey: Journey
    trouble: Trouble


class Call(Record):
    """What one train has to wait for at one station."""

    not_before_s: float
    stand_s: float  # 0 leaves the dwell to the onboard unit


class Section(Record):
    """The trackside of one block."""

    direct: bool
    trains: int
    circuit: TrackCircuit
    sequence: SequenceCheck
    reports_clear: bool  # as the encoders in rear are told
    restriction_kmh: float
    closed: bool  # by a platform emergency stop
    defects: TrackDefects
    entered_s: float  # by the last train's head
    headway_s: float  # between the last two
    min_headway_s: float


class Watch(Record):
    """Whether a signal lies between two bounds, inclusive."""

    signal: int
    index: int
    low: float
    high: float
    value: float
    holds: bool


class Happening(IntEnum):
    PLACED = 0
    DEPARTED = 1  # the value is the station, from 1
    ARRIVED = 2
    RAN_THROUGH = 3
    EMERGENCY_BRAKE = 4  # the value is the unit's reason, one of `wires.TRIP_*`
    EMERGENCY_RELEASED = 5
    INTERVENTION = 6
    WITHDRAWN = 7
    OUT_OF_SEQUENCE = 8  # of a block


class EventRecord(Record):
    t_s: float
    happening: int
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


class World(NamedTuple):
    clock: Clock
    railway: Railway
    sections: Table[Section]
    encoders: Table[EncoderWires]
    rails: Table[Telegram]  # what is really in each block, whatever its encoder meant
    trains: Table[Working]
    vehicles: Table[Vehicle]  # each train as it really is
    configs: Table[OnboardConfig]  # and as its onboard unit believes it to be
    units: Table[Onboard]
    onboard: Table[OnboardWires]
    depot: Ints  # train indices in order of dispatch
    roster: Ints  # indices of the trains on the line
    calls: Table[Call]  # by train, then station
    legs: Table[LegLog]  # by train, then leg
    events: Table[EventRecord]
    samples: Table[Sample]
    watches: Table[Watch]
    in_force: NDArray[np.uint8]  # the lasting orders and faults, kept by `hil.actions.apply`
    monitor: Monitor


def build_world(
    layout: Layout, services: Sequence[Service], wiring: Wiring, dt_s: float, seed: int
) -> World:
    """Every unit starts on the direct link."""
    plan, count = layout.plan, len(services)
    tick = -math.ceil(POWER_UP_S / dt_s)
    trains, configs = Working.table(count), OnboardConfig.table(count)
    for index, service in enumerate(services):
        assign(trains[index], start_s=service.start_s, from_station=service.from_station)
        assign(trains[index], direct=True, seed=(seed * 65_537 + index) % 2**24)
        load = plan.load if service.load is None else service.load
        columns(configs)[index] = configure_onboard(plan.train, load)
        trains[index].wheel_wear = service.wheel_wear
    vehicles = _real_vehicles(services, configs, trains)
    order = sorted(range(count), key=lambda i: (services[i].start_s, -services[i].from_station))
    return World(
        clock=Clock.new(
            tick=tick, dt_s=dt_s, now_s=tick * dt_s, trackside_due_s=-math.inf, wake_at_s=math.inf
        ),
        railway=_railway(layout),
        sections=_sections(len(layout.blocks)),
        encoders=wiring.encoders,
        rails=Telegram.table(len(layout.blocks)),
        trains=trains,
        vehicles=vehicles,
        configs=configs,
        units=Onboard.table(count),
        onboard=wiring.onboard,
        depot=np.array(order, np.int64),
        roster=np.zeros(count, np.int64),
        calls=_calls(layout, services),
        legs=LegLog.table(count * len(plan.legs)),
        events=EventRecord.table(_BUFFERED_RECORDS + len(Happening) * count + len(layout.blocks)),
        samples=Sample.table(_BUFFERED_RECORDS + count),
        watches=Watch.table(MOST_WATCHES),
        in_force=np.zeros(_IN_FORCE_BYTES, np.uint8),
        monitor=build_monitor(layout, count),
    )


def _real_vehicles(
    services: Sequence[Service], configs: Table[OnboardConfig], trains: Table[Working]
) -> Table[Vehicle]:
    vehicles = Vehicle.table(len(services))
    real, sound = columns(vehicles), columns(trains)["trouble"]["sound"]
    real[:] = columns(configs)["vehicle"]
    for brake in ("service", "emergency"):
        real[f"{brake}_ms2"] *= [service.brake_share for service in services]
        real[f"{brake}_lag_s"] *= [service.lag_share for service in services]
    for name in sound.dtype.names or ():
        sound[name] = real[name]
    return vehicles


def _railway(layout: Layout) -> Railway:
    platforms = np.flatnonzero(np.diff(columns(layout.blocks)["leg"])).astype(np.int64)
    stops_m = np.array(layout.plan.line.stops_m)
    markers = Beacon.table(len(layout.markers))  # a copy, since a marker can go missing
    columns(markers)[:] = columns(layout.markers)
    return Railway(layout.profile, layout.blocks, layout.table, markers, stops_m, platforms)


def _sections(count: int) -> Table[Section]:
    sections = Section.table(count)
    columns(sections)[:] = Section.new(
        direct=True,
        restriction_kmh=UNRESTRICTED_KMH,
        entered_s=-math.inf,
        headway_s=math.inf,
        min_headway_s=math.inf,
    )
    return sections


def _calls(layout: Layout, services: Sequence[Service]) -> Table[Call]:
    stations = len(layout.plan.line.stations)
    calls = Call.table(len(services) * stations)
    for index, service in enumerate(services):
        for station, time_s in service.not_before_s.items():
            calls[index * stations + range(stations)[station]].not_before_s = time_s
        for station, extra_s in service.extra_dwell_s.items():
            dwell_s = 0.0 if station == service.from_station else layout.plan.dwell_at(station)
            calls[index * stations + station].stand_s = dwell_s + extra_s
    return calls
