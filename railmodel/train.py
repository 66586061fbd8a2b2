"""A train as its data sheet describes it."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from railmodel.schema import Model, Name, Speed, ascending

Lag = Annotated[float, Field(ge=0, le=5)]
Rate = Annotated[float, Field(ge=0.05, le=5)]


class EffortPoint(Model):
    speed_kmh: float = Field(ge=0)
    force_kn: float = Field(ge=0)


class Traction(Model):
    """The tractive effort: the least of force limit, power limit, motor curve and adhesion."""

    max_force_kn: float = Field(gt=0, le=1e5)
    max_power_kw: float | None = Field(default=None, gt=0)
    """At the wheel."""
    effort: Annotated[tuple[EffortPoint, ...], ascending("speed_kmh")] = ()
    """The motor characteristic, interpolated linearly."""
    max_acceleration_ms2: Rate = 1.0
    """Load weighing scales the effort down so that a light train accelerates no harder."""
    driven_share: float = Field(default=1.0, gt=0, le=1)
    """The share of the train's weight on driven axles."""
    efficiency: float = Field(default=0.85, gt=0, le=1)
    lag_s: Lag = 0.3


class Brakes(Model):
    """The service and emergency brakes. Their rates hold on level track at any load."""

    service_ms2: Rate
    emergency_ms2: Rate
    service_lag_s: Lag = 0.4
    emergency_lag_s: Lag = 0.3

    @field_validator("emergency_ms2")
    @classmethod
    def _emergency_is_stronger(cls, rate: float, info: ValidationInfo) -> float:
        return _at_least("service_ms2", rate, info)


class Regeneration(Model):
    """The part of the service brake that returns energy to the supply."""

    efficiency: float = Field(ge=0, le=1)
    max_force_kn: float | None = Field(default=None, ge=0)
    """By default, the traction's."""
    max_power_kw: float | None = Field(default=None, ge=0)
    """By default, the traction's."""
    min_speed_kmh: float = Field(default=5, ge=0)


class Resistance(Model):
    """Running resistance A + B·V + C·V² of the loaded train, V in km/h."""

    a_n: float = Field(ge=0)
    b_n_per_kmh: float = Field(ge=0)
    c_n_per_kmh2: float = Field(ge=0)
    starting_kgf_per_t: float = Field(default=0, ge=0, le=30)
    """Resistance at rest, where it exceeds A."""


class Train(Model):
    format: Literal["railhil-train"] = "railhil-train"
    version: Literal[1] = 1
    name: Name = ""
    length_m: float = Field(ge=1, le=2000)
    cars: int = Field(default=1, ge=1, le=200)
    empty_mass_t: float = Field(ge=1, le=1e5)
    loaded_mass_t: float = Field(ge=1, le=1e5)
    rotating_factor: float = Field(default=1.09, ge=1, le=1.5)
    """Inertial mass over mass, for the loaded train."""
    top_speed_kmh: Speed
    traction: Traction
    brakes: Brakes
    regeneration: Regeneration | None = None
    resistance: Resistance | None = None
    """By default, the handbook's formula for electric units of this many cars."""
    adhesion: float = Field(default=0.3, gt=0, le=1)
    auxiliary_kw: float = Field(default=0, ge=0)

    @field_validator("loaded_mass_t")
    @classmethod
    def _load_adds_mass(cls, mass_t: float, info: ValidationInfo) -> float:
        return _at_least("empty_mass_t", mass_t, info)


def _at_least(key: str, value: float, info: ValidationInfo) -> float:
    if value < info.data.get(key, value):
        raise ValueError(f"must be at least {key}")
    return value
