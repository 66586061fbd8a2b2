"""Waking up on time, and asking the system for the means to."""

import asyncio
import ctypes
import os
import sys
import time
import weakref
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager

from railmodel.errors import BenchError

Waker = Callable[[float], Awaitable[None]]  # returns at a reading of `time.perf_counter`

_SPIN_S = 0.0003  # a sleeping thread wakes about 0.2 ms late
_EVENT_LOOP_S = 0.02 if sys.platform == "win32" else 0.003  # how late asyncio may be


def best_waker() -> Waker:
    try:
        return TimerWaker() if sys.platform == "linux" else wake_portably
    except (AttributeError, OSError):
        return wake_portably


async def wake_portably(deadline: float) -> None:
    """The event loop's timers are coarse, so it is held up for the end of the wait."""
    await asyncio.sleep(max(0.0, deadline - _EVENT_LOOP_S - time.perf_counter()))
    _finish_waiting(deadline)


class TimerWaker:
    """A Linux timerfd, which wakes the event loop without epoll's rounding to a millisecond."""

    def __init__(self) -> None:
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._timer: int = self._libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_CLOEXEC)
        if self._timer < 0:
            raise OSError(ctypes.get_errno(), "no timerfd")
        weakref.finalize(self, os.close, self._timer)
        self._setting = (ctypes.c_long * 4)()  # an itimerspec: the interval, then the delay

    async def __call__(self, deadline: float) -> None:
        delay_ns = round((deadline - _SPIN_S - time.perf_counter()) * 1e9)
        if delay_ns > 0:
            loop, rung = asyncio.get_running_loop(), asyncio.Event()
            self._setting[2], self._setting[3] = divmod(delay_ns, 10**9)
            self._libc.timerfd_settime(self._timer, 0, self._setting, None)  # also silences it
            loop.add_reader(self._timer, rung.set)
            try:
                await rung.wait()
            finally:
                loop.remove_reader(self._timer)
        else:
            await asyncio.sleep(0)
        _finish_waiting(deadline)


def _finish_waiting(deadline: float) -> None:
    if (sleep_s := deadline - _SPIN_S - time.perf_counter()) > 0:
        time.sleep(sleep_s)
    while time.perf_counter() < deadline:
        pass


@contextmanager
def favoured(priority: int | None = None, cpu: int | None = None) -> Iterator[None]:
    """Run this thread at a SCHED_FIFO `priority`, and on one `cpu`. Neither is quietly left out."""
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
