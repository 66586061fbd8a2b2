"""What a worker does with a batch of units, and how its results are read."""

from collections.abc import Callable, Sequence
from typing import Any

from pydantic import ConfigDict, TypeAdapter

from hil.jobs.identity import code_fingerprint
from railmodel.errors import BenchError


def do_batch(code: str, function: Callable[..., Any], kind: type, units: Sequence[Any]) -> bytes:
    """The results of a batch, as JSON of type `kind`. `code` is the asker's code fingerprint."""
    if code != code_fingerprint():
        raise BenchError.at("workers", "one of them runs another version of railhil than this")
    return as_json(kind).dump_json([function(unit) for unit in units])


def as_json(kind: Any) -> TypeAdapter[list[Any]]:
    return TypeAdapter(list[kind], config=ConfigDict(ser_json_inf_nan="constants"))
