"""A scenario's trains: when and where each starts, and how it differs from its data sheet."""

from bisect import bisect_right
from collections.abc import Iterator

from pydantic import Field

from hil.actions.base import Extent, OnLine, Place
from hil.plant.service import Service
from railmodel.schema import FASTEST_KMH, Fault, Position
from railmodel.sensors import WHEEL_WEAR
from trackside.layout import Layout
from trackside.trackwork import lay_trackwork


class ScenarioTrain(OnLine):
    """The last three are the train as it really is. Its onboard unit is not told of them."""

    start_s: float = Field(default=0, ge=0, le=1e7)
    from_station: Place = 1
    at_m: Position | None = None
    """The chainage of its head, in place of `from_station`."""
    inbound: bool = False
    """Whether `at_m` is on the inbound track."""
    speed_kmh: float = Field(default=0, ge=0, le=FASTEST_KMH)
    """As it is put on the line."""
    trips: int = Field(default=1, ge=1, le=1000)
    """From terminal to terminal."""
    load: float | None = Field(default=None, ge=0, le=1)
    wheel_wear: float | None = Field(default=None, ge=0, le=0.1)
    """The share of their diameter that the wheels have lost."""
    brake_share: float = Field(default=1, ge=0.5, le=1.5)
    """Of the data sheet's brake rates."""
    lag_share: float = Field(default=1, ge=0.5, le=3)
    """Of the data sheet's brake lags."""

    def service(self, extent: Extent) -> Service:
        station, start_m = extent.station(self.from_station), None
        if self.at_m is not None and (layout := extent.layout):
            start_m = self._head_m(extent, layout)
            station = bisect_right(layout.plan.line.stops_m, start_m) - 1
        return Service(
            start_s=self.start_s,
            from_station=station,
            trips=self.trips,
            load=self.load,
            wheel_wear=WHEEL_WEAR if self.wheel_wear is None else self.wheel_wear,
            brake_share=self.brake_share,
            lag_share=self.lag_share,
            start_m=start_m,
            start_kmh=self.speed_kmh,
        )

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        yield from (problems := [*super().validate_for(extent), *self._misplaced_keys(extent)])
        if problems or not (layout := extent.layout):
            return
        if self.speed_kmh > (top_kmh := layout.plan.train.top_speed_kmh):
            yield ("speed_kmh",), f"is above the train's top speed of {top_kmh:g} km/h"
        if self.at_m is None and extent.station(self.from_station) in extent.line_ends:
            hint = self._way_back(extent)
            yield ("from_station",), "is the end of the line, so there is nowhere to go" + hint
        elif self.at_m is not None or self.speed_kmh:
            key = "speed_kmh" if self.at_m is None else "at_m"
            yield from (((key,), cause) for cause in self._off_the_plain_line(extent, layout))

    def _misplaced_keys(self, extent: Extent) -> Iterator[Fault]:
        if self.at_m is not None and self.from_station != 1:
            yield ("at_m",), "stands in place of `from_station`, so give only one of them"
        if self.inbound and self.at_m is None:
            yield ("inbound",), "goes with `at_m`; a station's name says its direction"
        for key, turns_back in ("trips", self.trips > 1), ("inbound", self.inbound):
            if turns_back and not extent.double_track:
                yield (key,), "needs a line with terminals to turn back at"

    def _way_back(self, extent: Extent) -> str:
        departure = dict(extent.junctions).get(extent.station(self.from_station))
        turns = departure is not None and extent.double_track
        return f"; to go back, start from {extent.stations[departure or 0]!r}" * turns

    def _head_m(self, extent: Extent, layout: Layout) -> float:
        """Returns the position of the train's head, on the bench's axis."""
        if self.at_m is None:
            return layout.plan.line.stops_m[extent.station(self.from_station)]
        return layout.mirror.offset_m - self.at_m if self.inbound else self.at_m

    def _off_the_plain_line(self, extent: Extent, layout: Layout) -> Iterator[str]:
        head_m, stops_m = self._head_m(extent, layout), layout.plan.line.stops_m
        own_m = [x for x in stops_m if (x >= layout.mirror.from_m) == self.inbound]
        if self.at_m is not None and not own_m[0] <= head_m < own_m[-1]:
            first_m, last_m = (layout.mirror.chainage_m(own_m[end]) for end in (0, -1))
            yield f"must lie between the first stop and the last: {first_m:g} to {last_m:g} m"
            return
        for junction, work in zip(layout.junctions, lay_trackwork(layout), strict=True):
            clear_m = work.exit_m + work.points_m + layout.plan.train.length_m
            arriving = work.entry_m <= head_m <= work.platform_end_m
            if arriving or stops_m[work.departure] <= head_m < clear_m:
                place = f"the junction of {junction.name}"
                yield f"is within {place}, where a train starts only from rest"
