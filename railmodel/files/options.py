"""What a user may say to settle an ambiguous file, and how a reader reports an assumption."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from railmodel.errors import Problem


@dataclass(frozen=True)
class ReadOptions:
    """Each is the command-line option of the same name. What a file states itself prevails."""

    encoding: str | None = None


class InputWarning(UserWarning):
    """A file was read on an assumption that its user should know of."""


_options: ContextVar[ReadOptions | None] = ContextVar("read_options", default=None)


@contextmanager
def reading(options: ReadOptions) -> Iterator[None]:
    """Apply `options` to every file read in the block, and to the files that those name."""
    token = _options.set(options)
    try:
        yield
    finally:
        _options.reset(token)


def read_options() -> ReadOptions:
    return _options.get() or ReadOptions()


def warn(problem: Problem) -> None:
    warnings.warn(str(problem), InputWarning, stacklevel=2)
