"""Named records that Python and the compiled kernels share, field for field, without copying.

A subclass of `Record` only declares a layout. Its "instances" are NumPy records, which Numba
passes by reference, so a kernel updates them in place and mypy still checks every field name.
"""

import inspect
from collections.abc import Iterator
from typing import (
    Annotated,
    Any,
    ClassVar,
    Protocol,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
    overload,
)

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_R_co = TypeVar("_R_co", covariant=True)
_R = TypeVar("_R", bound="Record")
_SCALARS: dict[type, type] = {float: np.float64, int: np.int64, bool: np.bool_}


class Table(Protocol[_R_co]):
    """An array of records, as a kernel sees it."""

    @overload
    def __getitem__(self, index: int, /) -> _R_co: ...
    @overload
    def __getitem__(self, rows: slice, /) -> "Table[_R_co]": ...
    def __iter__(self) -> Iterator[_R_co]: ...
    def __len__(self) -> int: ...


class Record:
    """A layout of `float`, `int`, `bool`, record and `Annotated[Floats | Ints, length]` fields."""

    layout: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = [(name, _layout(kind)) for name, kind in inspect.get_annotations(cls).items()]
        cls.layout = np.dtype(fields, align=True)

    @classmethod
    def table(cls, length: int) -> Table[Self]:
        """`length` records with every field zero."""
        return cast(Table[Self], np.zeros(length, (np.record, cls.layout)))

    @classmethod
    def new(cls, **fields: object) -> Self:
        """One record with the given fields set and the others zero."""
        return assign(cls.table(1)[0], **fields)


def assign(record: _R, **fields: object) -> _R:
    """Set several fields of a record. An unknown name raises."""
    for name, value in fields.items():
        cast(Any, record)[name] = value
    return record


def columns(table: Table[Record]) -> NDArray[Any]:
    """The same table as NumPy sees it: `columns(blocks)["end_m"]` is a writable view."""
    return cast(NDArray[Any], table)


def field_view(record: Record, name: str) -> "memoryview[Any]":
    """Returns a live view of a field of a `new` record. `view[0]` is far quicker than its name."""
    return cast("memoryview[Any]", cast(Any, record).base[name].data)


def _layout(kind: Any) -> Any:
    if get_origin(kind) is Annotated:
        array, length = get_args(kind)
        return (np.float64 if array == Floats else np.int64, (length,))
    return _SCALARS.get(kind) or kind.layout
