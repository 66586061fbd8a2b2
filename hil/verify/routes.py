"""The route test: set every route in turn on the bench, and see how its points then lie."""

from collections.abc import Iterator
from typing import NamedTuple

from hil.bench.bench import Bench
from hil.verify.installation import Finding
from railmodel.junction import PATHS, ROUTES, lies_of, points_of, route_name
from trackside.interlocking.logic import cancel_route, request_route

_SPARE_S = 3.0  # beyond the throw, for a real points controller to answer
_LIES = {0.0: "normal", 1.0: "reverse"}
_UNDETECTED = " (not detected)"


class RouteReading(NamedTuple):
    place: str
    lies: dict[str, str]  # by points: as the track needs them,
    observed: dict[str, str]  # and as they were
    cleared: bool

    def faults(self) -> list[Finding]:
        causes = [
            f"points {name} {'are not detected' if seen.startswith(lie) else 'do not lie'} {lie}"
            for name, lie in self.lies.items()
            if (seen := self.observed[name]) != lie
        ]
        causes += ["its signal does not clear"] * (not self.cleared)
        return [Finding(None, cause, place=self.place) for cause in causes]


def route_test(bench: Bench) -> list[RouteReading]:
    """Sets and reads every route, ending with those into platform 1, so that blocks show codes."""
    readings = list[RouteReading]()
    if not (junctions := bench.layout.junctions):
        return readings
    for route in reversed(range(ROUTES)):
        for box in bench.plant.wayside.boxes:
            box.automatic = False
            for other in range(ROUTES):
                cancel_route(box.interlocking, box.routes, box.field, other)
        _await_release(bench)
        for box in bench.plant.wayside.boxes:
            request_route(box.interlocking, box.routes, box.field, route)
        throw_s = max(junction.spec.throw_s for junction in junctions)
        bench.advance_to(bench.now_s + throw_s + _SPARE_S)
        readings += _read_routes(bench, route)
    return readings


def _await_release(bench: Bench) -> None:
    """Waits out the release time, which holds a route if a block before it is not clear."""
    held_s = max(box.interlocking.timer_s.max() for box in bench.plant.wayside.boxes)
    bench.advance_to(bench.now_s + held_s + 1)


def _read_routes(bench: Bench, route: int) -> Iterator[RouteReading]:
    junctions, wayside = bench.layout.junctions, bench.plant.wayside
    for junction, box, work in zip(junctions, wayside.boxes, wayside.works, strict=True):
        path, names = PATHS[junction.spec.kind][route], points_of(junction.spec.kind)
        lies, observed = dict[str, str](lies_of(path)), {}
        for name in lies:
            own = names.index(name)
            lie = _LIES.get(bench.plant.machines[work.first_points + own].position, "part way")
            detected = {"normal": box.field.normal, "reverse": box.field.reverse}.get(lie, 0)
            observed[name] = lie + _UNDETECTED * (not detected >> own & 1)
        place = f"{junction.name}, route to {route_name(path.move, path.platform)}"
        yield RouteReading(place, lies, observed, bool(box.interlocking.proceed >> route & 1))
