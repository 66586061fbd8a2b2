"""Checks that need only the drawings. Each docstring is the requirement that a report states."""

from collections.abc import Iterator

from hil.verify.control import ControlLines, control_lines
from hil.verify.installation import Finding, Installation, InstalledBlock, Result, Skipped, least_of
from hil.verify.survey import braking_distance_m, extremes_under_train, limits_met
from railmodel.profile import CURVE_RESISTANCE_M
from railmodel.units import PERMILLE, G
from railmodel.vehicle import build_vehicle, running_resistance, tractive_effort
from trackside.directions import PLATFORM_MARGIN_M

TOLERANCE_M = 0.011  # schedules are written to the centimetre


def continuity(installation: Installation) -> Result:
    """Each block begins where the one before it ends, and an as-built schedule lists them all."""
    findings = []
    for behind, block in installation.neighbours():
        if abs(block.start_m - behind.end_m) > TOLERANCE_M:
            start_m, end_m = block.chainage_m(block.start_m), block.chainage_m(behind.end_m)
            message = f"begins at {start_m:.2f} m, but the block before ends at {end_m:.2f} m"
            findings.append(Finding(block.number, message))
    if installation.scheduled is not None:
        findings += [
            Finding(block.number, "is not in the as-built schedule")
            for block in installation.sections
            if block.number not in installation.scheduled
            and 0 <= block.leg < len(installation.plan.legs)
        ]
    return Result(findings, f"{len(installation.sections)} blocks")


def braking_distance(installation: Installation) -> Result:
    """A block holds the safe braking distance of every step that it can show, on its gradient."""
    findings, margins_m, braking = [], {}, installation.braking
    for behind, block in installation.neighbours():
        fall, length_m = installation.fall_permille(block), block.end_m - block.start_m
        before, own = installation.sequence(behind), installation.sequence(block)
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
    return Result(findings, least_of(margins_m), margins_m=margins_m)


def civil_code(installation: Installation) -> Result:
    """At a block's civil code no part of a train exceeds a limit, there or braking for the next."""
    ahead = {block.number: following for block, following in installation.neighbours()}
    findings = [
        Finding(block.number, f"its civil code of {block.civil_kmh:g} km/h {cause}")
        for block in installation.sections
        if (cause := next(_civil_faults(installation, block, ahead.get(block.number)), None))
    ]
    return Result(findings, f"{len(installation.sections)} codes")


def train_class(installation: Installation) -> Result | Skipped:
    """The better-braked class can brake for its own higher codes, and for every limit."""
    if len(installation.classes) == 1:
        return Skipped("the plan has one class of train")
    better = installation.classes[1]
    steps = braking_distance(better)
    limits = [
        Finding(block.number, f"its civil code of {block.civil_kmh:g} km/h {cause}")
        for block, ahead in installation.neighbours()
        for cause in _late_braking(better, block, ahead)
    ]
    return Result(steps.findings + limits, steps.measured)


def running_code(installation: Installation) -> Result:
    """No running code is above its block's civil code."""
    message = "its running code of {:g} km/h is above its civil code of {:g} km/h"
    findings = [
        Finding(block.number, message.format(block.running_kmh, block.civil_kmh))
        for block in installation.sections
        if block.running_kmh > block.civil_kmh
    ]
    return Result(findings, f"{len(installation.sections)} codes")


def overlap(installation: Installation) -> Result | Skipped:
    """Enough whole blocks lie between a stop code and the train that it protects."""
    signalling, least = installation.plan.signalling, installation.least_overlap
    given = signalling.overlap
    if least is None and signalling.rules.sends_authority:
        return Skipped(f"{signalling.system} signalling calls for no overlap")
    least, findings = 1 if least is None else least, []
    if given < least:
        message = f"its stop code has an overlap of {given}, and needs {least}"
        findings = [Finding(block.number, message) for block in installation.sections]
    return Result(findings, f"overlap {given}" + ", halved" * signalling.rules.half_overlap)


