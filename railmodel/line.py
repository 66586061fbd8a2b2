"""A line in one running direction: its stations, limits, gradients, curves and tunnels."""

import math
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from railmodel.schema import Dwell, Model, Name, Position, Speed, out_of_order, reject


class Station(Model):
    name: Name
    stop_m: Position
    """Where the head of a train stands."""
    dwell_s: Dwell | None = None
    """Overrides the plan's dwell at this station."""


class Limit(Model):
    """Holds until the next limit. The first also holds behind its start."""

    from_m: Position
    limit_kmh: Speed


class Gradient(Model):
    """Holds until the next gradient, or the end of the line. Track outside them is level."""

    from_m: Position
    gradient_permille: float = Field(ge=-150, le=150)
    """Positive uphill in the direction of travel."""


class Span(Model):
    from_m: Position
    to_m: Position

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.to_m <= self.from_m:
            reject([(("to_m",), f"{self.to_m:.10g} must be greater than from_m")])
        return self


class Curve(Span):
    radius_m: float = Field(ge=10)
    """For a transition, the radius that gives its mean curvature."""


class Tunnel(Span):
    air_factor: float = Field(ge=1, le=10)
    """Multiplies the train's air resistance."""


class Line(Model):
    format: Literal["railhil-line"] = "railhil-line"
    version: Literal[1] = 1
    name: Name = ""
    stations: tuple[Station, ...] = Field(min_length=2)
    limits: tuple[Limit, ...] = Field(min_length=1)
    gradients: tuple[Gradient, ...] = ()
    curves: tuple[Curve, ...] = ()
    tunnels: tuple[Tunnel, ...] = ()
    end_m: Position | None = None
    """Where the last gradient ends; by default, at the last stop."""

    @field_validator("stations")
    @classmethod
    def _stops_ascend(cls, stations: tuple[Station, ...]) -> tuple[Station, ...]:
        reject(out_of_order(stations, "stop_m"))
        return stations

    @field_validator("limits", "gradients")
    @classmethod
    def _starts_ascend(cls, rows: tuple[Model, ...]) -> tuple[Model, ...]:
        reject(out_of_order(rows, "from_m"))
        return rows

    @field_validator("curves", "tunnels")
    @classmethod
    def _spans_follow_each_other(cls, spans: tuple[Span, ...]) -> tuple[Span, ...]:
        reject(
            ((index, "from_m"), f"starts before the one above it ends, at {before.to_m:.10g} m")
            for index, (before, span) in enumerate(pairwise(spans), start=1)
            if span.from_m < before.to_m
        )
        return spans

    @model_validator(mode="after")
    def _ends_after_the_last_stop(self) -> Self:
        if self.end_m is not None and self.end_m < self.stations[-1].stop_m:
            reject([(("end_m",), "lies before the last stop")])
        return self

    @property
    def stops_m(self) -> list[float]:
        return [station.stop_m for station in self.stations]

    def leg_name(self, leg: int) -> str:
        """How messages and tables name a leg, counted from 0 here and from 1 there."""
        return f"leg {leg + 1} ({self.stations[leg].name} to {self.stations[leg + 1].name})"

    def gradient_spans(self) -> list[tuple[float, float, float]]:
        """Each gradient as (from_m, to_m, per mille)."""
        end_m = self.stations[-1].stop_m if self.end_m is None else self.end_m
        edges = [*(g.from_m for g in self.gradients), end_m]
        return [
            (start, end, gradient.gradient_permille)
            for gradient, (start, end) in zip(self.gradients, pairwise(edges), strict=True)
            if start < end
        ]

    def limit_spans(self) -> list[tuple[float, float, float]]:
        """Each limit as (from_m, to_m, km/h), the outer two unbounded."""
        edges = [-math.inf, *(limit.from_m for limit in self.limits[1:]), math.inf]
        return [
            (start, end, limit.limit_kmh)
            for limit, (start, end) in zip(self.limits, pairwise(edges), strict=True)
        ]

    def reversed(self, train_length_m: float) -> "Line":
        """The same track run the other way, with every position negated.

        A train stands at the same place in each platform, so its head is where its tail was.
        """
        stations = [
            station.model_copy(update={"stop_m": train_length_m - station.stop_m})
            for station in self.stations[::-1]
        ]
        limits = self.limit_spans()[::-1]
        first_m = min(stations[0].stop_m, -limits[0][0] - 1)
        slopes = self.gradient_spans()[::-1]
        gradients = [Gradient(from_m=-end, gradient_permille=-slope) for _, end, slope in slopes]
        if slopes:
            gradients.append(Gradient(from_m=-slopes[-1][0], gradient_permille=0))
        return Line(
            name=self.name,
            stations=tuple(stations),
            limits=tuple(Limit(from_m=max(-end, first_m), limit_kmh=v) for _, end, v in limits),
            gradients=tuple(gradients),
            curves=tuple(c.model_copy(update=_mirrored(c)) for c in self.curves[::-1]),
            tunnels=tuple(t.model_copy(update=_mirrored(t)) for t in self.tunnels[::-1]),
        )


def _mirrored(span: Span) -> dict[str, float]:
    return {"from_m": -span.to_m, "to_m": -span.from_m}
