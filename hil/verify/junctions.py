"""Checks of terminals and loops. Each docstring is the requirement that a report states."""

from hil.verify.explore import Exploration, explore
from hil.verify.installation import Finding, Installation, InstalledJunction, Result, Skipped
from hil.verify.static import TOLERANCE_M
from hil.verify.survey import stopping_time_s
from trackside.interlocking.table import locking_faults

NO_JUNCTIONS = Skipped("the line has no terminal or loop")


def pointwork(installation: Installation) -> Result | Skipped:
    """Points lie beyond the signal that protects them, with room for a train to stand before it."""
    findings = []
    for junction in installation.junctions:
        platform = installation.platforms[junction.arrival]
        points_m, before = installation.points_m(junction), junction.arrival - 1
        behind = installation.platforms[before]
        left = next((j.spec for j in installation.junctions if j.departure == before), None)
        clear_m = behind.end_m + (left.points_m + installation.plan.train.length_m if left else 0)
        if platform.start_m <= points_m:
            findings.append(Finding(platform.number, "reaches back over all the points"))
        if points_m < clear_m:
            message = f"its points begin {clear_m - points_m:.1f} m too near the station before"
            findings.append(Finding(platform.number, message))
    return _junction_result(installation, findings)


def platform_joints(installation: Installation) -> Result | Skipped:
    """The joints of a junction's platforms lie short of its buffers, and of its points."""
    findings = []
    for junction in installation.junctions:
        arrival, departure = installation.platforms_of(junction)
        points_m = installation.platform_end_m(junction.departure)
        overreach = [(departure, departure.end_m - points_m, "points")]
        if junction.spec.kind == "terminal":
            buffers_m = installation.buffers_m(junction)
            overreach += [(arrival, arrival.end_m - buffers_m, "buffers")]
            # The other direction's positions are negated.
            overreach += [(departure, -buffers_m - departure.start_m, "buffers")]
        for block, over_m, what in overreach:
            if over_m > TOLERANCE_M:
                message = f"has a joint {over_m:.2f} m beyond the {what} of {junction.name}"
                findings.append(Finding(block.number, message))
    return _junction_result(installation, findings)


def route_table(installation: Installation) -> Result | Skipped:
    """Each route locks the points and the sections that its track has, in running order."""
    findings = [
        Finding(None, cause, place=f"{junction.name}, route to {route}")
        for junction in installation.junctions
        for route, cause in locking_faults(junction.spec)
    ]
    routes = sum(len(junction.spec.route_table()) for junction in installation.junctions)
    return Result(findings, f"{routes} routes") if routes else NO_JUNCTIONS


def release_time(installation: Installation) -> Result | Skipped:
    """A cancelled route stays locked until the fastest train that can be near it has stopped."""
    if not installation.junctions:
        return NO_JUNCTIONS
    findings, margins_s = [], []
    for junction in installation.junctions:
        release_s, needed_s = junction.spec.release_s, _stopping_s(installation, junction)
        margins_s.append(release_s - needed_s)
        if release_s < needed_s:
            message = f"releases after {release_s:g} s, and a train needs {needed_s:.1f} s to stop"
            findings.append(Finding(None, message, place=junction.name))
    return Result(findings, f"least margin {min(margins_s):.1f} s")


def interlocking(installation: Installation) -> Result | Skipped:
    """No sequence of orders, train moves and point failures leads to a conflict or wrong points."""
    if not installation.junctions:
        return NO_JUNCTIONS
    if not installation.explore:
        return Skipped("it takes --explore")
    findings, states, searched = [], 0, dict[str, Exploration]()
    for junction in installation.junctions:
        spec, stopping_s = junction.spec, _stopping_s(installation, junction)
        alike = repr((spec.route_table(), spec.release_s, spec.release_s < stopping_s))
        if alike not in searched:
            searched[alike] = explore(spec, stopping_s)
            states += searched[alike].states
        found = searched[alike]
        if found.breach:
            findings.append(Finding(None, str(found), place=junction.name))
    return Result(findings, f"{states} states", {"explored_states": states})


def _junction_result(installation: Installation, findings: list[Finding]) -> Result | Skipped:
    count = len(installation.junctions)
    return Result(findings, f"{count} junctions") if count else NO_JUNCTIONS


def _stopping_s(installation: Installation, junction: InstalledJunction) -> float:
    """Returns the time to stop after a cancellation, at the highest code and steepest fall near."""
    entry = installation.entry(junction)
    arrival, departure = installation.platforms_of(junction)
    near = [
        *installation.approach(entry),
        *installation.sections[entry.number - 1 : arrival.number],
        *installation.sections[departure.number - 1 : departure.number + 1],
    ]
    speed_kmh, fall = max(b.civil_kmh for b in near), max(map(installation.fall_permille, near))
    braking_s = max(stopping_time_s(speed_kmh, each.braking, fall) for each in installation.classes)
    return installation.plan.signalling.response_s + braking_s
