"""What a model's annotations expect at each place in a file."""

import types
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import Enum
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel


@dataclass
class Shape:
    """Everything that one place may hold, with unions flattened."""

    scalars: set[Any] = field(default_factory=set)
    words: list[str] = field(default_factory=list)  # the texts of literals and enumerations
    fields: dict[str, list[Any]] = field(default_factory=dict)  # the annotations of each key
    items: list[Any] = field(default_factory=list)  # those of a list's items or a mapping's values
    _children: dict[str | None, "Shape"] = field(default_factory=dict)

    def child(self, step: str | int) -> "Shape":
        key = step if isinstance(step, str) and step in self.fields else None
        if key not in self._children:
            self._children[key] = Shape()
            for annotation in self.items if key is None else self.fields[key]:
                self._children[key].allow(annotation)
        return self._children[key]

    def allow(self, annotation: Any) -> None:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            self.allow(arguments[0])
        elif origin in (Union, types.UnionType):
            for argument in arguments:
                self.allow(argument)
        elif origin is Literal:
            self.words += [word for word in arguments if isinstance(word, str)]
            self.scalars |= {type(value) for value in arguments if not isinstance(value, str)}
        elif _is_a(origin, Mapping):
            self.items += arguments[1:]
        elif _is_a(origin, Sequence) or _is_a(origin, Set):
            self.items += [argument for argument in arguments if argument is not ...]
        elif _is_a(annotation, BaseModel):
            for name, info in annotation.model_fields.items():
                self.fields.setdefault(info.alias or name, []).append(info.annotation)
        elif _is_a(annotation, Enum):
            self.words += [member.value for member in annotation if isinstance(member.value, str)]
        elif annotation is not type(None):
            self.scalars.add(annotation)


@cache
def shape_of(model: type[BaseModel]) -> Shape:
    shape = Shape()
    shape.allow(model)
    return shape


def _is_a(annotation: Any, base: type) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, base)
