"""What the checkers are told of each unit: its data, its limits and what its link carries."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.oracle.limits import Limits, thresholds_of
from hil.oracle.onboard.unit import WatchedOnboard
from hil.oracle.trackside import WatchedEncoder, WatchedPoints
from hil.protocol.catalogue import catalogue
from hil.protocol.codec import Codec, link_precision, pacing
from hil.protocol.wiring import UnitKind
from railmodel.records import Table, columns
from trackside.layout import Layout

_DESIGN = ("acceleration_ms2", "deceleration_ms2", "jerk_ms3", "reaction_s")
_DIRECT_ERROR = 1e-6
_DIRECT_CYCLE_S = 0.1
_FINE_COUNT_M = 0.001


def watched_trains(configs: NDArray[Any], limits: Limits) -> Table[WatchedOnboard]:
    """A checker's record for each row of `configs`, the data that a unit is commissioned with."""
    watched = WatchedOnboard.table(len(configs))
    sheets = columns(watched)["sheet"]
    sheets["vehicle"], sheets["limits"] = configs["vehicle"], thresholds_of(limits)
    for name in _DESIGN:
        sheets[name] = configs[f"design_{name}"]
    return watched


def watched_encoders(layout: Layout, limits: Limits) -> Table[WatchedEncoder]:
    watched, blocks = WatchedEncoder.table(len(layout.blocks)), columns(layout.blocks)
    units, signalling = columns(watched), layout.plan.signalling
    codes_kmh = sorted(signalling.codes_kmh)
    units["answer_s"], units["civil_kmh"] = limits.answer_s, blocks["civil_kmh"]
    units["overlap"], units["top_rank"] = signalling.overlap, len(codes_kmh) - 1
    units["rank_kmh"][:, : len(codes_kmh)] = codes_kmh
    units["own"]["code"]["block"] = blocks["number"]
    units["own"]["code"]["downgrade_permille"] = np.ceil(blocks["downgrade_permille"].round(6))
    for name in ("running_kmh", "coast_from_m", "coast_floor_kmh"):
        units["own"]["running"][name] = blocks[name]
    return watched


def watched_points(count: int, limits: Limits) -> Table[WatchedPoints]:
    watched = WatchedPoints.table(count)
    columns(watched)["answer_s"] = limits.answer_s
    return watched


def set_precision(
    precision: NDArray[Any], kind: UnitKind, rows: Sequence[int] | slice, codecs: Sequence[Codec]
) -> None:
    """Fill in how finely, and how often, each output of some units reaches the bench."""
    if not codecs:
        for message in precision.dtype.names or ():
            for name in precision.dtype[message].names or ():
                precision[message][name][rows] = _DIRECT_ERROR
            precision[message]["valid"][rows] = _DIRECT_CYCLE_S
        return
    for spec in catalogue():
        if spec.kind == kind and not spec.from_bench:
            record = precision[spec.wire.rpartition(".")[2]]
            errors = {s.name: link_precision(codecs, f"{spec.name}.{s.name}") for s in spec.signals}
            for name, error in errors.items():
                record[name][rows] = error
            carried = min(errors.values()) < math.inf
            record["valid"][rows] = pacing(codecs, spec).cycle_s if carried else math.inf


def pulse_m(codecs: Sequence[Codec]) -> float:
    """The step of a unit's coarser odometer; 0 if both count in millimetres, or are not mapped."""
    steps_m = (link_precision(codecs, f"Wheel{wheel}.odometer_m") for wheel in "AB")
    return max((step_m for step_m in steps_m if _FINE_COUNT_M < step_m < math.inf), default=0.0)
