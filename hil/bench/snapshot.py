"""Copies the bench's state as raw bytes, which is cheap in the loop, and decodes it elsewhere."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from railmodel.records import columns, field_view

if TYPE_CHECKING:
    from hil.plant.plant import Plant

Snapshot = tuple[bytes, ...]
Layouts = dict[str, np.dtype[Any]]
_BY_TRAIN = ("trains", "onboard")  # only the trains on the line, so those that wait cost nothing


class SnapshotTaker:
    """Copies the state of a plant. It uses byte views, since NumPy copies field by field."""

    def __init__(self, plant: "Plant") -> None:
        world = plant.world
        whole = {"clock": world.clock, "equipment": world.equipment}
        whole |= {name: getattr(world.wayside, name) for name in ("states", "rails", "boxes")}
        by_train = {name: getattr(world, name) for name in _BY_TRAIN}
        tables = {name: _as_array(table) for name, table in (by_train | whole).items()}
        self.layouts: Layouts = {name: table.dtype for name, table in tables.items()}
        self._whole = [_as_bytes(tables[name]) for name in whole]
        self._by_train = [(_as_bytes(tables[n]), tables[n].itemsize) for n in _BY_TRAIN]
        self._roster = world.roster.data
        self._on_line = field_view(world.clock, "on_line")

    def take(self) -> Snapshot:
        roster = self._roster[: self._on_line[0]]
        return (
            roster.tobytes(),
            *[
                b"".join([view[index * size : (index + 1) * size] for index in roster])
                for view, size in self._by_train
            ],
            *[view.tobytes() for view in self._whole],
        )


def decode_snapshot(snapshot: Snapshot, layouts: Layouts) -> dict[str, NDArray[Any]]:
    """The world's tables by name, and `roster`: the index of each train in them."""
    dtypes = {"roster": np.dtype(np.int64), **layouts}
    return {
        name: np.frombuffer(data, dtype)
        for (name, dtype), data in zip(dtypes.items(), snapshot, strict=True)
    }


def _as_array(table: Any) -> NDArray[Any]:
    """Returns a table as an array. A single record is a view of a table of one."""
    return columns(table if table.ndim else table.base)


def _as_bytes(table: NDArray[Any]) -> memoryview:
    return table.view(np.uint8).data
