"""Finds why a run with no finding of the monitor may still not show that the equipment works."""

import math
from collections.abc import Iterator

from hil.bench.bench import Bench
from hil.bench.loop import Ending, stalls_after_s
from hil.monitor.verdict import Violation
from hil.plant.world import TrainInService
from hil.protocol.codec import link_precision
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import Units
from railmodel.units import KMH
from railmodel.wires import MODE_ATO

_LONGEST_START_S = 15.0  # from being free to go until the wheels turn; assumed


def shortfalls(bench: Bench, ending: Ending) -> list[Violation]:
    """Returns violations for an interruption, a stall, a time-out and a failed start."""
    now_s = round(bench.now_s, 3)
    if ending == "interrupted":
        return [Violation("interrupted", False, now_s, "the run was stopped before its end")]
    found = list(_stalls(bench, ending))
    for link in bench.links:
        if link.timeouts:
            message = f"messages on link {link.name} timed out {link.timeouts} times"
            found.append(Violation("time_out", False, now_s, message))
    for number, train in enumerate(bench.plant.world.trains, start=1):
        if cause := _failure_to_start(bench, number):
            found.append(Violation("not_started", False, now_s, f"train {number} {cause}", number))
        if cause := _wrong_start(train, bench.now_s):
            found.append(Violation("wrong_start", False, now_s, f"train {number} {cause}", number))
    return found


def coverage_remarks(bench: Bench) -> list[str]:
    """Returns remarks on the verdict: the trains that took no part, and the signals not read."""
    trains = enumerate(bench.plant.world.trains, start=1)
    unplaced = tuple(number for number, train in trains if not train.start.placed)
    idle = [f"Not tested, as never put on the line: {Units(onboard=unplaced)}"] * bool(unplaced)
    return [*idle, *mapping_remarks(bench)]


def mapping_remarks(bench: Bench) -> Iterator[str]:
    for link in bench.links:
        others = [other.codec for other in bench.links if other.units == link.units]
        assumptions = link.codec.assumptions()
        assumed = (a for a in assumptions if link_precision(others, a.split()[0]) == math.inf)
        if listed := ", ".join(assumed):
            yield f"Assumed, and not read from {link.units}: {listed}"
        if link.far and not isinstance(link.codec, NativeCodec):
            yield (
                f"Link {link.name} is emulated. Both ends use its mapping, so a wrong polarity or "
                "scale cannot show"
            )


def _stalls(bench: Bench, ending: Ending) -> Iterator[Violation]:
    """Yields a stall of the whole line, or else of each train that stood while free to go."""
    now_s, patience_s = round(bench.now_s, 3), stalls_after_s(bench)
    idle_s = bench.now_s - bench.plant.world.clock.last_activity_s
    if ending == "stalled" or idle_s >= patience_s:
        since_s = round(now_s - idle_s + patience_s, 3)
        yield Violation("stalled", False, since_s, f"no train has moved for {idle_s:.0f} s")
        return
    for number, train in enumerate(bench.plant.world.trains, start=1):
        if train.on_line and train.idle_s >= patience_s:
            message = f"train {number} has stood for {train.idle_s:.0f} s with a code to go on"
            yield Violation("stalled", False, now_s, message, number, int(train.location.head) + 1)


def _wrong_start(train: TrainInService, now_s: float) -> str:
    """Says how a start between stations differed from the one asked for, which must be exact."""
    start = train.start
    if start.en_route and not start.placed and now_s > train.start_s:
        return "was never put on the line, since another train was too near its place"
    if start.placed and start.reached_ms != start.speed_ms:
        speeds = f"{start.reached_ms / KMH:.1f} km/h, and not {start.speed_ms / KMH:g}"
        return f"was put on the line at {speeds}: its unit did not let it gather speed"
    return ""


def _failure_to_start(bench: Bench, number: int) -> str:
    world, index = bench.plant.world, number - 1
    train = world.trains[index]
    if not train.start.placed:
        untried = number in bench.external.onboard
        return "was never put on the line, so its unit was not tested" if untried else ""
    if not train.on_line or bench.now_s - train.placed_s <= 1:
        return ""
    has_left = train.journey.under_way or train.logged > train.first_log + train.from_station
    if not train.started_up or (train.emergency and not has_left):
        return "never got away: its emergency brake is on"
    cab = world.onboard[index].inputs.cab
    if has_left or cab.hold or cab.mode != MODE_ATO:
        return ""
    timetabled_s = bench.services[index].not_before_s.get(train.from_station, 0.0)
    due_s = max(train.placed_s + train.stand_s, train.location.ready_s, timetabled_s)
    overdue = bench.now_s > due_s + train.restricted_s + _LONGEST_START_S
    return "never left its first station, though it was free to" if overdue else ""
