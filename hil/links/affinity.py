"""Processor affinity that speeds up lock-step between the bench and a program, on Linux.

The two never run at once, so they share one processor. The kernel carries each burst across a
pseudo-terminal on another, and a virtual machine may take a millisecond to wake that. So on a small
machine the other processors are then kept awake, by a loop that gives way to any other work.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_SMALL_MACHINE = 4  # processors
_IDLE_LOOP = """
import os
os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
os.sched_setaffinity(0, {{{processor}}})
while os.getppid() == {parent}:
    sum(range(100_000))
"""


@contextmanager
def sharing_processor(on_terminal: bool) -> Iterator[None]:
    """Pin this thread, and programs started in the block, to one processor, where possible."""
    with ExitStack() as undo:
        with suppress(AttributeError, OSError):
            allowed = os.sched_getaffinity(0)
            present = int(Path("/proc/self/stat").read_text().rpartition(")")[2].split()[36])
            keep_awake = on_terminal and len(allowed) <= _SMALL_MACHINE
            for processor in allowed - {present} if keep_awake else ():
                code = _IDLE_LOOP.format(processor=processor, parent=os.getpid())
                command, quiet = [sys.executable, "-S", "-c", code], subprocess.DEVNULL
                loop = subprocess.Popen(command, stdout=quiet, stderr=quiet)
                undo.enter_context(loop)
                undo.callback(loop.kill)
            os.sched_setaffinity(0, {present})
            undo.callback(os.sched_setaffinity, 0, allowed)
        yield
