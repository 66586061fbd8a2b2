"""Hand a large tuple of arrays from kernel to kernel as one pointer.

Numba passes a tuple as all its members, and an array as seven numbers. For the bench's world that
is some 300 arguments to every call, which takes longer to compile than all the railway does.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    overload,
    register_model,
)

_T = TypeVar("_T")


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, contents: Any) -> None:
        self.contents = contents
        super().__init__(f"Bundle({contents.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.contents

    def member(self, name: str) -> Any:
        kind = self.contents[self.contents.fields.index(name)]
        return _Bundle(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: _Bundle) -> None:
        pointer = manager.lookup(bundle.contents).get_value_type().as_pointer()
        super().__init__(manager, bundle, pointer)


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Bundle

    def generic_resolve(self, bundle: _Bundle, name: str) -> Any:
        return bundle.member(name) if name in bundle.contents.fields else None


def _load_member(_: Any, builder: Any, bundle: _Bundle, pointer: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, bundle.contents.fields.index(name))
    return place if isinstance(bundle.member(name), _Bundle) else builder.load(place)


def _bundle(_: Any, contents: Any) -> Any:
    def store(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Bundle(contents)(contents), store


register_model(_Bundle)(_Pointer)
infer_getattr(_Members)
lower_getattr_generic(_Bundle)(_load_member)
_by_reference = intrinsic(_bundle)


def by_reference(contents: _T) -> _T:
    """In a kernel, a view of a named tuple that lasts until that kernel returns."""
    return contents


overload(by_reference, inline="always")(lambda contents: lambda contents: _by_reference(contents))
