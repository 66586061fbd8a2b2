"""Running paths and rolling stock in the YAML of railtoolkit (railtoolkit.org), schema 2022.05."""

from collections.abc import Sequence
from statistics import fmean
from typing import Annotated, Any, Literal

import numpy as np
from numpy.polynomial import Polynomial
from pydantic import Field

from railmodel.errors import InputError
from railmodel.files.document import Document
from railmodel.files.foreign import ConvertedData, Foreign, build_line, build_train, monotonic
from railmodel.line import Line
from railmodel.reading import read_options
from railmodel.schema import Location, ascending
from railmodel.train import Train
from railmodel.units import KN, STANDARD_GRAVITY

# The conventions of TrainRuns.jl, the format's reference program.
_HEADWIND_KMH = 15
_PASSENGER_BRAKING_MS2, _FREIGHT_BRAKING_MS2 = 0.375, 0.225
_UNIT_ROTATION, _CAR_ROTATION = 1.09, 1.06

_SPEED = Polynomial([0, 1 / 100])  # the coefficients are stated per 100 km/h
_AIR_SPEED = _SPEED + _HEADWIND_KMH / 100

_Amount = Annotated[float, Field(ge=0, le=1e9)]
_Size = Annotated[float, Field(gt=0, le=1e9)]


class _Named(Foreign):
    id: str = ""
    name: str = ""


class _Path(_Named):
    characteristic_sections: Annotated[
        tuple[tuple[float, _Amount, float], ...], Field(min_length=2), monotonic(0)
    ]


class _Paths(Foreign):
    schema_version: Literal["2022.05"] = "2022.05"
    paths: tuple[_Path, ...] = Field(min_length=1)


class _Vehicle(_Named):
    vehicle_type: Literal["traction unit", "multiple unit", "passenger", "freight"]
    length: _Size
    mass: _Size
    load_limit: _Amount = 0
    mass_traction: _Size | None = None
    speed_limit: _Size | None = None
    a_braking: float | None = None
    rotation_mass: _Size | None = None
    base_resistance: _Amount = 0
    rolling_resistance: _Amount = 0
    air_resistance: _Amount = 0
    tractive_effort: Annotated[tuple[tuple[_Amount, _Amount], ...], ascending(0)] = ()

    @property
    def is_unit(self) -> bool:
        return self.vehicle_type in {"traction unit", "multiple unit"}


class _Formation(_Named):
    formation: tuple[str, ...] = Field(min_length=1, max_length=200)


class _Stock(Foreign):
    schema_version: Literal["2022.05"] = "2022.05"
    trains: tuple[_Formation, ...] = ()
    vehicles: tuple[_Vehicle, ...] = Field(min_length=1)


def is_line(document: Document) -> bool:
    return "paths" in document


def is_train(document: Document) -> bool:
    return "vehicles" in document or ("trains" in document and "schema" in document)


def read_line(document: Document) -> Line:
    """A run from the path's first row to its last, with its resistance taken as gradient."""
    paths = document.parse(_Paths).paths
    chosen = _choose(document, "paths", paths)
    path, rows = paths[chosen], ("paths", chosen, "characteristic_sections")
    *sections, end = path.characteristic_sections
    line = ConvertedData(document.problem, {"name": path.name or path.id})
    line.add("stations", (*rows, 0), name="Start", stop_m=sections[0][0])
    line.add("stations", (*rows, len(sections)), name="End", stop_m=end[0])
    for index, (from_m, limit_kmh, permille) in enumerate(sections):
        line.add("limits", (*rows, index), from_m=from_m, limit_kmh=limit_kmh)
        line.add("gradients", (*rows, index), from_m=from_m, gradient_permille=permille)
    return build_line(line)


def read_train(document: Document) -> Train:
    """One of the file's trains or, if it lists none, a train of one of its vehicles."""
    stock = document.parse(_Stock)
    key, entries = ("trains", stock.trains) if stock.trains else ("vehicles", stock.vehicles)
    chosen = _choose(document, key, entries)
    vehicles = _formation(document, stock, chosen)
    assumed: list[str] = []
    empty_t = sum(vehicle.mass for vehicle in vehicles)
    a_n, b_n, c_n = _resistance_n(vehicles)
    data = {
        "name": entries[chosen].name or entries[chosen].id,
        "length_m": sum(vehicle.length for vehicle in vehicles),
        "cars": len(vehicles),
        "empty_mass_t": empty_t,
        "loaded_mass_t": empty_t + sum(vehicle.load_limit for vehicle in vehicles),
        "rotating_factor": _rotating_factor(vehicles, assumed),
        "top_speed_kmh": _top_speed_kmh(vehicles, assumed),
        "traction": _traction([vehicle for vehicle in vehicles if vehicle.tractive_effort]),
        "brakes": {"service_ms2": _braking_ms2(vehicles, assumed)},
        "resistance": {"a_n": a_n, "b_n_per_kmh": b_n, "c_n_per_kmh2": c_n},
    }
    return build_train(ConvertedData(document.problem, data, {(): (key, chosen)}), assumed)


