"""The values that each signal can have on a given line."""

import math

from hil.actions.base import Extent
from hil.actions.signals import FLAGS, TRIPS, Signal
from railmodel.junction import PLATFORMS
from railmodel.units import G
from railmodel.wires import UNRESTRICTED_KMH

WHOLE = (Signal.HEAD_BLOCK, Signal.STATION, Signal.PLATFORM, Signal.TRIP, Signal.SAFETY_VIOLATIONS)
_RUNAWAY = 3  # times its top speed: more than a train can gather on any fall
_OVERRUN_M = 1000.0  # beyond the blocks: the most that any buffer stop lies


def range_of(signal: Signal, extent: Extent) -> tuple[float, float]:
    """Returns a signal's least and greatest value, however faulty the units."""
    shares = (Signal.TRACTION, Signal.SERVICE_BRAKE, Signal.POINTS_POSITION)
    first_m, last_m = _ends_m(extent)
    fastest_kmh = _RUNAWAY * extent.layout.plan.train.top_speed_kmh if extent.layout else math.inf
    ranges: dict[Signal, tuple[float, float]] = {
        **dict.fromkeys((*shares, *FLAGS), (0, 1)),
        **dict.fromkeys((Signal.CODE_KMH, Signal.CAB_CODE_KMH), (0, UNRESTRICTED_KMH)),
        **dict.fromkeys((Signal.TIME_S, Signal.SAFETY_VIOLATIONS), (0, math.inf)),
        Signal.INBOUND: (0, int(extent.double_track)),
        Signal.SPEED_KMH: (-fastest_kmh, fastest_kmh),
        Signal.ACCELERATION_MS2: (-G, G),
        Signal.POSITION_M: (first_m, last_m),
        Signal.GAP_M: (-_OVERRUN_M, last_m - first_m),
        Signal.HEAD_BLOCK: (1, extent.blocks),
        Signal.STATION: (0, len(extent.stations)),
        Signal.PLATFORM: (0, PLATFORMS if extent.junctions else 0),
        Signal.TRIP: (0, max(TRIPS.values())),
    }
    return ranges[signal]


def codes_of(extent: Extent) -> set[float]:
    """Every code that sound equipment shows with no order in force."""
    from trackside.systems import ON_SIGHT_KMH  # these import the compiler
    from trackside.train_class import for_good_brakes

    if not (layout := extent.layout):
        return {0.0}
    signalling = layout.plan.signalling
    codes_kmh = {0.0, *signalling.levels_kmh(layout.plan.line)}
    codes_kmh.update(float(block.civil_kmh) for block in layout.blocks)
    if signalling.good_brakes:
        codes_kmh.update(for_good_brakes(layout).table.rank_kmh.tolist())
    return codes_kmh | ({ON_SIGHT_KMH} if signalling.rules.lineside_signals else set())


def _ends_m(extent: Extent) -> tuple[float, float]:
    if not (layout := extent.layout):
        return -math.inf, math.inf
    joints_m = [layout.mirror.chainage_m(block.end_m) for block in layout.blocks]
    beyond_m = _OVERRUN_M if extent.junctions else 1.0  # a train leaves as it passes the end
    return float(layout.blocks[0].start_m) - beyond_m, float(max(joints_m)) + beyond_m
