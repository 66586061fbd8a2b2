"""The network file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railmodel.network.checks import network_faults
from railmodel.network.elements import (
    UNLESS_EMPTY,
    Crossing,
    Derailer,
    LinesideSignal,
    OverlapLength,
    PlatformEdge,
    SectionJoint,
    SectionName,
    SurveyedTrack,
    TrackEnd,
    TrackLink,
    Turnout,
)
from railmodel.schema import Model, Name, reject


class Network(Model):
    format: Literal["railhil-network"] = "railhil-network"
    version: Literal[1] = 1
    name: Name = ""
    overlap_m: OverlapLength = 50.0
    """How much track is kept clear beyond a main signal, where the signal does not say."""
    tracks: tuple[SurveyedTrack, ...] = Field(min_length=1)
    ends: tuple[TrackEnd, ...] = UNLESS_EMPTY
    links: tuple[TrackLink, ...] = UNLESS_EMPTY
    points: tuple[Turnout, ...] = UNLESS_EMPTY
    crossings: tuple[Crossing, ...] = UNLESS_EMPTY
    derailers: tuple[Derailer, ...] = UNLESS_EMPTY
    signals: tuple[LinesideSignal, ...] = UNLESS_EMPTY
    joints: tuple[SectionJoint, ...] = UNLESS_EMPTY
    sections: tuple[SectionName, ...] = UNLESS_EMPTY
    """A section that is not listed is named after its points, or else after its track."""
    platforms: tuple[PlatformEdge, ...] = UNLESS_EMPTY

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        reject(network_faults(self))
        return self
