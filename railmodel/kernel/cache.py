"""Keeps machine code on disk, under a hash of all that it was made from.

Numba's own cache notices a change in a kernel's own file only, and not in a callee or a constant
elsewhere. This one goes by content, so any number of processes and installations can share it.
"""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, registry, serialize

_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^ *(?:from +(\.*)([\w.]*) +)?import +(\([^)]*\)|(?:.*\\\n)*.*)", re.M)
_ENDS_OF_NAMES = re.compile(r"\s+as\s+\w+|[()\\]")


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one Numba dispatcher. A file that cannot be read counts as missing."""

    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        self._function, self._on_miss = function, on_miss

    def path(self, signature: Any) -> Path:
        function, target = self._function, registry.cpu_target.target_context
        machine = sys.version, numba.__version__, np.__version__, target.codegen().magic_tuple()
        source = source_hash(Path(function.__code__.co_filename), function.__module__)
        called = function.__module__, function.__qualname__, [*map(str, signature)]
        key = source, called, machine, numba.config.BOUNDSCHECK
        name = f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"
        return cache_folder() / name

    def load_overload(self, signature: Any, target: Any) -> Any:
        with suppress(OSError):
            stored = self.path(signature).read_bytes()
            if hashlib.sha256(code := stored[32:]).digest() == stored[:32]:
                return compiler.CompileResult._rebuild(target, *pickle.loads(code))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        code, path = serialize.dumps(compiled._reduce()), self.path(signature)
        with suppress(OSError):  # a full disk only makes the next start slow too
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)


@functools.cache
def cache_folder() -> Path:
    """Returns a folder that can be written: never the installation, which may be read-only."""
    folder = Path(os.environ.get("RAILHIL_CACHE") or platformdirs.user_cache_dir("railhil"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="railhil-"))
    return folder


@functools.cache
def source_hash(source: Path, module: str) -> str:
    """Returns a hash of a module's file, and of every file of source that it imports at any depth.

    Source is what lies beside railhil's packages, or beside the module's own top package. Other
    projects' installed packages count only by Numba's and NumPy's versions.
    """
    own_root = source.parents[module.count(".") + (source.stem == "__init__")]
    roots = frozenset({_SOURCE_ROOT, own_root})
    found, waiting = {source}, [source]
    while waiting:
        imported = _imports(waiting.pop(), roots) - found
        found |= imported
        waiting += imported
    return hashlib.sha256(b"".join(sorted(_read(path)[1] for path in found))).hexdigest()


@functools.cache
def _imports(source: Path, roots: frozenset[Path]) -> frozenset[Path]:
    """Returns the files that a file's import statements name, wherever in it they stand."""
    files = set()
    for dots, package, listed in _IMPORT.findall(re.sub("#.*", "", _read(source)[0])):
        for name in _ENDS_OF_NAMES.sub(" ", listed).replace(",", " ").split():
            parts = f"{package}.{name}".strip(".").split(".")
            bases = [root for root in roots if parts[0] in _own_names(root)]
            for base in [source.parents[len(dots) - 1]] if dots else bases:
                ends = range(package.count(".") + bool(package or not dots), len(parts) + 1)
                files |= {_file_of(base, *parts[:end]) for end in ends}
    return frozenset(filter(None, files))


@functools.cache
def _own_names(root: Path) -> set[str]:
    """Returns the names at the top of a checkout, or railhil's own among installed packages."""
    if not any(root.glob("*.dist-info")):
        return {path.stem for path in root.iterdir()}
    records = (path.read_text("utf-8") for path in root.glob("railhil-*.dist-info/RECORD"))
    return {line.partition("/")[0] for record in records for line in record.splitlines()}


@functools.cache
def _file_of(base: Path, *parts: str) -> Path | None:
    stem = base.joinpath(*parts)
    return next((p for p in (stem / "__init__.py", Path(f"{stem}.py")) if p.is_file()), None)


@functools.cache
def _read(source: Path) -> tuple[str, bytes]:
    """Returns a file's text and its hash."""
    content = source.read_bytes()
    return content.decode(errors="replace"), hashlib.sha256(content).digest()
