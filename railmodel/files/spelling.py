"""From what people write in YAML and JSON to what a model expects."""

import math
import re
from functools import cache
from typing import Any

from railmodel.files import quantities
from railmodel.files.quantities import Dimension
from railmodel.files.shapes import Shape
from railmodel.files.tree import Node, fold
from railmodel.reading import read_options
from railmodel.schema import Fault, Location

_DIMENSIONS = {
    "m": quantities.LENGTH,
    "kmh": quantities.SPEED,
    "permille": quantities.GRADIENT,
    "s": quantities.DURATION,
}
_Unit = tuple[Dimension, str]
_NO_UNIT: _Unit = (quantities.NUMBER, "")


def respell(
    node: Node, shape: Shape, location: Location, faults: list[Fault], unit: _Unit = _NO_UNIT
) -> Any:
    """`node` as plain data in the model's spelling. What cannot be told is added to `faults`."""
    if isinstance(node.value, dict):
        return _mapping(node.value, shape, location, faults)
    if isinstance(node.value, list):
        return [
            respell(item, shape.child(index), (*location, index), faults, unit)
            for index, item in enumerate(node.value)
        ]
    try:
        return None if node.value is None else _scalar(node, shape, unit)
    except ValueError as error:
        faults.append((location, str(error)))
        return node.text


def as_written(root: Node, shape: Shape, location: Location, cause: str) -> tuple[Location, str]:
    """A model's fault under the key that the file has, and in the unit that the file uses."""
    node, unit, written = root, _NO_UNIT, list[str | int]()
    for step in location:
        key = step
        if isinstance(node.value, dict) and step not in node.value:
            respelt = (k for k in node.value if fold(k) != fold(str(step)))
            key = next((k for k in respelt if _key(k, shape)[0] == step), step)
        if isinstance(key, str):
            unit = _key(key, shape)[1]
        if (child := node.child(key)) is None:
            return location, cause
        node, shape = child, shape.child(step)
        written.append(key)
    dimension, own = unit
    if dimension is quantities.NUMBER or not (found := re.search(r", not (-?[0-9.]+)$", cause)):
        return tuple(written), cause
    own = quantities.unit_written(node.text, dimension) or own
    return tuple(written), quantities.restate(cause, dimension, own, float(found[1]))


def _scalar(node: Node, shape: Shape, unit: _Unit) -> Any:
    for word in shape.words:
        if fold(word) == fold(node.text):
            return word
    if shape.scalars == {str}:
        return node.text  # a station called 007 or 1.10 keeps its name
    if isinstance(node.value, bool) and shape.scalars and shape.scalars <= {int, float}:
        raise ValueError(f"must be a number, not {node.text}")
    if shape.scalars == {int} and re.fullmatch("[0-9]{1,30}", node.text):
        return int(node.text)
    if shape.scalars != {float} or shape.words:
        return node.value
    dimension, written = unit
    try:
        number = float(node.value)
    except ValueError:
        decimal = read_options().decimal if "," in node.text else "point"
        return quantities.read_quantity(node.text, dimension, written, decimal)
    return dimension.convert(number, written) if math.isfinite(number) else number


def _mapping(
    nodes: dict[str, Node], shape: Shape, location: Location, faults: list[Fault]
) -> dict[str, Any]:
    data = {}
    for written, node in nodes.items():
        key, unit = _key(written, shape)
        if key in data:
            faults.append(((*location, written), f"is a second value for {key}"))
        else:
            data[key] = respell(node, shape.child(key), (*location, key), faults, unit)
    return data


def _key(written: str, shape: Shape) -> tuple[str, _Unit]:
    """The field that a key stands for, and the unit that it names: `limit_mph` is `limit_kmh`."""
    folded = fold(written)
    for name in shape.fields:
        if name == written or fold(name) == folded:
            return name, _unit_of(name)
    for name in shape.fields:
        dimension, own = _unit_of(name)
        stem = name.removesuffix(own)
        if own and folded.startswith(stem) and dimension.knows(folded.removeprefix(stem)):
            return name, (dimension, folded.removeprefix(stem))
    return written, _NO_UNIT


@cache
def _unit_of(name: str) -> _Unit:
    stem, _, unit = name.rpartition("_")
    is_simple = stem and unit in _DIMENSIONS and not stem.endswith("_per")
    return (_DIMENSIONS[unit], unit) if is_simple else _NO_UNIT
