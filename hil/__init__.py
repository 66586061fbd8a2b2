"""The bench: clock, plant, links, safety monitor, monitoring and the command line.

`__all__` is the public Python API, which docs/python.md describes. Its names are imported on first
use, because every command imports this package and `railhil --help` must not wait for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hil.library import (
        BenchError,
        InfeasibleError,
        InputError,
        InputWarning,
        RailhilError,
        design,
        evaluate,
        load_line,
        load_plan,
        load_train,
        run,
        save,
    )

__all__ = [
    "BenchError",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "RailhilError",
    "design",
    "evaluate",
    "load_line",
    "load_plan",
    "load_train",
    "run",
    "save",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("hil.library"), name)


def __dir__() -> list[str]:
    return [*__all__]
