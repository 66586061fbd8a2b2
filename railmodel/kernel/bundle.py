"""Hands a large tuple of arrays to a kernel, and on from kernel to kernel, as one pointer.

Numba passes a tuple as all its members, and an array as seven numbers. For the bench's world that
is some 300 arguments to every call, which takes longer to compile than all the railway does.

A bundled array is never read by a negative index: to allow for one would cost a tenth of a tick.
With `NUMBA_BOUNDSCHECK=1` one raises, as an index that is too large does.
"""

import hashlib
import operator
from collections.abc import Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, unbox
from numba.np.arrayobj import getitem_arraynd_intp, populate_array

from railmodel.kernel import form_of

_T = TypeVar("_T", bound=tuple[Any, ...])
_WORD = ir.IntType(64)
_TYPES: dict[object, "_BundleType"] = {}  # by `form_of` the tuple


def by_reference(contents: _T) -> _T:
    """Returns what stands for a named tuple in a call of a kernel.

    Its members are records, flags, contiguous arrays of one dimension, and more such tuples.
    """
    return contents if numba.config.DISABLE_JIT else cast(_T, _Bundle(contents))


class _Bundle:
    """A table with two words for each member: its address or value, and its length."""

    def __init__(self, contents: Any) -> None:
        self._contents, self._words = contents, np.array([*_words(contents)], np.int64)
        self.address = self._words.ctypes.data
        if (form := form_of(contents)) not in _TYPES:
            _TYPES[form] = _BundleType(contents)
        self._numba_type_ = _TYPES[form]


def _words(contents: Any) -> Iterator[int]:
    for member in contents:
        if isinstance(member, tuple):
            yield from _words(member)
        elif isinstance(member, bool):
            yield from (member, 0)
        elif member.ndim > 1 or not member.flags.c_contiguous:
            raise TypeError("a bundled array must be contiguous, and of one dimension")
        else:
            yield from (np.frombuffer(member.data, np.uint8).ctypes.data, member.size)


class _BundleType(types.Type):  # type: ignore[misc]
    """Its name is a hash of its members' types, so it tells one layout from another."""

    def __init__(self, contents: Any) -> None:
        self.members: dict[str, tuple[int, Any]] = {}  # the first word, and the type
        self.words = 0
        for name, member in contents._asdict().items():
            kind = _BundleType(member) if isinstance(member, tuple) else numba.typeof(member)
            kind = _Rows(kind.dtype, 1, "C") if isinstance(kind, types.Array) else kind
            self.members[name] = self.words, kind
            self.words += kind.words if isinstance(kind, _BundleType) else 2
        layout = hashlib.sha256(repr(self.members).encode()).hexdigest()[:16]
        super().__init__(f"{type(contents).__name__}_{layout}")


class _Rows(types.Array):  # type: ignore[misc]
    """The type of a bundled array."""


@numba.extending.register_model(_BundleType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: _BundleType) -> None:
        super().__init__(manager, bundle, _WORD.as_pointer())


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members[name][1] if name in bundle.members else None


def _load_member(context: Any, builder: Any, bundle: _BundleType, table: Any, name: str) -> Any:
    first, kind = bundle.members[name]
    if isinstance(kind, _BundleType):
        return cgutils.gep_inbounds(builder, table, first)
    value, length = (builder.load(cgutils.gep_inbounds(builder, table, first + n)) for n in (0, 1))
    if isinstance(kind, types.Boolean):
        return builder.trunc(value, ir.IntType(1))
    if isinstance(kind, types.Record):
        return builder.inttoptr(value, context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    data = builder.inttoptr(value, array.data.type)
    return populate_array(array, data, [length], [size], size, None)._getvalue()


def _load_row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    unsigned = signature.return_type(signature.args[0], types.uintp)
    return getitem_arraynd_intp(context, builder, unsigned, (arguments[0], row))


def _unbox(_: _BundleType, bundle: Any, boxing: Any) -> Any:
    address = boxing.pyapi.object_getattr_string(bundle, "address")
    table = boxing.pyapi.long_as_voidptr(address)
    boxing.pyapi.decref(address)
    return NativeValue(boxing.builder.bitcast(table, _WORD.as_pointer()))


lower_getattr_generic(_BundleType)(_load_member)
unbox(_BundleType)(_unbox)
numba.extending.register_model(_Rows)(models.ArrayModel)
numba.extending.lower_builtin(operator.getitem, _Rows, types.Integer)(_load_row)
