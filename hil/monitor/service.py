"""Checks normal running: ride comfort, stopping accuracy and holds."""

from hil.monitor.findings import ViolationKind
from hil.monitor.state import Monitor
from hil.monitor.trains import find
from railmodel.journey import LegLog
from railmodel.kernel import kernel
from railmodel.motion import Motion
from railmodel.units import KMH

MOST_ACCELERATION_MS2 = 1.05  # the comfort limits, with their 5 % tolerance
MOST_JERK_MS3 = 1.05
MOST_STOP_ERROR_M = 0.30
HOLD_TAKES_S = 3.0  # a train that is already releasing its brake cannot be kept


@kernel
def watch_comfort(monitor: Monitor, index: int, motion: Motion, emergency: bool) -> None:
    """Checks acceleration and jerk, every 0.1 s; not in starting, halting or an emergency stop."""
    watched = monitor.trains[index]
    moving = motion.v_ms > 0 and not emergency
    if moving and watched.sampled_moving:
        if abs(motion.a_ms2) > MOST_ACCELERATION_MS2:
            find(monitor, watched, ViolationKind.ACCELERATION, motion.a_ms2)
        jerk_ms3 = (motion.a_ms2 - watched.sampled_a_ms2) / (watched.at.t_s - watched.sampled_s)
        if abs(jerk_ms3) > MOST_JERK_MS3:
            find(monitor, watched, ViolationKind.JERK, jerk_ms3)
    watched.sampled_moving = moving
    watched.sampled_s = watched.at.t_s
    watched.sampled_a_ms2 = motion.a_ms2


@kernel
def watch_arrival(monitor: Monitor, index: int, log: LegLog, told_to_skip: bool) -> None:
    watched = monitor.trains[index]
    if log.stopped and abs(log.stop_error_m) > MOST_STOP_ERROR_M and not watched.overshot:
        find(monitor, watched, ViolationKind.STOP_ERROR, log.stop_error_m)
    elif not log.stopped and not told_to_skip:
        find(monitor, watched, ViolationKind.MISSED_STOP, 0.0)
    watched.overshot = False


@kernel
def watch_halt(monitor: Monitor, index: int, stop_m: float) -> None:
    """Reports an overshoot of `stop_m`, which is final. Call it while a train due there stands."""
    watched = monitor.trains[index]
    if watched.at.x_m > stop_m + MOST_STOP_ERROR_M and not watched.overshot:
        watched.overshot = True
        find(monitor, watched, ViolationKind.STOP_ERROR, watched.at.x_m - stop_m)


@kernel
def watch_departure(monitor: Monitor, index: int, held_s: float) -> None:
    if held_s >= HOLD_TAKES_S:
        find(monitor, monitor.trains[index], ViolationKind.LEFT_WHILE_HELD, held_s)


@kernel
def watch_emergency_brake(monitor: Monitor, index: int, motion: Motion) -> None:
    find(monitor, monitor.trains[index], ViolationKind.EMERGENCY_BRAKE, motion.v_ms / KMH)
