"""Checks of the shunt test's readings. Each docstring is the requirement that a report states.

Reports are compared with the shunts, and codes with the reports, so that a fault is found in its
own block and not in every block that it leads astray.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hil.verify.control import Aspect
from hil.verify.installation import Finding, Installation, Result, Skipped
from hil.verify.junctions import NO_JUNCTIONS
from hil.verify.shunting import Evidence, ShuntReading


def route_setting(installation: Installation, evidence: Evidence) -> Result | Skipped:
    """Each route moves its points to where the track needs them, detects them, and clears."""
    findings = [finding for route in evidence.routes for finding in route.faults()]
    measured = f"{len(evidence.routes)} routes"
    return Result(findings, measured) if installation.junctions else NO_JUNCTIONS


def track_circuit(installation: Installation, evidence: Evidence) -> Result:
    """A block reports occupied when it is shunted, and at no other time."""
    findings = []
    for reading in evidence.readings:
        for number, clear in enumerate(reading.reports_clear.tolist(), start=1):
            if clear and number == reading.shunted:
                findings.append(Finding(number, "reports clear while it is shunted", number))
            elif not clear and number != reading.shunted:
                message = f"reports occupied {_state(reading)}"
                findings.append(Finding(number, message, reading.shunted))
    return Result(_first_of_each(findings), f"{len(installation.sections)} shunts")


def telegram(installation: Installation, evidence: Evidence) -> Result:
    """The rails of a block carry its own number, its steepest fall and its running code."""
    findings = []
    for block in installation.sections:
        fall = math.ceil(installation.fall_permille(block) - 1e-4)
        for rails in np.unique([reading.rails[block.number - 1] for reading in evidence.readings]):
            code, running = rails["code"], rails["running"]
            if not (code["valid"] and code["block"]):
                cause = "has no code in its rails"
            elif code["block"] != block.number:
                cause = f"carries the telegram of block {code['block']:g}"
            elif (told := code["downgrade_permille"]) < fall:
                cause = f"tells of a fall of {told:g} ‰, and has one of {fall} ‰"
            elif not running["valid"] or abs(running["running_kmh"] - block.running_kmh) > 0.005:
                sent_kmh = running["running_kmh"] if running["valid"] else 0
                cause = f"sends a running code of {sent_kmh:g}, and not {block.running_kmh:g} km/h"
            else:
                continue
            findings.append(Finding(block.number, cause))
    return Result(_first_of_each(findings), f"{len(installation.sections)} telegrams")


def signal_code(installation: Installation, evidence: Evidence) -> Result:
    """With each block shunted in turn, every block shows the code of the control table."""
    findings = []
    for reading in evidence.readings:
        pairs = zip(shown_aspects(reading), due_aspects(installation, reading), strict=True)
        for number, (shown, due) in enumerate(pairs, start=1):
            if shown and shown != due:
                side = "less restrictive" if shown.exceeds(due) else "more restrictive"
                message = f"shows {shown} {_state(reading)}, {side} than the {due} that is due"
                findings.append((not shown.exceeds(due), Finding(number, message, reading.shunted)))
    unsafe_first = (finding for _, finding in sorted(findings, key=lambda pair: pair[0]))
    codes = len(evidence.readings) * len(installation.sections)
    return Result(_first_of_each(unsafe_first), f"{codes} codes")


def code_change_time(installation: Installation, evidence: Evidence) -> Result:
    """Every code and report has settled within the plan's code change time."""
    most_s, findings = installation.plan.signalling.code_change_s, []
    for reading in evidence.readings:
        for number, settled_s in enumerate(reading.settled_s.tolist(), start=1):
            if settled_s > most_s + 1e-6:
                late = f"is still changing after {settled_s:.2f} s {_state(reading)}"
                message = f"{late}; the plan allows {most_s:g} s"
                findings.append(Finding(number, message, reading.shunted))
    slowest_s = round(float(max(reading.settled_s.max() for reading in evidence.readings)), 3)
    measured = f"slowest {slowest_s:.2f} s"
    return Result(_first_of_each(findings), measured, {"code_change_s": slowest_s})


def silence(installation: Installation, evidence: Evidence) -> Result:
    """No unit's message times out, however briefly."""
    return Result(_first_of_each(evidence.time_outs), f"{len(evidence.time_outs)} time-outs")


def shown_aspects(reading: ShuntReading) -> list[Aspect | None]:
    """Returns the aspect that each block showed; None where its rails carried no code."""
    codes = reading.rails["code"][["valid", "signal_kmh", "absolute_stop"]].tolist()
    return [Aspect(round(kmh, 2), bool(stop)) if valid else None for valid, kmh, stop in codes]


def due_aspects(installation: Installation, reading: ShuntReading) -> Iterator[Aspect]:
    """What each block must show, given the reports. Moving-block codes ignore trains."""
    by_blocks = not installation.plan.signalling.rules.moving_block
    admits, unrouted = reading.reports_clear.tolist(), set[int]()
    if reading.shunted and not by_blocks:
        admits[reading.shunted - 1] = True
    for junction in installation.junctions if by_blocks and not reading.routed else ():
        entry = installation.entry(junction).number
        admits[entry - 1] = False
        unrouted.update(range(entry, installation.platforms[junction.arrival].number + 1))
    for number, (sequence, horizon) in enumerate(installation.code_tables, start=1):
        ahead, clear = admits[number : min(horizon, number + len(sequence) - 1)], -1
        if not all(ahead):
            clear = ahead.index(False)
            clear += reading.half and number + clear + 1 == reading.shunted
        yield sequence[clear]._replace(code_kmh=0.0) if number in unrouted else sequence[clear]


def _state(reading: ShuntReading) -> str:
    if reading.shunted:
        return f"with {'the second half of ' * reading.half}block {reading.shunted} shunted"
    return "on a clear line" if reading.routed else "with no route set"


def _first_of_each(findings: Iterable[Finding]) -> list[Finding]:
    first: dict[int | None, Finding] = {}
    for finding in findings:
        first.setdefault(finding.block, finding)
    return sorted(first.values(), key=lambda finding: finding.block or 0)
