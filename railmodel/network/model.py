"""The network file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railmodel.network.checks import network_faults
from railmodel.network.elements import (
    Crossing,
    Derailer,
    LinesideSignal,
    OverlapLength,
    Platform,
    Points,
    SectionJoint,
    SectionName,
    Track,
    TrackEnd,
    TrackLink,
)
from railmodel.schema import Model, Name, reject


class Network(Model):
    format: Literal["railhil-network"] = "railhil-network"
    version: Literal[1] = 1
    name: Name = ""
    overlap_m: OverlapLength = 50.0
    """How much track is kept clear beyond a main signal, where the signal does not say."""
    tracks: tuple[Track, ...] = Field(min_length=1)
    ends: tuple[TrackEnd, ...] = ()
    links: tuple[TrackLink, ...] = ()
    points: tuple[Points, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    derailers: tuple[Derailer, ...] = ()
    signals: tuple[LinesideSignal, ...] = ()
    joints: tuple[SectionJoint, ...] = ()
    sections: tuple[SectionName, ...] = ()
    """A section that is not listed is named after its points, or else after its track."""
    platforms: tuple[Platform, ...] = ()

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        reject(network_faults(self))
        return self
