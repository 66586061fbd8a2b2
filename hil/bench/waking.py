"""Waits precisely for a deadline, and asks the system for real-time priority and a processor."""

import asyncio
import ctypes
import math
import os
import sys
import time
import weakref
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager

from railmodel.errors import BenchError

Waker = Callable[[float], Awaitable[None]]  # returns at a reading of `time.perf_counter`

LEAST_LEAD_S = 0.0003  # a sleeping thread wakes about 0.2 ms late
MOST_LEAD_S = 0.02  # longer than the default step, which is then polled throughout
LEAD_HALF_LIFE_S = 20.0
_LEAD_OVER_LATENESS = 10.0  # a machine that wakes late once will wake later still
_EVENT_LOOP_S = 0.02 if sys.platform == "win32" else 0.003  # how late asyncio may be


def best_waker() -> Waker:
    try:
        return TimerWaker() if sys.platform == "linux" else wake_portably
    except (AttributeError, OSError):
        return wake_portably


async def wake_portably(deadline: float) -> None:
    """Waits until `deadline`. The event loop's timers are coarse, so the last part blocks it."""
    await asyncio.sleep(max(0.0, deadline - _EVENT_LOOP_S - time.perf_counter()))
    _block_until(deadline)


def _block_until(deadline: float) -> None:
    if (sleep_s := deadline - LEAST_LEAD_S - time.perf_counter()) > 0:
        time.sleep(sleep_s)
    while time.perf_counter() < deadline:
        pass


class Lead:
    """How long before a deadline to stop sleeping, learnt from how late the waits have ended.

    A processor that has been let go can take milliseconds to come back: from a deep sleep state,
    another task or a virtual machine's host. It starts by assuming the worst, and shrinks while
    the machine wakes on time.
    """

    def __init__(self, now: float) -> None:
        self._lead_s, self._since = MOST_LEAD_S, now

    def at(self, now: float) -> float:
        return max(LEAST_LEAD_S, self._lead_s * 2 ** ((self._since - now) / LEAD_HALF_LIFE_S))

    def learn(self, late_s: float, now: float) -> None:
        if (lead_s := min(_LEAD_OVER_LATENESS * late_s, MOST_LEAD_S)) > self.at(now):
            self._lead_s, self._since = lead_s, now


class TimerWaker:
    """Sleeps on a Linux timerfd, which epoll does not round to a millisecond, and then polls."""

    def __init__(self) -> None:
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._timer: int = self._libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_CLOEXEC)
        if self._timer < 0:
            raise OSError(ctypes.get_errno(), "no timerfd")
        weakref.finalize(self, os.close, self._timer)
        self._setting = (ctypes.c_long * 4)()  # an itimerspec: the interval, then the delay
        self._lead = Lead(time.perf_counter())

    async def __call__(self, deadline: float) -> None:
        now = time.perf_counter()
        lead_s = self._lead.at(now)
        if os.sched_getscheduler(0) in (os.SCHED_FIFO, os.SCHED_RR):
            lead_s = min(lead_s, (deadline - now) / 2)  # Linux suspends one that never sleeps
        if deadline - lead_s > now:
            await self._sleep(deadline - lead_s - now)
            now = time.perf_counter()
            self._lead.learn(now - (deadline - lead_s), now)
        else:
            await asyncio.sleep(0)
        while (now := time.perf_counter()) < deadline:
            self._libc.sched_yield()  # unlike the one in `os`, it lets the links' threads run
        self._lead.learn(now - deadline, now)

    async def _sleep(self, seconds: float) -> None:
        loop, rung = asyncio.get_running_loop(), asyncio.Event()
        self._setting[2], self._setting[3] = divmod(math.ceil(seconds * 1e9), 10**9)
        self._libc.timerfd_settime(self._timer, 0, self._setting, None)  # also silences it
        loop.add_reader(self._timer, rung.set)
        try:
            await rung.wait()
        finally:
            loop.remove_reader(self._timer)


@contextmanager
def favoured(priority: int | None = None, cpu: int | None = None) -> Iterator[None]:
    """Run this thread at a SCHED_FIFO `priority` and on one `cpu`, or raise a `BenchError`."""
    with ExitStack() as undo:
        try:
            if cpu is not None:
                option, hint = "--cpu", "it must be a processor that this program may use"
                undo.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
                os.sched_setaffinity(0, {cpu})
            if priority is not None:
                option, hint = "--priority", "it needs CAP_SYS_NICE, or an rtprio limit"
                before = os.sched_getscheduler(0), os.sched_getparam(0)
                os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
                undo.callback(os.sched_setscheduler, 0, *before)
        except AttributeError:
            raise BenchError.at(option, "is only for Linux") from None
        except OSError as error:
            raise BenchError.at(option, f"{error.strerror}; {hint}") from error
        yield
