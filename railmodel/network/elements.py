"""The rows of a network file: tracks, what joins them, and what stands beside them."""

from typing import Annotated, Any, Literal

from pydantic import Field

from railmodel.junction import Lie
from railmodel.line import Curve, Gradient, Limit, Span, Tunnel, overlapping_spans
from railmodel.schema import Model, Position, Speed, across_rows, ascending

Direction = Literal["up", "down"]
End = Literal["start", "end"]
ENDS: tuple[End, End] = "start", "end"
Label = Annotated[str, Field(min_length=1, max_length=200)]
OverlapLength = Annotated[float, Field(ge=0, le=2000)]
UNLESS_EMPTY: Any = Field(default=(), exclude_if=lambda rows: not rows)


class Named(Model):
    name: Label


class SurveyedTrack(Span, Named):
    """A length of track with its own chainage. Its gradients are positive uphill going up."""

    limits: Annotated[tuple[Limit, ...], ascending("from_m")] = UNLESS_EMPTY
    gradients: Annotated[tuple[Gradient, ...], ascending("from_m")] = UNLESS_EMPTY
    curves: Annotated[tuple[Curve, ...], across_rows(overlapping_spans)] = UNLESS_EMPTY
    tunnels: Annotated[tuple[Tunnel, ...], across_rows(overlapping_spans)] = UNLESS_EMPTY


class TrackEnd(Named):
    """A buffer stop, or an open end where trains enter and leave the network."""

    track: Label
    end: End
    kind: Literal["buffer", "open"] = "buffer"


class TrackLink(Model):
    """Two track ends that meet, so that one track carries on as the other."""

    track: Label
    end: End = "end"
    other_track: Label
    other_end: End = "start"


class OnTrack(Named):
    track: Label
    at_m: Position


class Turnout(OnTrack):
    """A set of points, at which the end of another track leaves this one."""

    facing: Direction
    """The direction in which a train on `track` can turn on to the branch."""
    branch: Label
    branch_end: End | None = None
    """By default its start if the points face up, and its end if they face down."""
    branch_lie: Lie = "reverse"
    branch_limit_kmh: Speed | None = None

    @property
    def joined_end(self) -> End:
        return self.branch_end or ("start" if self.facing == "up" else "end")


class Crossing(OnTrack):
    """Two tracks that cross on the level. With `slips`, trains can turn from one to the other."""

    other_track: Label
    other_at_m: Position
    opposed: bool = False
    """Going up on one track is nearly going down on the other."""
    slips: tuple[Direction, ...] = UNLESS_EMPTY
    """The directions in which a train on `track` can turn off it. Both make a double slip."""

    @property
    def machines(self) -> tuple[str, ...]:
        """Names a slip's two sets of blades: `a` on its down side, and `b` on its up side."""
        return (f"{self.name}a", f"{self.name}b") if self.slips else ()


class Derailer(OnTrack):
    """Throws a vehicle off the track when it lies normal. A route over it sets it reverse."""


class LinesideSignal(OnTrack):
    """A signal, or a marker board at which a cab signal can stop a train."""

    facing: Direction
    """The direction of the trains that it governs."""
    kind: Literal["main", "shunt"] = "main"
    overlap_m: OverlapLength | None = None
    """By default the network's for a main signal, and none for a shunt signal."""


class SectionJoint(OnTrack):
    """A boundary between two sections."""

    kind: Literal["track_circuit", "axle_counter"] = "track_circuit"


class SectionName(OnTrack):
    """Names the section that holds this place."""


class PlatformEdge(Span, Named):
    track: Label
    station: Label | None = None
