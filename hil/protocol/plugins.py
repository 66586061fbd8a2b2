"""Users' own classes, named in a bench file or a mapping."""

import inspect
import pkgutil
import runpy
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from railmodel.inputs import note_input

_T = TypeVar("_T")


def load_plugin(name: str, base: Callable[..., _T], folder: Path) -> Callable[..., _T]:
    """Load the class `file.py:Class` or `module:Class`. Raises `ValueError` with the cause."""
    source, _, attribute = name.rpartition(":")
    if not source:
        raise ValueError(f"must be file.py:Class or module:Class, not {name!r}")
    try:
        if source.endswith(".py"):
            found: Any = runpy.run_path(str(folder / source)).get(attribute)
            note_input(folder / source, (folder / source).read_bytes())
        else:
            found = pkgutil.resolve_name(name)
    except Exception as error:  # the user's code may raise anything
        raise ValueError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    if base not in getattr(found, "__mro__", ()):
        raise ValueError(f"{source} has no class {attribute} that is a {base.__name__}")
    if inspect.isabstract(found):
        raise ValueError(f"{attribute} lacks {', '.join(sorted(found.__abstractmethods__))}")
    return cast(Callable[..., _T], found)
