"""The files that a command has read: its report names them, and it never writes over one."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from railmodel.errors import InputError


class Input(NamedTuple):
    name: str  # as the user gave it
    sha256: str  # of its bytes, as they were read


_read: ContextVar[dict[Path, Input] | None] = ContextVar("files_read", default=None)


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """Record the files that are read in the block, so that none of them can be written over."""
    token = _read.set({})
    try:
        yield
    finally:
        _read.reset(token)


def note_input(path: Path, content: bytes, name: str = "") -> None:
    if (read := _read.get()) is not None:
        read[path.resolve()] = Input(name or str(path), hashlib.sha256(content).hexdigest())


def inputs_read() -> list[Input]:
    return list((_read.get() or {}).values())


def refuse_if_input(path: Path) -> None:
    if path.exists() and any(p.is_file() and path.samefile(p) for p in _read.get() or ()):
        raise InputError.at("", "is also an input; write to another file", str(path))
