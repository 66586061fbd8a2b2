"""Compiles step functions with Numba, and keeps the compiled code between runs."""

import functools
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from railmodel.kernel.cache import KernelCache
from railmodel.kernel.compiler import EntryCompiler, inlined_type

_F = TypeVar("_F", bound=Callable[..., Any])
_T = TypeVar("_T")


class Kernel:
    """A function that is compiled for each kind of caller, but only when one needs it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function, self.cache = function, KernelCache(function, on_miss=announce_compiling)
        self.entry_points: dict[object, Any] = {}  # by `form_of` the arguments

    @functools.cached_property
    def from_python(self) -> Any:
        """The Numba dispatcher by which it is called from outside the kernels."""
        options = {"nogil": True, "_nrt": False, "no_rewrites": True, "no_cfunc_wrapper": True}
        compiler = numba.njit(error_model="numpy", pipeline_class=EntryCompiler, **options)
        dispatcher = compiler(self.function)
        dispatcher._cache = self.cache
        return dispatcher

    @functools.cached_property
    def _numba_type_(self) -> Any:
        return inlined_type(self.function)

    def __call__(self, *arguments: object, **named: object) -> Any:
        return self.from_python(*arguments, **named)


def kernel(function: _F) -> _F:
    """Compiles `function` on first use.

    A kernel allocates nothing: it works on the records and arrays that it is handed. That lets
    Numba drop its reference counting, which otherwise costs more than the physics.
    """
    return function if numba.config.DISABLE_JIT else cast(_F, Kernel(function))


def prepare(function: Callable[..., _T], *example: object) -> Callable[..., _T]:
    """Compiles a kernel now for arguments like `example`, and returns its direct entry point.

    The entry point skips Numba's type dispatch, which takes longer than a tick's work. It must
    only be called with arguments of exactly the example's types.
    """
    if not isinstance(function, Kernel):
        return function
    if (form := form_of(example)) not in function.entry_points:
        types = tuple(map(numba.typeof, example))
        function.entry_points[form] = function.from_python.compile(types)
    return cast(Callable[..., _T], function.entry_points[form])


def form_of(value: Any) -> object:
    """Returns all that decides a value's Numba type, which is slow to work out for records."""
    if isinstance(value, tuple):
        return type(value), *map(form_of, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, np.generic):
        return value.dtype
    return getattr(value, "_numba_type_", type(value))


@functools.cache
def announce_compiling() -> None:
    """Says, once, why a command is slow to start."""
    message = "Compiling the parts of the simulation that this needs. They are kept for next time."
    logging.getLogger("railhil").warning(message)
