"""A line in one running direction: its stations, limits, gradients, curves and tunnels."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from railmodel.junction import Junction
from railmodel.schema import (
    Dwell,
    Fault,
    Model,
    Name,
    Position,
    Speed,
    across_rows,
    ascending,
    number_in,
    reject,
)


class Station(Model):
    name: Name
    stop_m: Position
    """Where the head of a train stands."""
    dwell_s: Dwell | None = None
    """Overrides the plan's dwell at this station."""
    junction: Junction | None = None
    """A second platform track. Terminals at both ends make the line double track."""


class Limit(Model):
    """A speed limit, which holds until the next. The first also holds behind its start."""

    from_m: Position
    limit_kmh: Speed


class Gradient(Model):
    """A gradient, which holds until the next or the line's end. Track outside them is level."""

    from_m: Position
    gradient_permille: float = Field(ge=-150, le=150)
    """Positive uphill in the direction of travel."""


def limit_from(from_m: float, limit_kmh: float) -> Limit:
    """A limit that is not validated: a derived line's positions may lie beyond any file's."""
    return Limit.model_construct(from_m=float(from_m), limit_kmh=float(limit_kmh))


def gradient_from(from_m: float, permille: float) -> Gradient:
    """A gradient that is not validated, for the same reason as in `limit_from`."""
    return Gradient.model_construct(from_m=from_m, gradient_permille=permille)


class Span(Model):
    from_m: Position
    to_m: Position

    @field_validator("to_m")
    @classmethod
    def _has_length(cls, to_m: float, info: ValidationInfo) -> float:
        if to_m <= info.data.get("from_m", -math.inf):
            raise ValueError(f"{to_m:.10g} must be greater than from_m")
        return to_m


def overlapping_spans(spans: Sequence[Any]) -> Iterator[Fault]:
    for index, (before, span) in enumerate(pairwise(spans), start=1):
        end_m, start_m = number_in(before, "to_m"), number_in(span, "from_m")
        if end_m is not None and start_m is not None and start_m < end_m:
            yield (index, "from_m"), f"overlaps the one before it, which ends at {end_m:.10g} m"


class Curve(Span):
    radius_m: float = Field(ge=10)
    """For a transition, the radius that gives its mean curvature."""


class Tunnel(Span):
    air_factor: float = Field(ge=1, le=10)
    """Multiplies the train's air resistance."""


class Equation(Model):
    """A break in chainage: one place that has two numbers, given in the order of travel."""

    back_m: Position
    """The chainage that a train arrives on."""
    ahead_m: Position
    """The chainage that it leaves on."""


def _misplaced_equations(equations: Sequence[Equation], sign: int) -> Iterator[Fault]:
    for index, (before, equation) in enumerate(pairwise(equations), start=1):
        if sign * (equation.back_m - before.ahead_m) <= 0:
            cause = f"must lie beyond the equation before it, at {before.ahead_m:.10g} m"
            yield (index, "back_m"), cause


def _misplaced_junctions(stations: Sequence[Station]) -> Iterator[Fault]:
    kinds, last = [s.junction and s.junction.kind for s in stations], len(stations) - 1
    for index, kind in enumerate(kinds):
        if kind == "loop" and index in (0, last):
            yield (index, "junction"), "a loop needs track on both sides: make this a terminal"
        elif kind == "terminal" and index not in (0, last):
            yield (index, "junction"), "only the first and last stations can be terminals"
        elif kind == "terminal" and kinds[last - index] != "terminal":
            cause = f"trains could not turn back at {stations[last - index].name}"
            yield (index, "junction"), f"{cause}, which is no terminal"


class Line(Model):
    format: Literal["railhil-line"] = "railhil-line"
    version: Literal[1] = 1
    name: Name = ""
    stations: Annotated[tuple[Station, ...], Field(min_length=2), ascending("stop_m")]
    limits: Annotated[tuple[Limit, ...], Field(min_length=1), ascending("from_m")]
    gradients: Annotated[tuple[Gradient, ...], ascending("from_m")] = ()
    curves: Annotated[tuple[Curve, ...], across_rows(overlapping_spans)] = ()
    tunnels: Annotated[tuple[Tunnel, ...], across_rows(overlapping_spans)] = ()
    end_m: Position | None = None
    """Where the last gradient ends; by default, at the last stop."""
    negated: bool = False
    """Trains run towards lower chainage, so these positions are the chainage negated."""
    equations: tuple[Equation, ...] = Field(default=(), exclude_if=lambda rows: not rows)
    """Breaks in chainage. Positions run on through them, so they measure true distance."""

    @field_validator("stations")
    @classmethod
    def _junctions_are_in_place(cls, stations: tuple[Station, ...]) -> tuple[Station, ...]:
        reject(_misplaced_junctions(stations))
        return stations

    @field_validator("end_m")
    @classmethod
    def _ends_after_the_last_stop(cls, end_m: float | None, info: ValidationInfo) -> float | None:
        stations = info.data.get("stations")
        if end_m is not None and stations and end_m < stations[-1].stop_m:
            raise ValueError("lies before the last stop")
        return end_m

    @field_validator("equations")
    @classmethod
    def _equations_are_in_order(
        cls, equations: tuple[Equation, ...], info: ValidationInfo
    ) -> tuple[Equation, ...]:
        reject(_misplaced_equations(equations, -1 if info.data.get("negated") else 1))
        return equations

    @property
    def stops_m(self) -> list[float]:
        return [station.stop_m for station in self.stations]

    @property
    def is_level(self) -> bool:
        return not any(permille for _, _, permille in self.gradient_spans())

    @property
    def has_terminals(self) -> bool:
        return self.stations[0].junction is not None

    @property
    def has_junctions(self) -> bool:
        return any(station.junction for station in self.stations)

    def chainage_m(self, position_m: float) -> float:
        """The chainage of a position. At an equation, it is the chainage ahead."""
        sign = -1 if self.negated else 1
        chainage_m = 0 + sign * position_m
        for equation in self.equations:
            if sign * round(chainage_m - equation.back_m, 6) < 0:
                break
            chainage_m = round(chainage_m + equation.ahead_m - equation.back_m, 6)
        return chainage_m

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
        gradients = [gradient_from(-end, -slope) for _, end, slope in slopes]
        if slopes:
            gradients.append(gradient_from(-slopes[-1][0], 0.0))
        return Line(
            name=self.name,
            stations=tuple(stations),
            limits=tuple(limit_from(max(-end, first_m), v) for _, end, v in limits),
            gradients=tuple(gradients),
            curves=tuple(c.model_copy(update=_mirrored(c)) for c in self.curves[::-1]),
            tunnels=tuple(t.model_copy(update=_mirrored(t)) for t in self.tunnels[::-1]),
        )


def _mirrored(span: Span) -> dict[str, float]:
    return {"from_m": -span.to_m, "to_m": -span.from_m}
