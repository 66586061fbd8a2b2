"""A line as the writer of an exercise needs it. Stations and blocks are counted from 1."""

from dataclasses import dataclass
from typing import Any

from hil.actions.base import Extent
from trackside.layout import Layout

Words = dict[str, Any]  # part of an exercise, as its file would spell it


@dataclass(frozen=True)
class Ground:
    layout: Layout
    extent: Extent
    headway_s: float

    @property
    def stations(self) -> int:
        return len(self.extent.stations)

    def name(self, station: int) -> str:
        return self.extent.stations[station - 1]

    def platform(self, station: int) -> int:
        return self.extent.platforms[station - 1] + 1

    def block_before(self, station: int) -> int:
        """Half-way from the station before."""
        return (self.platform(station - 1) + self.platform(station) + 1) // 2

    def chainage_before(self, station: int, share: float) -> float:
        """After `share` of the way from the station before."""
        start_m, end_m = self.layout.plan.line.stops_m[station - 2 : station]
        return start_m + share * (end_m - start_m)

    def trains(self, count: int, spacing: float = 1.0) -> list[Words]:
        return regular_trains(count, spacing * self.headway_s)


def regular_trains(count: int, headway_s: float) -> list[Words]:
    return [{"start_s": round(number * headway_s)} for number in range(count)]


def of_train(train: int, signal: str, **bounds: Any) -> Words:
    return {"signal": signal, "train": train, **bounds}


def of_block(block: int, signal: str, **bounds: Any) -> Words:
    return {"signal": signal, "block": block, **bounds}
