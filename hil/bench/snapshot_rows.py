"""Turns a snapshot into the rows of the API, in its names and units."""

import math
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from hil.store import Row
from railmodel import wires
from railmodel.units import KMH, KW, KWH

Tables = Mapping[str, NDArray[Any]]


def _names(prefix: str) -> dict[float, str]:
    constants = {name: value for name, value in vars(wires).items() if name.startswith(prefix)}
    return {value: name.removeprefix(prefix).lower() for name, value in constants.items()}


# By the numbers that the kernels use. Their modules are too slow to import here.
TRANSIT_PHASES = ("open_line", "arriving", "berthed", "departing")
ROUTE_STATES = ("free", "setting", "set", "in_use", "timing_out")
_MODES, _TRIPS = _names("MODE_"), _names("TRIP_")


def train_rows(tables: Tables, layout: Row) -> list[Row]:
    """The trains that are on the line, in order of number."""
    on_line = zip(tables["roster"], tables["trains"], tables["onboard"], strict=True)
    rows = [
        {
            "train": int(index) + 1,
            **_ground_truth(train, layout),
            **_onboard_signals(onboard, train),
        }
        for index, train, onboard in on_line
    ]
    return sorted(rows, key=lambda row: row["train"])


def block_rows(tables: Tables, layout: Row) -> list[Row]:
    """Returns each block's state. `occupied` is as the signalling sees it, `trains` the truth."""
    code, states = tables["rails"]["code"], tables["states"]
    silent, restriction_kmh = code["valid"] == 0, states["restriction_kmh"].tolist()
    values = {
        "occupied": (~states["reports_clear"]).tolist(),
        "latched": states["sequence"]["latched"].tolist(),
        "unsignalled": states["unsignalled"].tolist(),
        "closed": states["closed"].tolist(),
        "silent": silent.tolist(),
        "trains": states["trains"].tolist(),
        "signal_code_kmh": [*map(figure, (code["signal_kmh"] * ~silent).tolist())],
        "absolute_stop": (code["absolute_stop"] != 0).tolist(),
        "restriction_kmh": [v if v < wires.UNRESTRICTED_KMH else None for v in restriction_kmh],
    }
    return [
        {
            "block": block["block"],
            "start_m": block["start_m"],
            "end_m": block["end_m"],
            "running_code_kmh": block["running_kmh"],
            "civil_code_kmh": block["civil_kmh"],
            **{key: column[index] for key, column in values.items()},
        }
        for index, block in enumerate(layout["blocks"])
    ]


def junction_rows(tables: Tables, layout: Row) -> list[Row]:
    """Returns each junction's routes, points and occupancy, as its interlocking sees them."""
    return [
        {
            "yard": junction["yard"],
            "automatic": bool(box.automatic),
            "routes": [_route(box, junction, index) for index in range(len(junction["routes"]))],
            "points": [_points(box, junction, index) for index in range(len(junction["points"]))],
            "occupied": [
                *_of_bits(junction["sections"], ~box["field"].clear),
                *_of_bits(["platform 1", "platform 2"], ~box["field"].platform_clear),
            ],
        }
        for junction, box in zip(layout["yards"], tables["boxes"], strict=True)
    ]


def meter_row(drawn_j: float, regenerated_j: float, auxiliary_j: float) -> Row:
    return {
        "energy_kwh": figure(drawn_j / KWH),
        "regenerated_kwh": figure(regenerated_j / KWH),
        "auxiliary_kwh": figure(auxiliary_j / KWH),
        "net_kwh": figure((drawn_j - regenerated_j + auxiliary_j) / KWH),
    }


def figure(value: float) -> float | None:
    """Rounds a number for JSON. Infinity and NaN, which JSON lacks, become None."""
    return round(float(value), 3) if math.isfinite(value) else None


def _route(box: Any, junction: Row, index: int) -> Row:
    interlocking = box.interlocking
    return {
        **junction["routes"][index],
        "state": ROUTE_STATES[interlocking.state[index]],
        "proceed": bool(interlocking.proceed >> index & 1),
        "timer_s": figure(interlocking.timer_s[index]),
        "held": _of_bits(junction["sections"], interlocking.held_sections[index]),
    }


def _points(box: Any, junction: Row, index: int) -> Row:
    lies = [lie for lie in ("normal", "reverse") if box["field"][lie] >> index & 1]
    return {
        **junction["points"][index],
        "called": "reverse" if box.interlocking.called_reverse >> index & 1 else "normal",
        "detected": lies[0] if len(lies) == 1 else None,
    }


def _of_bits(names: list[str], bits: int) -> list[str]:
    return [name for index, name in enumerate(names) if bits >> index & 1]


def _ground_truth(train: Any, layout: Row) -> Row:
    motion, stations = train.body.motion, layout["stations"]
    next_stop = stations[train.journey.leg + 1] if train.journey.leg + 1 < len(stations) else {}
    location, mirror = train.location, layout["mirror"]
    if TRANSIT_PHASES[location.phase] == "berthed" and not location.facing_out:
        next_stop = {}  # it has yet to turn back
    inbound = mirror and motion.x_m >= mirror["from_m"]
    return {
        "x_m": figure(motion.x_m),
        "chainage_m": figure(mirror["offset_m"] - motion.x_m if inbound else motion.x_m),
        "direction": "inbound" if inbound else "outbound",
        "transit": TRANSIT_PHASES[location.phase],
        "yard": int(location.junction) + 1 if location.phase else None,
        "platform": int(location.platform) + 1 if location.phase else None,
        "speed_kmh": figure(motion.v_ms / KMH),
        "a_ms2": figure(motion.a_ms2),
        "block": int(train.location.head) + 1,
        "tail_block": int(train.location.tail) + 1,
        "running_code_kmh": layout["blocks"][train.location.head]["running_kmh"],
        "under_way": bool(train.journey.under_way),
        "next_station": next_stop.get("station"),
        "next_stop": next_stop.get("name"),
        "to_stop_m": figure(next_stop.get("stop_m", math.inf) - motion.x_m),
        "doors_open": bool(train.body.doors_open > 0),
        "held": bool(train.held),
        "emergency_brake": bool(train.emergency),
        "emergency_brakes": int(train.emergency_brakes),
        "interventions": int(train.interventions),
        "restricted_s": figure(train.restricted_s),
        "power_kw": figure(motion.power_w / KW),
        **meter_row(motion.energy.drawn_j, motion.energy.regenerated_j, motion.energy.auxiliary_j),
    }


def _onboard_signals(onboard: Any, train: Any) -> Row:
    """Returns what is on an onboard unit's wires. A display that is silent shows nothing."""
    cab, demands, display = onboard.inputs.cab, onboard.outputs.demands, onboard.outputs.display
    authority, binds = onboard.inputs.authority, onboard.inputs.code.needs_authority
    shown = ("permitted_kmh", "target_kmh", "stop_distance_m")
    trip = _TRIPS.get(demands.trip, "unknown") if demands.valid else "unit_silent"
    return {
        "signal_code_kmh": figure(train.signal_kmh),
        "authority_m": figure(authority.distance_m) if binds and authority.valid else None,
        "mode": "cut_out" if train.faults.cut_out.isolated else _MODES.get(cab.mode),
        "handle": figure(cab.handle),
        "skip": bool(cab.skip),
        **{key: figure(display[key]) if display.valid else None for key in shown},
        "traction": figure(demands.traction),
        "service_brake": figure(demands.service_brake),
        "door_enable": bool(demands.door_enable),
        "intervening": bool(demands.intervening),
        "trip": trip if train.emergency else None,
    }
