"""The keys that identify a job and the code that does it."""

import functools
import hashlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic_core import to_json

_ROOT = Path(__file__).resolve().parents[2]
_PACKAGES = ("railmodel", "trackside", "controller", "raildesign", "hil")


@functools.cache
def code_fingerprint() -> str:
    """The SHA-256 of the sources, whatever their line ends. A version number misses an edit."""
    paths = [
        path
        for package in _PACKAGES
        for pattern in ("*.py", "*.dbc")
        for path in (_ROOT / package).rglob(pattern)
    ]
    digests = (hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest() for path in paths)
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()


def job_key(function: Callable[..., Any], batches: Iterable[Sequence[Any]]) -> str:
    """A hash of the code, the batches and `function`, which is top-level or a partial of one."""
    bound = functools.partial(function)  # a partial of a partial is flattened
    name = f"{bound.func.__module__}.{bound.func.__qualname__}"
    digest = hashlib.sha256(to_json([code_fingerprint(), name, bound.args, bound.keywords]))
    for batch in batches:
        digest.update(to_json(list(batch)))
    return digest.hexdigest()[:32]
