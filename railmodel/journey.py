"""A train's log, kept from ground truth: when it left and reached each station, and at what cost.

A leg starts as the wheels start to turn. It ends when the train came to the rest at which
its doors were open, or, if it ran through, as it passed the stop. A unit with a zero-speed
threshold opens them a moment before that rest.
"""

from railmodel.kernel import kernel
from railmodel.records import Floats, Record, Table
from railmodel.trainset import Trainset

RUN_THROUGH_M = 15.0  # this far past a stop with the doors shut, the train has run through it


class LegLog(Record):
    """One leg's times and stop. The energies are the train's totals as the leg ended."""

    departed_s: float
    arrived_s: float
    stopped: bool
    stop_error_m: float  # positive beyond the mark
    peak_power_w: float
    drawn_j: float
    regenerated_j: float
    auxiliary_j: float


class Journey(Record):
    leg: int  # the leg being run or waited for; the number of legs once the last is done
    under_way: bool
    moved_until_s: float
    passed_s: float
    doors_were_open: bool
    doors_opened: bool  # on this leg, and they are not yet shut again


@kernel
def log_journey(
    journey: Journey, logs: Table[LegLog], train: Trainset, stops_m: Floats, now_s: float
) -> None:
    """Update `logs`, one for each leg. Call it after each step, with the time at its end."""
    if journey.leg >= len(stops_m) - 1:
        return
    motion, log, stop_m = train.motion, logs[journey.leg], stops_m[journey.leg + 1]
    if train.doors_open == 0 or not journey.doors_were_open:
        journey.doors_opened = train.doors_open > 0
    journey.doors_were_open = train.doors_open > 0
    if motion.v_ms > 0:
        journey.moved_until_s = now_s
        if not journey.under_way:
            journey.under_way = True
            log.departed_s = now_s
    if motion.x_m <= stop_m:
        journey.passed_s = now_s
    log.peak_power_w = max(log.peak_power_w, motion.power_w)

    log.stopped = journey.doors_opened and motion.v_ms == 0 and motion.x_m >= stop_m - RUN_THROUGH_M
    if not (log.stopped or motion.x_m > stop_m + RUN_THROUGH_M):
        return
    log.arrived_s = journey.moved_until_s if log.stopped else journey.passed_s
    log.stop_error_m = motion.x_m - stop_m
    log.drawn_j = motion.energy.drawn_j
    log.regenerated_j = motion.energy.regenerated_j
    log.auxiliary_j = motion.energy.auxiliary_j
    journey.leg += 1
    journey.doors_opened = False
    journey.under_way = not log.stopped
    if journey.under_way and journey.leg < len(stops_m) - 1:
        logs[journey.leg].departed_s = log.arrived_s
