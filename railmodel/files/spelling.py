"""From what people write to what a model expects."""

from typing import Any

from railmodel.files.shapes import Shape
from railmodel.files.tree import Node, fold
from railmodel.schema import Fault, Location


def respell(node: Node, shape: Shape, location: Location, faults: list[Fault]) -> Any:
    """`node` as plain data in the model's spelling. What cannot be told is added to `faults`."""
    if isinstance(node.value, dict):
        return _mapping(node.value, shape, location, faults)
    if isinstance(node.value, list):
        return [
            respell(item, shape.child(index), (*location, index), faults)
            for index, item in enumerate(node.value)
        ]
    if node.value is None:
        return None
    for word in shape.words:
        if fold(word) == fold(node.text):
            return word
    if shape.scalars == {str}:
        return node.text  # a station called 007 or 1.10 keeps its name
    if isinstance(node.value, bool) and shape.scalars and shape.scalars <= {int, float}:
        faults.append((location, f"must be a number, not {node.text}"))
    return node.value


def _mapping(
    nodes: dict[str, Node], shape: Shape, location: Location, faults: list[Fault]
) -> dict[str, Any]:
    data = {}
    for written, node in nodes.items():
        key = written
        if key not in shape.fields:
            key = next((name for name in shape.fields if fold(name) == fold(written)), written)
        if key in data:
            faults.append(((*location, written), "is given twice, in different spellings"))
        data[key] = respell(node, shape.child(key), (*location, key), faults)
    return data
