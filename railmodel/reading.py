"""What a user may say to settle an ambiguous file, and how a reader reports an assumption.

This stands outside `railmodel.files` so that the command line can use it without the readers.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Literal

from railmodel.errors import Problem

DecimalMark = Literal["point", "comma"]
LengthUnit = Literal["m", "km", "ft", "mi"]
SpeedUnit = Literal["kmh", "mph", "ms"]
GradientUnit = Literal["permille", "percent", "1-in-n"]
Chainage = Literal["rising", "falling"]


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file, as the command-line options of these names. Its own word prevails."""

    encoding: str | None = None
    decimal: DecimalMark | None = None
    length_unit: LengthUnit | None = None
    speed_unit: SpeedUnit | None = None
    gradient_unit: GradientUnit | None = None
    chainage: Chainage | None = None
    train_length_m: float | None = None
    select: tuple[str, ...] = ()
    column: tuple[str, ...] = ()  # each is HEADING=MEANING
    ignore: tuple[str, ...] = ()


class InputWarning(UserWarning):
    """A file was read on an assumption that its user should know of."""


_options: ContextVar[ReadOptions | None] = ContextVar("read_options", default=None)


@contextmanager
def reading(options: ReadOptions) -> Iterator[None]:
    """Apply `options` to every file read in the block."""
    token = _options.set(options)
    try:
        yield
    finally:
        _options.reset(token)


def read_options() -> ReadOptions:
    return _options.get() or ReadOptions()


def amend_options(**changes: Any) -> None:
    """Change the options until the enclosing `reading` block ends."""
    _options.set(replace(read_options(), **changes))


def warn(problem: Problem) -> None:
    warnings.warn(str(problem), InputWarning, stacklevel=2)


@contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """A list that holds the block's `InputWarning`s once it has ended. They are still shown."""
    messages: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield messages
    finally:
        messages += dict.fromkeys(str(w.message) for w in caught if w.category is InputWarning)
        for warning in caught:
            warnings.warn(warning.message, stacklevel=3)
