"""A headway, and the times that it is made of."""

from dataclasses import dataclass

from trackside.signalling import Signalling

Components = dict[str, float]


@dataclass(frozen=True)
class HeadwayCase:
    place: str
    kind: str  # open line, one platform track, two platform tracks, or terminal
    limit: str  # the pair of moves that sets it
    components_s: Components
    trains: int = 1  # the components add up to this many headways

    @property
    def headway_s(self) -> float:
        return sum(self.components_s.values()) / self.trains


def response(signalling: Signalling) -> Components:
    driver_s = signalling.response_s - signalling.code_change_s
    return {"code change": signalling.code_change_s} | ({"driver": driver_s} if driver_s else {})


def worst(cases: list[HeadwayCase]) -> HeadwayCase:
    return max(cases, key=lambda case: case.headway_s)