def _choose(document: Document, key: str, entries: Sequence[_Named]) -> int:
    wanted = {name.casefold() for name in read_options().select}
    for index, entry in enumerate(entries):
        if len(entries) == 1 or wanted & {entry.id.casefold(), entry.name.casefold()}:
            return index
    names = ", ".join(entry.id or entry.name for entry in entries)
    raise InputError([document.problem((key,), f"there are several; give --select one of {names}")])


def _formation(document: Document, stock: _Stock, chosen: int) -> list[_Vehicle]:
    place: Location = ("trains", chosen, "formation") if stock.trains else ("vehicles", chosen)
    names = stock.trains[chosen].formation if stock.trains else (stock.vehicles[chosen].id,)
    known: dict[str, _Vehicle] = {}
    problems = []
    for index, vehicle in enumerate(stock.vehicles):
        if known.setdefault(vehicle.id, vehicle) is not vehicle:
            problems.append(document.problem(("vehicles", index, "id"), "is used twice"))
        if (vehicle.mass_traction or 0) > vehicle.mass:
            problems.append(document.problem(("vehicles", index, "mass_traction"), "exceeds mass"))
    problems += [
        document.problem((*place, index), f"{name} is not one of the vehicles: {', '.join(known)}")
        for index, name in enumerate(names)
        if name not in known
    ]
    if not problems and not any(known[name].tractive_effort for name in names):
        problems.append(document.problem(place, "no vehicle in it has a tractive_effort"))
    if problems:
        raise InputError(problems)
    return [known[name] for name in names]


def _traction(motors: list[_Vehicle]) -> dict[str, Any]:
    curves = [np.array(motor.tractive_effort).T for motor in motors]
    speeds = np.unique(np.concatenate([speeds for speeds, _ in curves]))
    forces = np.sum([np.interp(speeds, *curve) for curve in curves], axis=0) / KN
    points = zip(speeds.tolist(), forces.tolist(), strict=True)
    effort = [{"speed_kmh": speed, "force_kn": force} for speed, force in points]
    return {"max_force_kn": float(forces.max()), "effort": effort}


def _rotating_factor(vehicles: list[_Vehicle], assumed: list[str]) -> float:
    factors = [
        v.rotation_mass or (_UNIT_ROTATION if v.is_unit else _CAR_ROTATION) for v in vehicles
    ]
    if not all(vehicle.rotation_mass for vehicle in vehicles):
        assumed.append(f"rotation_mass {_UNIT_ROTATION} for units and {_CAR_ROTATION} for cars")
    return fmean(factors, [vehicle.mass for vehicle in vehicles])


def _top_speed_kmh(vehicles: list[_Vehicle], assumed: list[str]) -> float:
    if limits := [vehicle.speed_limit for vehicle in vehicles if vehicle.speed_limit]:
        return min(limits)
    speed_kmh = min(v.tractive_effort[-1][0] for v in vehicles if v.tractive_effort)
    assumed.append(f"top speed {speed_kmh:g} km/h, where the effort curve ends")
    return speed_kmh


def _braking_ms2(vehicles: list[_Vehicle], assumed: list[str]) -> float:
    if rates := [abs(vehicle.a_braking) for vehicle in vehicles if vehicle.a_braking]:
        return min(rates)
    rate = _PASSENGER_BRAKING_MS2 if _carries_passengers(vehicles) else _FREIGHT_BRAKING_MS2
    assumed.append(f"service braking {rate} m/s²")
    return rate


def _carries_passengers(vehicles: list[_Vehicle]) -> bool:
    return any(vehicle.vehicle_type in {"passenger", "multiple unit"} for vehicle in vehicles)


def _resistance_n(vehicles: list[_Vehicle]) -> list[float]:
    """The resistance's A, B and C, in N with the speed in km/h. A ‰ of a mass in t is a kgf."""
    kgf = Polynomial([0])
    for unit in (vehicle for vehicle in vehicles if vehicle.is_unit):
        driven_t = unit.mass_traction or unit.mass
        kgf += unit.base_resistance * driven_t + unit.rolling_resistance * (unit.mass - driven_t)
        kgf += unit.air_resistance * unit.mass * _AIR_SPEED**2
    if cars := [vehicle for vehicle in vehicles if not vehicle.is_unit]:
        base = fmean(car.base_resistance for car in cars)
        rolling = fmean(car.rolling_resistance for car in cars)
        air = fmean(car.air_resistance for car in cars)
        coaches, wagons = rolling * _SPEED + air * _AIR_SPEED**2, air * _SPEED**2
        loaded_t = sum(car.mass + car.load_limit for car in cars)
        kgf += loaded_t * (base + (coaches if _carries_passengers(vehicles) else wagons))
    return [*(STANDARD_GRAVITY * float(term) for term in kgf.coef), 0.0, 0.0][:3]
