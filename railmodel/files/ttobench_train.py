"""Trains in the JSON of TTOBench (github.com/dkouzoup/TTOBench)."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from railmodel.files.document import Document
from railmodel.files.foreign import ConvertedData, Foreign, build_train
from railmodel.files.ttobench import SPEED_UNITS, TtoBenchMetadata
from railmodel.reading import read_options, warn
from railmodel.train import Train
from railmodel.units import KMH_PER_MS, KN

_ASSUMED_T_PER_M = 2.4  # loaded multiple units weigh about this; example:c371 does


class _Quantity(Foreign):
    unit: str
    value: float = Field(ge=0, le=1e12)


def _in(factors: dict[str, float]) -> AfterValidator:
    """Converts a quantity to the unit whose factor is 1."""
    known = {unit.casefold(): factor for unit, factor in factors.items()}

    def convert(given: _Quantity) -> _Quantity:
        if given.unit.casefold() not in known:
            raise ValueError(f"unknown unit {given.unit!r}; use {', '.join(factors)}")
        return given.model_copy(update={"value": given.value * known[given.unit.casefold()]})

    return AfterValidator(convert)


def _positive(given: _Quantity) -> _Quantity:
    if given.value == 0:
        raise ValueError("must be greater than 0")
    return given


def _unless_loss_table(given: Any) -> Any:
    """An efficiency, or None for a table of losses by load and speed: the model has only one."""
    return None if isinstance(given, dict) and "values" in given else given


def _newtons_per(speed: str, to_kmh: float) -> dict[str, float]:
    return {f"N/{speed}": 1 / to_kmh, f"kN/{speed}": KN / to_kmh}


_Tonnes = Annotated[_Quantity, _in({"t": 1, "kg": 1e-3}), AfterValidator(_positive)]
_Metres = Annotated[_Quantity, _in({"m": 1})]
_Share = Annotated[_Quantity, _in({"%": 0.01, "-": 1})]
_Kilonewtons = Annotated[_Quantity, _in({"kN": 1, "N": 1e-3})]
_Kilowatts = Annotated[_Quantity, _in({"kW": 1, "W": 1e-3, "MW": 1e3})]
_Rate = Annotated[_Quantity, _in({"m/s^2": 1})]
_Kmh = Annotated[_Quantity, _in(SPEED_UNITS)]
_Linear = Annotated[_Quantity, _in(_newtons_per("(km/h)", 1) | _newtons_per("(m/s)", KMH_PER_MS))]
_Square = Annotated[
    _Quantity, _in(_newtons_per("(km/h)^2", 1) | _newtons_per("(m/s)^2", KMH_PER_MS**2))
]
_Efficiency = Annotated[_Share | None, BeforeValidator(_unless_loss_table)]


class _Train(Foreign, extra="forbid", alias_generator=lambda name: name.replace("_", " ")):
    metadata: TtoBenchMetadata = TtoBenchMetadata()
    mass: _Tonnes
    length: _Metres | None = None
    num_coaches: _Quantity | None = None
    rho: _Share
    max_speed: _Kmh
    max_traction_force: _Kilonewtons
    max_traction_power: _Kilowatts | None = None
    max_acceleration: _Rate | None = None
    max_deceleration: _Rate | None = None
    max_pn_braking_force: _Kilonewtons | None = None
    max_reg_braking_force: _Kilonewtons | None = None
    max_reg_braking_power: _Kilowatts | None = None
    rolling_resistance_r0: _Kilonewtons
    rolling_resistance_r1: _Linear
    rolling_resistance_r2: _Square
    efficiency_traction: _Efficiency = None
    efficiency_reg_brake: _Efficiency = None


def is_train(document: Document) -> bool:
    return "format" not in document and ("rho" in document or "max traction force" in document)


def read_train(document: Document) -> Train:
    source = document.parse(_Train)
    data: dict[str, Any] = {
        "name": source.metadata.id,
        "length_m": source.length.value if source.length else _length_m(document, source),
        "empty_mass_t": source.mass.value,
        "loaded_mass_t": source.mass.value,
        "rotating_factor": 1 + source.rho.value,
        "top_speed_kmh": source.max_speed.value,
        "traction": _given(
            max_force_kn=source.max_traction_force,
            max_power_kw=source.max_traction_power,
            max_acceleration_ms2=source.max_acceleration,
            efficiency=source.efficiency_traction,
        ),
        "brakes": {"service_ms2": _service_ms2(source)},
        "resistance": {
            "a_n": source.rolling_resistance_r0.value * KN,
            "b_n_per_kmh": source.rolling_resistance_r1.value,
            "c_n_per_kmh2": source.rolling_resistance_r2.value,
        },
    }
    if source.num_coaches:
        data["cars"] = source.num_coaches.value
    if source.efficiency_reg_brake:
        data["regeneration"] = {"min_speed_kmh": 0} | _given(
            efficiency=source.efficiency_reg_brake,
            max_force_kn=source.max_reg_braking_force,
            max_power_kw=source.max_reg_braking_power,
        )
    assumed = [] if source.efficiency_reg_brake else ["no regeneration"]
    return build_train(ConvertedData(document.problem, data), assumed)


def _given(**quantities: _Quantity | None) -> dict[str, float]:
    return {key: quantity.value for key, quantity in quantities.items() if quantity}


def _service_ms2(source: _Train) -> float:
    """The stated rate, or else what the two brakes give together."""
    if source.max_deceleration:
        return source.max_deceleration.value
    brakes = _given(friction=source.max_pn_braking_force, electric=source.max_reg_braking_force)
    return sum(brakes.values()) / (source.mass.value * (1 + source.rho.value))


def _length_m(document: Document, source: _Train) -> float:
    if length_m := read_options().train_length_m:
        return length_m
    length_m = min(max(round(source.mass.value / _ASSUMED_T_PER_M), 1), 2000)
    cause = f"has no length, so {length_m} m is assumed from its mass; give --train-length"
    warn(document.problem((), cause))
    return length_m
