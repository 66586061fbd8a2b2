"""Sets up the world for a run."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from controller.config import OnboardConfig, configure_onboard
from controller.onboard import Onboard
from hil.monitor.state import build_monitor
from hil.oracle.tape import new_tape
from hil.plant.faults import ForcedWire
from hil.plant.junctions.field import CIRCUITS
from hil.plant.logs import POWER_UP_S, EventKind, EventRecord, Sample
from hil.plant.rollers import run_up_s
from hil.plant.service import Service
from hil.plant.world import (
    MOST_FORCES,
    MOST_STAGES,
    MOST_WATCHES,
    BlockEquipment,
    PointMachine,
    Railway,
    SignalWatch,
    StageCall,
    StationWait,
    TickState,
    TrainInService,
    World,
)
from hil.protocol.wiring import Wiring
from railmodel.errors import InputError
from railmodel.journey import LegLog
from railmodel.records import Ints, Table, assign, columns
from railmodel.trainset import Beacon
from railmodel.units import KMH
from railmodel.vehicle import Vehicle
from trackside.circuit import TrackCircuit
from trackside.layout import Layout
from trackside.train_class import for_good_brakes
from trackside.wayside import build_wayside

_BUFFERED_RECORDS = 16_384
_IN_FORCE_BYTES = 65_536


def build_world(
    layout: Layout, services: Sequence[Service], wiring: Wiring, dt_s: float, seed: int
) -> World:
    """Returns the world of a run, before power-up. Every unit starts on the direct link."""
    plan, count, blocks = layout.plan, len(services), len(layout.blocks)
    run_ups_s = [run_up_s(s.start_kmh * KMH) - s.start_s for s in services if s.start_kmh]
    lead_s = POWER_UP_S + math.ceil(max([0, *run_ups_s]))
    tick = -math.ceil(lead_s / dt_s)
    trains, configs = TrainInService.table(count), OnboardConfig.table(count)
    well_braked = for_good_brakes(layout) if any(s.good_brakes for s in services) else layout
    logs, configure = 0, functools.cache(configure_onboard)
    for index, service in enumerate(services):
        logs = _fill_in_train(trains[index], service, layout, logs)
        trains[index].seed = trains[index].random = (seed * 65_537 + index) % 2**24
        train = (well_braked if service.good_brakes else layout).plan.train
        load = plan.load if service.load is None else service.load
        columns(configs)[index] = configure(train, load)
    equipment, machines = BlockEquipment.table(blocks), PointMachine.table(len(wiring.points))
    unmeasured = {"entered_s": -math.inf, "headway_s": math.inf, "min_headway_s": math.inf}
    columns(equipment)[:] = BlockEquipment.new(direct=True, **unmeasured)
    columns(machines)["direct"] = True
    markers = Beacon.table(len(layout.markers))  # a copy, since a marker can go missing
    columns(markers)[:] = columns(layout.markers)
    vehicles = _real_vehicles(services, configs, trains)
    return World(
        clock=TickState.new(
            mirror_from_m=layout.mirror.from_m,
            mirror_offset_m=layout.mirror.offset_m,
            tick=tick,
            sample_due_s=-lead_s,
            placing_due_s=-math.inf,
            dt_s=dt_s,
            now_s=tick * dt_s,
            trackside_due_s=-math.inf,
            wake_at_s=math.inf,
        ),
        stages=StageCall.table(MOST_STAGES),
        railway=Railway(layout.profile, markers, np.array(plan.line.stops_m)),
        wayside=build_wayside(layout, well_braked.table),
        equipment=equipment,
        blocks_due_s=np.zeros(blocks),
        encoders=wiring.encoders,
        junction_circuits=TrackCircuit.table(len(layout.junctions) * CIRCUITS),
        machines=machines,
        points=wiring.points,
        trains=trains,
        vehicles=vehicles,
        configs=configs,
        units=Onboard.table(count),
        onboard=wiring.onboard,
        wires=wiring.values,
        forces=ForcedWire.table(MOST_FORCES),
        queues=_dispatch_queues(layout, services, trains),
        rollers=np.zeros(len(run_ups_s), np.int64),
        roster=np.zeros(count, np.int64),
        markers_missed_s=np.zeros(len(layout.markers)),
        waits=_station_waits(layout, services),
        legs=LegLog.table(logs),
        events=EventRecord.table(_BUFFERED_RECORDS + len(EventKind) * count + blocks),
        samples=Sample.table(_BUFFERED_RECORDS + count),
        watches=SignalWatch.table(MOST_WATCHES),
        in_force=np.zeros(_IN_FORCE_BYTES, np.uint8),
        monitor=build_monitor(layout, count),
        tape=new_tape(wiring.values, count, ticks=0),
    )


def _fill_in_train(train: TrainInService, service: Service, layout: Layout, first_log: int) -> int:
    """Fills in a train from its service. Returns where the next train's leg logs begin."""
    legs, directions = len(layout.plan.legs), max(1, len(layout.directions))
    stations = (legs + 1) // directions
    direction, station = divmod(service.from_station, stations)
    if station == stations - 1 or direction >= directions:
        raise InputError.at("from_station", "no train can start at the end of its direction")
    if service.trips > 1 and directions == 1:
        raise InputError.at("trips", "trains can turn back only on a line with terminals")
    laps, last_direction = divmod(direction + service.trips - 1, directions)
    assign(
        train,
        direct=True,
        start_s=service.start_s,
        from_station=service.from_station,
        wheel_wear=service.wheel_wear,
        mean_delay_s=service.mean_delay_s,
        trip_s=service.trip_times_s,
        first_log=first_log,
        logged=first_log + service.from_station,
        last_log=first_log + laps * legs + (last_direction + 1) * stations - 2,
    )
    train.location.good_brakes = service.good_brakes
    return first_log + (laps + 1) * legs