def platform(installation: Installation) -> Result:
    """A platform block reaches 15 m beyond each end of a stopped train."""
    findings, stations = [], [station for line in installation.lines for station in line.stations]
    for station, block in zip(stations, installation.platforms, strict=True):
        from_m = station.stop_m - installation.plan.train.length_m - PLATFORM_MARGIN_M
        to_m = station.stop_m + PLATFORM_MARGIN_M
        if block.start_m > from_m + TOLERANCE_M or block.end_m < to_m - TOLERANCE_M:
            extent = f"{block.chainage_m(from_m):.2f} to {block.chainage_m(to_m):.2f} m"
            message = f"must cover {extent}, as the platform of {station.name}"
            findings.append(Finding(block.number, message))
    return Result(findings, f"{len(stations)} platforms")


def gradient(installation: Installation) -> Result:
    """A train that is stopped in any block can stand there, and start again."""
    plan, findings, steepest = installation.plan, [], 0.0
    vehicle = build_vehicle(plan.train, plan.load)
    permille_n = vehicle.mass_kg * G * PERMILLE
    starts_on = (tractive_effort(vehicle, 0.0) - running_resistance(vehicle, 0.0, 1.0)) / permille_n
    stands_on = vehicle.service_ms2 * vehicle.inertia_kg / permille_n
    for block in installation.sections:
        line = installation.lines[block.direction]
        slopes = line.gradient_spans()
        curves = [(c.from_m, c.to_m, CURVE_RESISTANCE_M / c.radius_m) for c in line.curves]
        under_train = plan.train.length_m, block.start_m, block.end_m
        climb = extremes_under_train([*slopes, *curves], *under_train)[1]
        slope = max(map(abs, extremes_under_train(slopes, *under_train)))
        steepest = max(steepest, slope)
        for action, permille, most in ("start", climb, starts_on), ("stand", slope, stands_on):
            if permille >= most:
                cannot = f"a train cannot {action} on its {permille:.1f} ‰"
                findings.append(Finding(block.number, f"{cannot}; the most is {most:.1f} ‰"))
    return Result(findings, f"steepest {steepest:.1f} ‰")


def control_table(installation: Installation) -> Result | Skipped:
    """The as-built control table asks for the clear blocks that the signalling rules ask for."""
    if installation.control_table is None:
        return Skipped("no as-built control table was given")
    findings = list[Finding]()
    for block in installation.sections:
        on_a_leg = 0 <= block.leg < len(installation.plan.legs)
        if built := installation.control_table.get(block.number):
            sequence, horizon = installation.sequence(block), installation.horizon(block)
            due = control_lines(sequence, block.number, horizon)
            findings += [Finding(block.number, cause) for cause in _control_faults(built, due)]
        elif on_a_leg and block.number not in installation.buffered:
            findings.append(Finding(block.number, "is not in the as-built control table"))
    return Result(findings, f"{sum(map(len, installation.control_table.values()))} control lines")


def _civil_faults(
    installation: Installation, block: InstalledBlock, ahead: InstalledBlock | None
) -> Iterator[str]:
    line, train = installation.lines[block.direction], installation.plan.train
    code_kmh = block.civil_kmh
    if code_kmh not in installation.plan.signalling.levels_kmh(line):
        yield "is not in the code table"
    if code_kmh > train.top_speed_kmh:
        yield f"is above the train's top speed of {train.top_speed_kmh:g} km/h"
    for _, end_m, limit_kmh in limits_met(line, train.length_m, block.start_m, block.end_m):
        if code_kmh > limit_kmh + 1e-6:
            tail = f", which holds until the tail has passed {block.chainage_m(end_m):g} m"
            yield f"is above the limit of {limit_kmh:g} km/h" + tail * (end_m <= block.start_m)
    if ahead:
        yield from _late_braking(installation, block, ahead)


def _late_braking(
    installation: Installation, block: InstalledBlock, ahead: InstalledBlock
) -> Iterator[str]:
    line, train = installation.lines[block.direction], installation.plan.train
    for start_m, _, limit_kmh in limits_met(line, train.length_m, ahead.start_m, ahead.end_m):
        fall, room_m = installation.fall_permille(ahead), max(0.0, start_m - ahead.start_m)
        needed_m = braking_distance_m(block.civil_kmh, limit_kmh + 1e-6, installation.braking, fall)
        if needed_m > room_m + TOLERANCE_M:
            yield (
                f"leaves {room_m:.2f} m to brake for the limit of {limit_kmh:g} km/h at "
                f"{block.chainage_m(start_m):g} m, which takes {needed_m:.2f} m"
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
