"""A layout and its trains as SUMO's files: an edge for each block, and a rail signal between."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from hil.plant.service import Service
from railmodel.line import Line
from railmodel.records import columns
from railmodel.units import KMH
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort
from trackside.layout import Layout

_LEGS_ROUTED = 3  # more than any train runs while it is timed


def write_network(layout: Layout, path: Path) -> None:
    """An edge's speed is its block's running code, which is what railhil's ATO drives to."""
    net, joints_m = Element("net", version="1.20"), _joints_m(layout)
    points = [
        {"x": x_m, "y": 0, "z": z_m}
        for x_m, z_m in zip(joints_m, _heights_m(layout.plan.line, joints_m), strict=True)
    ]
    for n, (block, ends) in enumerate(zip(layout.blocks, pairwise(points), strict=True)):
        edge = _add(net, "edge", id=f"e{n}", to=f"j{n + 1}", **{"from": f"j{n}"})
        shape = " ".join("{x},{y},{z}".format(**end) for end in ends)
        sizes = {"speed": block.running_kmh * KMH, "length": block.end_m - block.start_m}
        _add(edge, "lane", id=f"e{n}_0", index=0, allow="rail_urban", shape=shape, **sizes)
    for n, point in enumerate(points):
        kind = "rail_signal" if 0 < n < len(layout.blocks) else "dead_end"
        lanes = {"incLanes": f"e{n - 1}_0" if n else "", "intLanes": ""}
        junction = _add(net, "junction", id=f"j{n}", type=kind, **lanes, **point)
        if kind == "rail_signal":
            _add(junction, "request", index=0, response=0, foes=0)
    for n in range(1, len(layout.blocks)):
        ends = {"from": f"e{n - 1}", "to": f"e{n}", "fromLane": 0, "toLane": 0}
        _add(net, "connection", tl=f"j{n}", linkIndex=0, dir="s", state="O", **ends)
    ElementTree(net).write(path)


def write_trains(layout: Layout, services: Sequence[Service], path: Path) -> None:
    routes, joints_m = Element("routes"), _joints_m(layout)
    _add_train_type(routes, layout)
    for number, service in enumerate(services):
        stops_m = layout.plan.line.stops_m[service.from_station :][: _LEGS_ROUTED + 1]
        blocks = np.searchsorted(joints_m, stops_m) - 1
        places_m = stops_m - joints_m[blocks]
        start = {"depart": 0, "departPos": places_m[0], "departSpeed": 0}
        train = _add(routes, "vehicle", id=number, type="train", **start)
        _add(train, "route", edges=" ".join(f"e{n}" for n in range(blocks[0], blocks[-1] + 1)))
        for block, place_m in zip(blocks[1:], places_m[1:], strict=True):
            _add(train, "stop", lane=f"e{block}_0", endPos=place_m, duration=layout.plan.dwell_s)
    ElementTree(routes).write(path)


def _add_train_type(routes: Element, layout: Layout) -> None:
    train, vehicle = layout.plan.train, build_vehicle(layout.plan.train, layout.plan.load)
    speeds_ms = np.linspace(0, train.top_speed_kmh * KMH, 17)
    pulls_n = [tractive_effort(vehicle, speed) for speed in speeds_ms]
    drags_n = [running_resistance(vehicle, speed, 1.0) for speed in speeds_ms]
    _add(
        routes,
        "vType",
        id="train",
        vClass="rail_urban",
        carFollowModel="Rail",
        trainType="custom",
        length=train.length_m,
        mass=vehicle.mass_kg,
        massFactor=vehicle.inertia_kg / vehicle.mass_kg,
        maxSpeed=speeds_ms[-1],
        speedDev=0,
        decel=train.brakes.service_ms2,
        emergencyDecel=train.brakes.emergency_ms2,
        speedTable=" ".join(map(str, speeds_ms)),
        tractionTable=" ".join(str(force / 1000) for force in pulls_n),
        resistanceTable=" ".join(str(force / 1000) for force in drags_n),
    )


def _joints_m(layout: Layout) -> np.ndarray:
    return np.array([layout.blocks[0].start_m, *columns(layout.blocks)["end_m"]])


def _heights_m(line: Line, places_m: np.ndarray) -> np.ndarray:
    changes_m = [*(row.from_m for row in line.gradients), places_m[-1]]
    rises_m = np.diff(changes_m) * [row.gradient_permille / 1000 for row in line.gradients]
    return np.interp(places_m, changes_m, np.cumsum([0, *rises_m]))


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
