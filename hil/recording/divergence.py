"""Finds where two traces first differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Batches = Iterator[NDArray[Any]]
ROUNDING = 1e-9  # two processors may differ by this much


@dataclass(frozen=True)
class Divergence:
    """The first difference between two runs. A value is None where that side has none."""

    t_s: float
    unit: str
    signal: str
    before: float | str | None
    after: float | str | None

    def __str__(self) -> str:
        before, after = map(_format_value, (self.before, self.after))
        return f"at {self.t_s:.3f} s, {self.signal} of {self.unit} was {before}, and is now {after}"


def first_divergence(
    before: Batches, after: Batches, tolerance: float = 0.0, *, cut_short: bool = False
) -> Divergence | None:
    """Returns the first difference, if any. With `cut_short`, `after` may outlast `before`."""
    old, new = _next_rows(before), _next_rows(after)
    while len(old) and len(new):
        count = min(len(old), len(new))
        if found := _in_rows(old[:count], new[:count], tolerance):
            return found
        old = old[count:] if count < len(old) else _next_rows(before)
        new = new[count:] if count < len(new) else _next_rows(after)
    if len(old):
        return _at(old[0], "x_m", float(old[0]["x_m"]), None)
    if len(new) and not cut_short:
        return _at(new[0], "x_m", None, float(new[0]["x_m"]))
    return None


def _next_rows(batches: Batches) -> NDArray[Any]:
    return next((batch for batch in batches if len(batch)), np.empty(0))


def _in_rows(old: NDArray[Any], new: NDArray[Any], tolerance: float) -> Divergence | None:
    """Finds the first row that differs, and names the signal that differs most in it."""
    names = [name for name in old.dtype.names or () if name in (new.dtype.names or ())]
    allowed = {name: 0.0 if name in ("t_s", "train") else tolerance for name in names}
    apart = {
        name: ~np.isclose(old[name], new[name], ROUNDING, allowed[name] + ROUNDING)
        for name in names
    }
    if not (rows := np.flatnonzero(np.any([*apart.values()], axis=0))).size:
        return None
    was, now = old[rows[0]], new[rows[0]]
    if apart["t_s"][rows[0]] or apart["train"][rows[0]]:
        if (was["t_s"], was["train"]) < (now["t_s"], now["train"]):
            return _at(was, "x_m", float(was["x_m"]), None)
        return _at(now, "x_m", None, float(now["x_m"]))
    name = max((n for n in names if apart[n][rows[0]]), key=lambda n: abs(was[n] - now[n]))
    return _at(was, name, float(was[name]), float(now[name]))


def _at(row: Any, signal: str, before: float | None, after: float | None) -> Divergence:
    return Divergence(round(float(row["t_s"]), 3), f"train {row['train']}", signal, before, after)


def _format_value(value: float | str | None) -> str:
    return "absent" if value is None else repr(value) if isinstance(value, str) else f"{value:.10g}"
