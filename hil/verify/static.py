"""Checks that need only the drawings. Each docstring is the requirement that a report states."""

from collections.abc import Iterator
from itertools import pairwise

from hil.verify.control import ControlLines, control_lines
from hil.verify.installation import Finding, Installation, Result, Section, least_of
from hil.verify.survey import braking_distance_m, extremes_under_train, limits_met
from railmodel.profile import CURVE_RESISTANCE_M
from railmodel.units import PERMILLE, G
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort
from trackside.plan import PLATFORM_MARGIN_M

TOLERANCE_M = 0.011  # schedules are written to the centimetre


def continuity(site: Installation) -> Result:
    """Each block begins where the one before it ends, and an as-built schedule lists them all."""
    findings = [
        Finding(
            block.number,
            f"begins at {block.start_m:.2f} m, but the block before ends at {behind.end_m:.2f} m",
        )
        for behind, block in pairwise(site.sections)
        if abs(block.start_m - behind.end_m) > TOLERANCE_M
    ]
    if site.scheduled is not None:
        findings += [
            Finding(block.number, "is not in the as-built schedule")
            for block in site.sections
            if block.number not in site.scheduled and 0 <= block.leg < len(site.plan.legs)
        ]
    return Result(findings, f"{len(site.sections)} blocks")


def braking_distance(site: Installation) -> Result:
    """A block holds the safe braking distance of every step that it can show, on its gradient."""
    findings, margins_m, braking = [], {}, site.braking
    for behind, block in pairwise(site.sections):
        fall, length_m = site.fall_permille(block), block.end_m - block.start_m
        before, own = site.sequence(behind), site.sequence(block)
        needed_m, from_kmh, to_kmh = max(
            (braking_distance_m(a.code_kmh, b.code_kmh, braking, fall), a.code_kmh, b.code_kmh)
            for a, b in zip([*before[1:], before[-1]], own, strict=True)
        )
        margins_m[block.number] = length_m - needed_m
        if length_m < needed_m - TOLERANCE_M:
            need = f"needs {needed_m:.2f} m" if needed_m < float("inf") else "is beyond the brake"
            message = (
                f"is too short: it is {length_m:.2f} m long, and braking from {from_kmh:g} to "
                f"{to_kmh:g} km/h on its fall of {fall:.1f} ‰ {need}"
            )
            findings.append(Finding(block.number, message))
    return Result(findings, least_of(margins_m))


def civil_code(site: Installation) -> Result:
    """At a block's civil code no part of a train exceeds a limit, there or braking for the next."""
    findings = [
        Finding(block.number, f"its civil code of {block.civil_kmh:g} km/h {cause}")
        for block, ahead in zip(site.sections, [*site.sections[1:], None], strict=True)
        if (cause := next(_civil_faults(site, block, ahead), None))
    ]
    return Result(findings, f"{len(site.sections)} codes")


def running_code(site: Installation) -> Result:
    """No running code is above its block's civil code."""
    findings = [
        Finding(
            block.number,
            f"its running code of {block.running_kmh:g} km/h is above its civil code of "
            f"{block.civil_kmh:g} km/h",
        )
        for block in site.sections
        if block.running_kmh > block.civil_kmh
    ]
    return Result(findings, f"{len(site.sections)} codes")


def overlap(site: Installation) -> Result:
    """Enough whole blocks lie between a stop code and the train that it protects."""
    given, findings = site.plan.signalling.overlap, []
    if given < site.least_overlap:
        message = f"its stop code has an overlap of {given}, and needs {site.least_overlap}"
        findings = [Finding(block.number, message) for block in site.sections]
    return Result(findings, f"overlap {given}")


def platform(site: Installation) -> Result:
    """A platform block reaches 15 m beyond each end of a stopped train."""
    findings, stations = [], site.plan.line.stations
    platforms = [block for block, ahead in pairwise(site.sections) if block.leg != ahead.leg]
    for station, block in zip(stations, platforms, strict=True):
        from_m = station.stop_m - site.plan.train.length_m - PLATFORM_MARGIN_M
        to_m = station.stop_m + PLATFORM_MARGIN_M
        if block.start_m > from_m + TOLERANCE_M or block.end_m < to_m - TOLERANCE_M:
            message = f"must cover {from_m:.2f} to {to_m:.2f} m, as the platform of {station.name}"
            findings.append(Finding(block.number, message))
    return Result(findings, f"{len(stations)} platforms")


