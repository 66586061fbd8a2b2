"""Compile step functions with Numba, and keep the compiled code between runs."""

import functools
import hashlib
import logging
import os
import re
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

_F = TypeVar("_F", bound=Callable[..., Any])
_T = TypeVar("_T")

_SOURCE_ROOT = Path(__file__).resolve().parent.parent
_SETTINGS_LOCK = threading.Lock()
_DISPATCHERS: list[Any] = []  # Numba's types hold them only weakly
_IMPORT = re.compile(rb"^from ([\w.]+) import (\w*)", re.MULTILINE)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says, once, why a first run is slow. Numba sends no event for code found in the cache."""

    _told = False

    def on_start(self, compilation: Any) -> None:
        if not self._told and compilation.data["dispatcher"] in _DISPATCHERS:
            self._told = True
            message = "Compiling the simulation for this machine: about a minute, and only once."
            logging.getLogger("railhil").warning(message)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


class _Kernel:
    """Two compilations of one function, each made only if it is needed.

    Most kernels are only ever called by other kernels, and the wrapper that lets Python call one
    takes longer to compile than the kernel itself.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self.entry_points: dict[object, Any] = {}  # by `_form` of the arguments

    @functools.cached_property
    def from_python(self) -> Any:
        return self._dispatcher("entry", nogil=True)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._dispatcher("inner", no_cpython_wrapper=True, forceinline=True))

    def __call__(self, *arguments: object, **named: object) -> Any:
        return self.from_python(*arguments, **named)

    def _dispatcher(self, role: str, **options: bool) -> Any:
        folder = _cache_folder(Path(self._function.__code__.co_filename)) / role
        compiler = numba.njit(
            cache=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        with _SETTINGS_LOCK:
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                dispatcher = compiler(self._function)
            finally:
                numba.config.CACHE_DIR = previous
        _DISPATCHERS.append(dispatcher)
        return dispatcher


def kernel(function: _F) -> _F:
    """Compile `function` on first use.

    A kernel allocates nothing: it works on the records and arrays that it is handed. That lets
    Numba drop its reference counting, which otherwise costs more than the physics.
    """
    return function if numba.config.DISABLE_JIT else cast(_F, _Kernel(function))


def prepare(function: Callable[..., _T], *example: object) -> Callable[..., _T]:
    """Compile a kernel now for arguments like `example`, and return its direct entry point.

    The entry point skips Numba's type dispatch, which takes longer than a tick's work. It must
    only be called with arguments of exactly the example's types.
    """
    if not isinstance(function, _Kernel):
        return function
    if (form := _form(example)) not in function.entry_points:
        types = tuple(map(numba.typeof, example))
        function.entry_points[form] = function.from_python.compile(types)
    return cast(Callable[..., _T], function.entry_points[form])


def _form(value: Any) -> object:
    """All that decides a value's Numba type, which is slow to work out for nested records."""
    if isinstance(value, tuple):
        return type(value), *map(_form, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return value.dtype if isinstance(value, np.generic) else type(value)


@functools.cache
def _cache_folder(source: Path) -> Path:
    """A folder named for `source` and all that it imports.

    Numba notices a change in a kernel's own file only, not in a callee or a constant elsewhere.
    """
    digests = sorted(hashlib.sha256(_read(path)).digest() for path in _import_closure(source))
    return _cache_root() / hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@functools.cache
def _cache_root() -> Path:
    """Never the installation, which may be read-only."""
    root = Path(os.environ.get("RAILHIL_CACHE") or platformdirs.user_cache_dir("railhil"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="railhil-"))
    return root


def _import_closure(source: Path) -> set[Path]:
    found, waiting = {source}, [source]
    while waiting:
        imported = _own_imports(waiting.pop()) - found
        found |= imported
        waiting += imported
    return found


@functools.cache
def _own_imports(source: Path) -> frozenset[Path]:
    own = ("railmodel", "trackside", "controller", "raildesign", "hil")
    paths = set()
    for module, name in _IMPORT.findall(_read(source)):
        parts = module.decode().split(".")
        if parts[0] in own:
            stem = _SOURCE_ROOT.joinpath(*parts)
            paths |= {stem.with_suffix(".py"), stem / f"{name.decode()}.py"}
    return frozenset(path for path in paths if path.is_file())


@functools.cache
def _read(source: Path) -> bytes:
    return source.read_bytes()
