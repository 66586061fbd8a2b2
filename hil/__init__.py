"""The bench: clock, plant, links, safety monitor, monitoring and the command line.

`__all__` is the whole public Python API, which docs/python.md describes. Its names are imported on
first use, because every command imports this package and `railhil --help` must not wait for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hil.library import design, evaluate, load_plan, run, save
    from hil.protocol.e2e import Protection
    from hil.protocol.frame import Frame
    from hil.protocol.framing import Delimited, Framing
    from railmodel.errors import BenchError, InfeasibleError, InputError, RailhilError
    from railmodel.files import InputWarning, load_line, load_train

__all__ = [
    "BenchError",
    "Delimited",
    "Frame",
    "Framing",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Protection",
    "RailhilError",
    "design",
    "evaluate",
    "load_line",
    "load_plan",
    "load_train",
    "run",
    "save",
]
# Quickest to import first, so that a plug-in does not wait for the optimiser.
_MODULES = (
    "railmodel.errors",
    "hil.protocol.framing",
    "hil.protocol.e2e",
    "railmodel.files",
    "hil.library",
)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return next(getattr(each, name) for each in map(import_module, _MODULES) if hasattr(each, name))


def __dir__() -> list[str]:
    return [*__all__]
