"""The route test: set every route in turn on the bench, and see how its points then lie."""

from collections.abc import Iterator

from hil.bench.bench import Bench
from hil.verify.installation import Finding
from railmodel.junction import PATHS, ROUTES, lies_of, points_of, route_name
from trackside.interlocking.logic import cancel_route, request_route

_SPARE_S = 3.0  # beyond the throw, for a real points controller to answer


def route_test(bench: Bench) -> list[Finding]:
    """Ends with the route into platform 1 set everywhere, so that the blocks can show codes."""
    findings = list[Finding]()
    if not (yards := bench.layout.yards):
        return findings
    for route in reversed(range(ROUTES)):
        for box in bench.world.junctions.boxes:
            box.automatic = False
            for other in range(ROUTES):
                cancel_route(box.interlocking, box.routes, box.field, other)
        _await_release(bench)
        for box in bench.world.junctions.boxes:
            request_route(box.interlocking, box.routes, box.field, route)
        bench.advance_to(bench.now_s + max(yard.junction.throw_s for yard in yards) + _SPARE_S)
        findings += _route_faults(bench, route)
    return findings


def _await_release(bench: Bench) -> None:
    """A route is held for its release time if a block before it fails to report clear."""
    held_s = max(box.interlocking.timer_s.max() for box in bench.world.junctions.boxes)
    bench.advance_to(bench.now_s + held_s + 1)


def _route_faults(bench: Bench, route: int) -> Iterator[Finding]:
    junctions = bench.world.junctions
    for yard, box, work in zip(bench.layout.yards, junctions.boxes, junctions.works, strict=True):
        path, names = PATHS[yard.junction.kind][route], points_of(yard.junction.kind)
        place = f"{yard.name}, route to {route_name(path.move, path.platform)}"
        for name, lie in lies_of(path).items():
            own = names.index(name)
            detected = box.field.reverse if lie == "reverse" else box.field.normal
            if junctions.machines[work.first_points + own].position != (lie == "reverse"):
                yield Finding(None, f"points {name} do not lie {lie}", place=place)
            elif not detected >> own & 1:
                yield Finding(None, f"points {name} are not detected {lie}", place=place)
        if not box.interlocking.proceed >> route & 1:
            yield Finding(None, "its signal does not clear", place=place)
