"""The files that a command has read, so that none of them is written over by a slip."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from railmodel.errors import InputError

_read: ContextVar[set[Path] | None] = ContextVar("files_read", default=None)


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """Until the block ends, a file that was read in it cannot be replaced."""
    token = _read.set(set())
    try:
        yield
    finally:
        _read.reset(token)


def note_input(path: Path) -> None:
    if (read := _read.get()) is not None and path.is_file():
        read.add(path.resolve())


def refuse_if_input(path: Path) -> None:
    if path.exists() and any(p.exists() and path.samefile(p) for p in _read.get() or ()):
        raise InputError.at("", "is also an input; write to another file", str(path))
