"""Units of work for other processes to import."""

import os
import signal
import time
from pathlib import Path


def square(folder: Path, number: int) -> int:
    """Leaves a mark each time it is tried. Files in `folder` make it wait or kill its process."""
    with (folder / "tried").open("a") as file:
        file.write(f"{number}\n")
    deadline = time.monotonic() + 60
    while (folder / f"hold-{number}").exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    if (once := folder / f"die-once-{number}").exists() or (folder / f"die-{number}").exists():
        once.unlink(missing_ok=True)
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number


def tried(folder):
    path = folder / "tried"
    return sorted(map(int, path.read_text().split())) if path.exists() else []


def wait_until(condition, patience_s=180):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
