"""The limits file: a unit's own thresholds, and the functions that it lacks."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from hil.oracle.requirements import BY_ID, Req, group, mask_of
from railmodel.files import load_document
from railmodel.files.causes import nearest
from railmodel.records import Record
from railmodel.schema import Model
from railmodel.units import KMH

FUNCTIONS = {
    "ato": group("ATO") | mask_of(Req.AUTH_4),
    "manual": group("MAN") | mask_of(Req.ATP_9),
    "restricted": mask_of(Req.MAN_3),
    "authority": group("AUTH"),
    "vigilance": mask_of(Req.ATP_9),
    "brake_assurance": mask_of(Req.ATP_8),
    "coasting": mask_of(Req.ATO_8),
    "display": mask_of(Req.OB_6),
}


def _known(name: str) -> str:
    """A function or an ID as the manual spells it, whatever its case."""
    spellings = {known.lower().replace("-", "_"): known for known in (*FUNCTIONS, *BY_ID)}
    plain = name.strip().lower().replace("-", "_").replace(" ", "_")
    if plain in spellings:
        return spellings[plain]
    meant = nearest(plain, spellings)
    hint = f"did you mean {spellings[meant]}?" if meant else f"there are {', '.join(FUNCTIONS)}"
    raise ValueError(f"{name} is neither a function nor a requirement ID; {hint}")


Seconds = Annotated[float, Field(gt=0, le=60)]
Metres = Annotated[float, Field(gt=0, le=200)]
Margin = Annotated[float, Field(ge=0, le=30)]
Share = Annotated[float, Field(gt=0, le=1)]


class Limits(Model):
    """Each default is the figure of the interface document."""

    format: Literal["railhil-limits"] = "railhil-limits"
    version: Literal[1] = 1
    lacks: tuple[Annotated[str, AfterValidator(_known)], ...] = ()
    """Functions, or requirement IDs, that are neither tested nor judged."""
    reaction_s: Annotated[float, Field(gt=0, le=1)] = 0.05
    """From a frame to the onboard unit's answer."""
    cycle_s: Annotated[float, Field(gt=0, le=1)] = 0.02
    """TX-1, TX-2: how long a frame that is due may wait."""
    start_up_s: Seconds = 3.0
    """OB-2: to release the emergency brake at start-up."""
    reset_s: Seconds = 1.0
    """OB-4: to release it on a reset."""
    zero_speed_kmh: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The train is at rest while neither wheel reads more."""
    wheel_difference_ms: Annotated[float, Field(ge=0.2, le=10)] = 1.5
    """ATP-1."""
    wheel_difference_s: Seconds = 2.0
    """ATP-1."""
    signal_gap_s: Seconds = 0.5
    """ATP-3."""
    roll_back_m: Metres = 0.5
    """ATP-6."""
    emergency_margin_kmh: Margin = 4.0
    """ATP-7."""
    emergency_share: Share = 0.85
    """Of the data sheet's emergency rate, that the emergency curve counts on."""
    emergency_delay_s: Annotated[float, Field(ge=0, le=5)] = 0.15
    """What the emergency curve adds to the brake's lag."""
    assurance_share: Share = 0.3
    """ATP-8: of the deceleration that is due."""
    assurance_s: Seconds = 1.0
    """ATP-8: beyond twice the brake's lag."""
    vigilance_s: Seconds = 3.0
    """ATP-9."""
    service_margin_kmh: Margin = 0.4
    """ATP-11."""
    creep_m: Metres = 2.0
    """ATP-13."""
    door_window_m: Metres = 1.0
    """ATP-14: either side of the stop."""
    door_marker_m: Metres = 50.0
    """ATP-14: the furthest from the stop that its marker may lie."""
    door_difference_ms: Annotated[float, Field(ge=0.1, le=10)] = 0.5
    """ATP-14: between the wheel speeds."""
    under_code_kmh: Margin = 3.0
    """ATO-1: how far under its code ATO may settle."""
    start_s: Seconds = 5.0
    """ATO-1: to get moving, or to take up power again."""
    acceleration_ms2: Annotated[float, Field(gt=0, le=3)] = 1.0
    """ATO-2."""
    jerk_ms3: Annotated[float, Field(gt=0, le=10)] = 1.0
    """ATO-2."""
    stop_error_m: Metres = 0.3
    """ATO-3."""
    dwell_error_s: Seconds = 1.0
    """ATO-4."""
    authority_service_m: Annotated[float, Field(ge=0, le=200)] = 1.0
    """AUTH-2."""
    authority_trip_m: Annotated[float, Field(ge=0, le=200)] = 0.5
    """AUTH-3."""
    authority_stop_m: Metres = 5.0
    """AUTH-4."""
    authority_start_m: Metres = 10.0
    """AUTH-4."""
    restricted_kmh: Annotated[float, Field(ge=5, le=80)] = 25.0
    """MAN-3."""
    answer_s: Seconds = 0.1
    """ENC-7, and the same for a points controller."""

    @property
    def lacking(self) -> int:
        """The set of requirements that `lacks` names."""
        mask = 0
        for name in self.lacks:
            mask |= FUNCTIONS.get(name) or mask_of(BY_ID[name])
        return mask

    def departures(self) -> dict[str, Any]:
        """What differs from the interface document."""
        return self.model_dump(mode="json", exclude_defaults=True)


class Thresholds(Record):
    """`Limits` as the checkers read them, in SI."""

    reaction_s: float
    cycle_s: float
    start_up_s: float
    reset_s: float
    zero_speed_ms: float
    wheel_difference_ms: float
    wheel_difference_s: float
    signal_gap_s: float
    roll_back_m: float
    emergency_margin_ms: float
    emergency_share: float
    emergency_delay_s: float
    assurance_share: float
    assurance_s: float
    vigilance_s: float
    service_margin_ms: float
    creep_m: float
    door_window_m: float
    door_marker_m: float
    door_difference_ms: float
    under_code_ms: float
    start_s: float
    acceleration_ms2: float
    jerk_ms3: float
    stop_error_m: float
    dwell_error_s: float
    authority_service_m: float
    authority_trip_m: float
    authority_stop_m: float
    authority_start_m: float
    restricted_ms: float
    answer_s: float
    knows_authority: bool


def thresholds_of(limits: Limits) -> Thresholds:
    figures = limits.model_dump(exclude={"format", "version", "lacks"})
    in_si = {
        name.replace("_kmh", "_ms"): value * KMH if name.endswith("_kmh") else value
        for name, value in figures.items()
    }
    return Thresholds.new(**in_si, knows_authority="authority" not in limits.lacks)


def load_limits(source: str | Path) -> Limits:
    return load_document(source).parse(Limits)
