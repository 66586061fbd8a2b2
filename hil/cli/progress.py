"""Shows the progress of a long search, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hil.cli.output import note


@contextmanager
def showing_progress() -> Iterator[Callable[[str, float], None]]:
    """Gives a function of the task and the share done: a bar on a terminal, else a few lines."""
    if not sys.stderr.isatty():
        yield _print_each_quarter()
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("starting", total=1.0)
        yield lambda task, done: bars.update(bar, description=task, completed=done)


def _print_each_quarter() -> Callable[[str, float], None]:
    said: set[tuple[str, int]] = set()

    def tell(task: str, done: float) -> None:
        if (quarter := (task, int(4 * done))) not in said:
            said.add(quarter)
            note(f"{task}: {25 * quarter[1]} %")

    return tell
