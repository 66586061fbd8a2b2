"""Pydantic's errors in the words of someone editing the file."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from railmodel.files.shapes import Shape, shape_of
from railmodel.schema import Fault, Location

_MAPPING, _LIST = "must be keys with values", "must be a list"
_EXPECTED = {
    "model_type": _MAPPING,
    "model_attributes_type": _MAPPING,
    "dict_type": _MAPPING,
    "tuple_type": _LIST,
    "list_type": _LIST,
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "string_type": "must be text",
    "greater_than_equal": "must be at least {ge:.10g}",
    "less_than_equal": "must be at most {le:.10g}",
}


def explain(error: ValidationError, model: type[BaseModel], data: Any) -> list[Fault]:
    """Every fault once: a misspelt key is not also reported as missing."""
    faults: list[Fault] = []
    misspelt: set[Location] = set()
    for detail in error.errors():
        location, parent, shape = _follow(detail, shape_of(model), data)
        if detail["type"] == "extra_forbidden":
            unused = [name for name in shape.fields if name not in parent]
            meant = nearest(str(location[-1]), unused)
            misspelt.add((*location[:-1], meant or ""))
            faults.append((location, _unknown_key(str(location[-1]), meant, shape)))
        elif not _is_echo(detail):
            faults.append((location, _cause(detail)))
    return [(location, cause) for location, cause in faults if location not in misspelt]


def nearest(word: str, known: Iterable[str]) -> str | None:
    names = list(known)
    without_unit = [name for name in names if name.startswith(f"{word.lower()}_")]
    return next(iter(without_unit or get_close_matches(word.lower()[:80], names, n=1)), None)


def _follow(detail: ErrorDetails, shape: Shape, data: Any) -> tuple[Location, Any, Shape]:
    """The location less the tags of unions, with the data and the shape that hold its last key."""
    location: list[str | int] = []
    parent, parent_shape = data, shape
    for count, step in enumerate(detail["loc"], start=1):
        is_key = isinstance(data, dict) and step in data
        is_index = isinstance(data, list) and isinstance(step, int) and step < len(data)
        is_absent = count == len(detail["loc"]) and detail["type"] == "missing"
        if is_key or is_index or is_absent or step in shape.fields:
            location.append(step)
            parent, parent_shape = data, shape
            data, shape = data[step] if is_key or is_index else None, shape.child(step)
    return tuple(location), parent, parent_shape


def _is_echo(detail: ErrorDetails) -> bool:
    """Whether a list is called too short only because its items have faults."""
    if detail["type"] != "too_short":
        return False
    return bool(len(detail["input"]) >= detail["ctx"]["min_length"])


def _unknown_key(key: str, meant: str | None, shape: Shape) -> str:
    if meant:
        return f"unknown key; did you mean {meant}?"
    if key.isdigit():
        return "unknown key; between braces a comma ends a value, so write decimals with a point"
    return f"unknown key; the keys here are {', '.join(shape.fields)}"


def _cause(detail: ErrorDetails) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if kind == "missing":
        return "is missing"
    if kind == "too_short":
        return f"needs at least {context['min_length']}, but has {len(given)}"
    if kind in {"inconsistent", "value_error", "assertion_error"}:
        return str(context.get("error", detail["msg"]))
    cause = detail["msg"].replace("Input should", "must")
    cause = _EXPECTED[kind].format(**context) if kind in _EXPECTED else cause[0].lower() + cause[1:]
    if isinstance(given, dict | list | tuple):
        return cause
    return f"{cause}, not {_shown(given)}"


def _shown(value: object) -> str:
    if value is None:
        return "empty"
    if isinstance(value, float):
        return f"{value:.10g}".replace("nan", "NaN")
    return repr(value[:40] + "…" if isinstance(value, str) and len(value) > 40 else value)
