"""What the readers of other programs' formats share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, WrapValidator

from railmodel.errors import Problem
from railmodel.files.direction import falls, orient
from railmodel.files.document import Locator, validate
from railmodel.line import Line
from railmodel.reading import warn
from railmodel.schema import Fault, Location, Model, across_rows, number_in, out_of_order
from railmodel.train import Train
from railmodel.units import G

_EMERGENCY_OVER_SERVICE = 1.3  # assumed: the ratio of example:c371


class Foreign(Model):
    """Part of another program's file, which may hold keys that do not concern us."""

    model_config = ConfigDict(extra="ignore")


def monotonic(key: int | None = None) -> WrapValidator:
    """Annotates a list of positions, which either rise or fall throughout."""

    def check(rows: Sequence[Any]) -> list[Fault]:
        return [] if falls([number_in(row, key) for row in rows]) else out_of_order(rows, key)

    return across_rows(check)


@dataclass
class ConvertedData:
    """Native data in the making, which remembers where in its source each part came from."""

    locate_in_source: Locator
    data: dict[str, Any]
    origins: dict[Location, Location] = field(default_factory=dict)

    def add(self, key: str, origin: Location, **row: object) -> None:
        rows = self.data.setdefault(key, [])
        self.origins[key, len(rows)] = origin
        rows.append(row)

    def locate(self, location: Location, cause: str) -> Problem:
        parts = (location[:length] for length in range(len(location), -1, -1))
        origin = next((self.origins[part] for part in parts if part in self.origins), ())
        key = location[-1] if location and isinstance(location[-1], str) else ""
        return self.locate_in_source(origin, f"{key} {cause}".strip())


def build_line(line: ConvertedData) -> Line:
    return validate(Line, *orient(tidy(line.data), line.locate))


def build_train(train: ConvertedData, assumed: list[str]) -> Train:
    """Complete what a running-time program's train lacks, and say what was assumed."""
    data = train.data
    traction, brakes = data["traction"], data["brakes"]
    # The source's effort stands as it is, so neither limit may bind, even on the empty train.
    peak_ms2 = traction["max_force_kn"] / data["empty_mass_t"]
    traction.setdefault("max_acceleration_ms2", min(max(1.0, _rounded_up(peak_ms2)), 5.0))
    data["adhesion"] = min(max(0.3, _rounded_up(peak_ms2 / G)), 1.0)
    brakes["emergency_ms2"] = min(_EMERGENCY_OVER_SERVICE * brakes["service_ms2"], 5.0)
    built = validate(Train, tidy(data), train.locate)
    assumed = [*assumed, f"emergency braking {built.brakes.emergency_ms2:.3g} m/s²"]
    if "efficiency" not in traction:
        assumed.append(f"efficiency {built.traction.efficiency:g}")
    cause = (
        f"assumed, since the file does not say: {'; '.join(assumed)}; adhesion {built.adhesion:g};"
        " the default lags. `railhil import` writes a file in which to set them"
    )
    warn(train.locate_in_source((), cause))
    return built


def tidy(data: Any) -> Any:
    """`data` without the last digits that arithmetic leaves: 1.1 km is 1100.0000000000002 m."""
    if isinstance(data, dict):
        return {key: tidy(value) for key, value in data.items()}
    if isinstance(data, list):
        return [tidy(value) for value in data]
    return float(f"{data:.13g}") if isinstance(data, float) else data


def _rounded_up(value: float) -> float:
    return math.ceil(min(value, 1e6) * 100) / 100