def gradient(site: Installation) -> Result:
    """A train that is stopped in any block can stand there, and start again."""
    plan, findings, steepest = site.plan, [], 0.0
    vehicle, slopes = build_vehicle(plan.train, plan.load), plan.line.gradient_spans()
    curves = [(c.from_m, c.to_m, CURVE_RESISTANCE_M / c.radius_m) for c in plan.line.curves]
    permille_n = vehicle.mass_kg * G * PERMILLE
    starts_on = (tractive_effort(vehicle, 0.0) - running_resistance(vehicle, 0.0, 1.0)) / permille_n
    stands_on = vehicle.service_ms2 * vehicle.inertia_kg / permille_n
    for block in site.sections:
        under_train = plan.train.length_m, block.start_m, block.end_m
        climb = extremes_under_train([*slopes, *curves], *under_train)[1]
        slope = max(map(abs, extremes_under_train(slopes, *under_train)))
        steepest = max(steepest, slope)
        for action, permille, most in ("start", climb, starts_on), ("stand", slope, stands_on):
            if permille >= most:
                message = (
                    f"a train cannot {action} on its {permille:.1f} ‰; the most is {most:.1f} ‰"
                )
                findings.append(Finding(block.number, message))
    return Result(findings, f"steepest {steepest:.1f} ‰")


def control_table(site: Installation) -> Result | None:
    """The as-built control table asks for the clear blocks that the signalling rules ask for."""
    if site.control_table is None:
        return None
    findings = list[Finding]()
    for block in site.sections:
        if built := site.control_table.get(block.number):
            due = control_lines(site.sequence(block), block.number, len(site.sections))
            findings += [Finding(block.number, cause) for cause in _control_faults(built, due)]
        elif 0 <= block.leg < len(site.plan.legs):
            findings.append(Finding(block.number, "is not in the as-built control table"))
    return Result(findings, f"{sum(map(len, site.control_table.values()))} control lines")


def _civil_faults(site: Installation, block: Section, ahead: Section | None) -> Iterator[str]:
    line, train, code_kmh = site.plan.line, site.plan.train, block.civil_kmh
    if code_kmh not in site.plan.signalling.levels_kmh(line):
        yield "is not in the code table"
    if code_kmh > train.top_speed_kmh:
        yield f"is above the train's top speed of {train.top_speed_kmh:g} km/h"
    for _, end_m, limit_kmh in limits_met(line, train.length_m, block.start_m, block.end_m):
        if code_kmh > limit_kmh + 1e-6:
            tail = f", which holds until the tail has passed {end_m:g} m" * (end_m <= block.start_m)
            yield f"is above the limit of {limit_kmh:g} km/h{tail}"
    if ahead is None:
        return
    for start_m, _, limit_kmh in limits_met(line, train.length_m, ahead.start_m, ahead.end_m):
        fall, room_m = site.fall_permille(ahead), max(0.0, start_m - ahead.start_m)
        needed_m = braking_distance_m(code_kmh, limit_kmh + 1e-6, site.braking, fall)
        if needed_m > room_m + TOLERANCE_M:
            yield (
                f"leaves {room_m:.2f} m to brake for the limit of {limit_kmh:g} km/h at "
                f"{start_m:g} m, which takes {needed_m:.2f} m"
            )


def _control_faults(built: ControlLines, due: ControlLines) -> Iterator[str]:
    for code_kmh in sorted({*built, *due}):
        if code_kmh not in due:
            yield f"has a control line for {code_kmh:g} km/h, a code that it must never show"
        elif code_kmh not in built:
            yield f"has no control line for {code_kmh:g} km/h"
        elif built[code_kmh] != due[code_kmh]:
            covers, must = ("{} to {}".format(*lines[code_kmh]) for lines in (built, due))
            yield f"its control line for {code_kmh:g} km/h covers blocks {covers}, and not {must}"
