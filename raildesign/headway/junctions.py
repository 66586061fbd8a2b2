"""The headway of two platform tracks used alternately, at a loop or at a terminal.

Times are counted from a train's coming to rest (arrivals) or being ready to leave (departures).
"""

from dataclasses import dataclass

from raildesign.headway.case import Components, HeadwayCase, response, worst
from raildesign.headway.run import DirectionRun
from railmodel.junction import PATHS, Junction, Path, lies_of
from trackside.directions import entry_zone, exit_zone

_SPARE_S = 2.0  # a layover that lets a crossing arrival go first leaves it this much room


@dataclass(frozen=True)
class JunctionWorking:
    """How trains use one junction."""

    name: str
    junction: Junction
    arriving: DirectionRun
    arrival: int  # the station, in that run
    approach_s: float  # from first needing the route to coming to rest
    departing: DirectionRun
    departure: int
    ready_s: float  # in that run
    least_stay_s: float  # from coming to rest to being ready

    def shortest(self) -> HeadwayCase:
        """The shortest headway. Only a terminal's crossing moves may come in either order."""
        cases = [self._arrivals(), self._departures(), self._reuse()]
        if self.junction.kind == "terminal":
            orders = [self._crossing_departure_first(), self._crossing_arrival_first()]
            cases.append(min(orders, key=lambda case: case.headway_s))
        return worst(cases)

    def stay_s(self, headway_s: float) -> float:
        """The shortest stay with which trains `headway_s` apart keep out of each other's way."""
        if self.junction.kind == "loop" or headway_s >= self._crossing_departure_first().headway_s:
            return self.least_stay_s
        headway_s = max(headway_s, self.shortest().headway_s)
        crossing_s = self._arrival_frees_s(*_CROSSING) + sum(self._setting().values())
        spare_s = min(_SPARE_S, (headway_s - self._crossing_arrival_first().headway_s) / 2)
        return max(self.least_stay_s, headway_s + crossing_s + spare_s)

    def _case(self, limit: str, parts: Components, trains: int = 1) -> HeadwayCase:
        kind = "terminal" if self.junction.kind == "terminal" else "two platform tracks"
        return HeadwayCase(self.name, kind, limit, parts, trains)

    def _setting(self, routes: int = 1) -> Components:
        signalling = self.arriving.layout.plan.signalling
        parts = {"setting the route": self.junction.throw_s} | response(signalling)
        return {name: routes * time_s for name, time_s in parts.items()}

    def _arrivals(self) -> HeadwayCase:
        parts = {"approach and braking": self.approach_s} | self._setting()
        return self._case("one arrival after another", parts)

    def _departures(self) -> HeadwayCase:
        first, second = PATHS[self.junction.kind][2:]
        clear_s = max(self._departure_frees_s(*pair) for pair in ((first, second), (second, first)))
        parts = {"leaving until clear": clear_s} | self._setting()
        return self._case("one departure after another", parts)

    def _reuse(self) -> HeadwayCase:
        """The headway that reusing a platform sets: each takes every second train."""
        parts = {
            "approach and braking": self.approach_s,
            "stay": self.least_stay_s,
            "leaving until clear": self._reuse_s(),
        }
        return self._case("reusing a platform", parts | self._setting(), trains=2)

    def _crossing_departure_first(self) -> HeadwayCase:
        parts = {
            "approach and braking": self.approach_s,
            "stay": self.least_stay_s,
            "leaving until clear": self._departure_frees_s(*_CROSSING[::-1]),
        }
        return self._case("a crossing departure, then a crossing arrival", parts | self._setting())

    def _crossing_arrival_first(self) -> HeadwayCase:
        """The headway if a train waits for the next to cross, then makes way for a third."""
        parts = {
            "approach until across": self.approach_s + self._arrival_frees_s(*_CROSSING),
            "leaving until clear": self._reuse_s(),
        }
        limit = "a crossing arrival, a crossing departure, then the next arrival"
        return self._case(limit, parts | self._setting(routes=2))

    def _reuse_s(self) -> float:
        paths = PATHS[self.junction.kind]
        return max(self._departure_frees_s(paths[2 + n], paths[n]) for n in range(2))

    def _arrival_frees_s(self, path: Path, wanted: Path) -> float:
        run, train = self.arriving, self.arriving.layout.plan.train
        start_m, _ = entry_zone(run.layout.plan.line.stops_m[self.arrival], self.junction, train)
        cleared_s = run.tail_clears_s(start_m + _shared_part(path, wanted) * self.junction.points_m)
        return cleared_s - run.evaluation.legs[self.arrival - 1].arrived_s

    def _departure_frees_s(self, path: Path, wanted: Path) -> float:
        run = self.departing
        start_m, _ = exit_zone(run.layout.plan.line.stops_m[self.departure], self.junction)
        cleared_s = run.tail_clears_s(start_m + _shared_part(path, wanted) * self.junction.points_m)
        return cleared_s - self.ready_s


_CROSSING = PATHS["terminal"][1], PATHS["terminal"][2]  # arriving at 2, departing from 1


def _shared_part(path: Path, wanted: Path) -> float:
    """How far over the points, as a share, `path` holds a section or points that `wanted` needs."""
    sections, lies = {part.section for part in wanted.parts}, lies_of(wanted)
    return max(
        part.end
        for part in path.parts
        if part.section in sections or lies.get(part.points, part.lie) != part.lie
    )
