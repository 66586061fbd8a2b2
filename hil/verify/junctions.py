"""Checks of terminals and loops. Each docstring is the requirement that a report states."""

from hil.verify.explore import Exploration, explore
from hil.verify.installation import Finding, Installation, Result, Skipped, Yard
from hil.verify.static import TOLERANCE_M
from hil.verify.survey import stopping_time_s
from trackside.interlocking.table import locking_faults

NO_JUNCTIONS = Skipped("the line has no terminal or loop")


def pointwork(site: Installation) -> Result | Skipped:
    """Points lie beyond the signal that protects them, with room for a train to stand before it."""
    findings = []
    for yard in site.yards:
        platform, points_m = site.platforms[yard.arrival], site.points_m(yard)
        behind = site.platforms[yard.arrival - 1]
        left = next((y.junction for y in site.yards if y.departure == yard.arrival - 1), None)
        clear_m = behind.end_m + (left.points_m + site.plan.train.length_m if left else 0)
        if platform.start_m <= points_m:
            findings.append(Finding(platform.number, "reaches back over all the points"))
        if points_m < clear_m:
            message = f"its points begin {clear_m - points_m:.1f} m too near the station before"
            findings.append(Finding(platform.number, message))
    return Result(findings, f"{len(site.yards)} junctions") if site.yards else NO_JUNCTIONS


def platform_joints(site: Installation) -> Result | Skipped:
    """The joints of a junction's platforms lie short of its buffers, and of its points."""
    findings = []
    for yard in site.yards:
        arrival, departure = site.platforms[yard.arrival], site.platforms[yard.departure]
        overreach = [(departure, departure.end_m - site.platform_end_m(yard.departure), "points")]
        if yard.junction.kind == "terminal":
            rear_m = -site.buffers_m(yard)  # the other direction's positions are negated
            overreach += [(arrival, arrival.end_m - site.buffers_m(yard), "buffers")]
            overreach += [(departure, rear_m - departure.start_m, "buffers")]
        findings += [
            Finding(block.number, f"has a joint {over_m:.2f} m beyond the {what} of {yard.name}")
            for block, over_m, what in overreach
            if over_m > TOLERANCE_M
        ]
    return Result(findings, f"{len(site.yards)} junctions") if site.yards else NO_JUNCTIONS


def route_table(site: Installation) -> Result | Skipped:
    """Each route locks the points and the sections that its track has, in running order."""
    findings = [
        Finding(None, cause, place=f"{yard.name}, route to {route}")
        for yard in site.yards
        for route, cause in locking_faults(yard.junction)
    ]
    routes = sum(len(yard.junction.route_table()) for yard in site.yards)
    return Result(findings, f"{routes} routes") if routes else NO_JUNCTIONS


def release_time(site: Installation) -> Result | Skipped:
    """A cancelled route stays locked until the fastest train that can be near it has stopped."""
    if not site.yards:
        return NO_JUNCTIONS
    findings, margins_s = [], []
    for yard in site.yards:
        release_s, needed_s = yard.junction.release_s, _stopping_s(site, yard)
        margins_s.append(release_s - needed_s)
        if release_s < needed_s:
            message = f"releases after {release_s:g} s, and a train needs {needed_s:.1f} s to stop"
            findings.append(Finding(None, message, place=yard.name))
    return Result(findings, f"least margin {min(margins_s):.1f} s")


def interlocking(site: Installation) -> Result | Skipped:
    """No sequence of orders, train moves and point failures leads to a conflict or wrong points."""
    if not site.yards:
        return NO_JUNCTIONS
    if not site.explore:
        return Skipped("it takes --explore")
    findings, states, searched = [], 0, dict[str, Exploration]()
    for yard in site.yards:
        junction, stopping_s = yard.junction, _stopping_s(site, yard)
        alike = repr((junction.route_table(), junction.release_s, junction.release_s < stopping_s))
        if alike not in searched:
            searched[alike] = explore(junction, stopping_s)
            states += searched[alike].states
        found = searched[alike]
        if found.breach:
            findings.append(Finding(None, str(found), place=yard.name))
    return Result(findings, f"{states} states", {"explored_states": states})


def _stopping_s(site: Installation, yard: Yard) -> float:
    """From a cancellation, at the highest code and on the steepest fall around the junction."""
    entry = site.entry(yard)
    arrival, departure = site.platforms[yard.arrival], site.platforms[yard.departure]
    near = [
        *site.approach(entry),
        *site.sections[entry.number - 1 : arrival.number],
        *site.sections[departure.number - 1 : departure.number + 1],
    ]
    speed_kmh, fall = max(b.civil_kmh for b in near), max(map(site.fall_permille, near))
    braking_s = max(stopping_time_s(speed_kmh, each.braking, fall) for each in site.classes)
    return site.plan.signalling.response_s + braking_s