def _dispatch_queues(
    layout: Layout, services: Sequence[Service], trains: Table[TrainInService]
) -> Ints:
    """Queues each train at its start. Returns the first train of each place, furthest first."""
    stops_m, platforms = layout.plan.line.stops_m, layout.platform_indices()
    ends_m, firsts = columns(layout.blocks)["end_m"], dict[tuple[float, int], int]()
    for index in sorted(range(len(services)), key=lambda i: (services[i].start_s, i), reverse=True):
        service, train = services[index], trains[index]
        en_route = service.start_m is not None or service.start_kmh > 0
        x_m = stops_m[service.from_station] if service.start_m is None else service.start_m
        train.location.head = train.location.tail = platforms[service.from_station]
        if en_route:
            under = ends_m.searchsorted([x_m - layout.plan.train.length_m, x_m], "right")
            train.location.tail, train.location.head = under.tolist()
        place = -x_m, index if en_route else -1  # each needs rollers of its own
        assign(train.start, x_m=x_m, speed_ms=service.start_kmh * KMH, en_route=en_route)
        train.start.next_in_queue, firsts[place] = firsts.get(place, -1), index
    return np.array([firsts[place] for place in sorted(firsts)], np.int64)


def _real_vehicles(
    services: Sequence[Service], configs: Table[OnboardConfig], trains: Table[TrainInService]
) -> Table[Vehicle]:
    vehicles = Vehicle.table(len(services))
    real, sound = columns(vehicles), columns(trains)["faults"]["sound"]
    real[:] = columns(configs)["vehicle"]
    for brake in ("service", "emergency"):
        real[f"{brake}_ms2"] *= [service.brake_share for service in services]
        real[f"{brake}_lag_s"] *= [service.lag_share for service in services]
    for name in sound.dtype.names or ():
        sound[name] = real[name]
    return vehicles


def _station_waits(layout: Layout, services: Sequence[Service]) -> Table[StationWait]:
    stations = len(layout.plan.line.stations)
    waits = StationWait.table(len(services) * stations)
    for index, service in enumerate(services):
        for station, time_s in service.not_before_s.items():
            waits[index * stations + range(stations)[station]].not_before_s = time_s
        for station, extra_s in service.extra_dwell_s.items():
            dwell_s = 0.0 if station == service.from_station else layout.plan.dwell_at(station)
            waits[index * stations + station].stand_s = dwell_s + extra_s
    return waits
