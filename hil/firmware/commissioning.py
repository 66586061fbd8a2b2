"""A plan's train and blocks as the C units' commissioning data."""

import numpy as np

from hil.firmware.source import c_braces, c_file, c_float, c_floats
from railmodel.profile import ROUNDING_PERMILLE
from railmodel.vehicle import build_vehicle, tractive_effort
from trackside.blocks import Block
from trackside.layout import Layout

_EFFORT_POINTS = 41  # as in onboard/train.h


def commissioning_sources(layout: Layout) -> dict[str, str]:
    return {
        "config/train.c": c_file("a plan", '#include "onboard/train.h"', _train(layout)),
        "config/site.c": c_file("a plan", '#include "encoder/site.h"', *_site(layout)),
    }


def _train(layout: Layout) -> str:
    vehicle = build_vehicle(layout.plan.train, layout.plan.load)
    speeds_ms = np.linspace(0, vehicle.top_speed_ms, _EFFORT_POINTS)
    effort_ms2 = [tractive_effort(vehicle, speed) / vehicle.inertia_kg for speed in speeds_ms]
    members = [
        *_members(top_speed_ms=vehicle.top_speed_ms, traction_lag_s=vehicle.traction_lag_s),
        f".effort_ms2 = {c_floats(effort_ms2)}",
        f".service = {_brake(vehicle.service_ms2, vehicle.service_lag_s)}",
        f".emergency = {_brake(vehicle.emergency_ms2, vehicle.emergency_lag_s)}",
        f".design = {c_braces(_members(**layout.braking._asdict()))}",
    ]
    return f"const train_t TRAIN = {c_braces(members)};"


def _members(**values: float) -> list[str]:
    return [f".{name} = {c_float(value)}" for name, value in values.items()]


def _brake(rate_ms2: float, lag_s: float) -> str:
    return "{" + ", ".join(_members(rate_ms2=rate_ms2, lag_s=lag_s)) + "}"


def _site(layout: Layout) -> list[str]:
    signalling = layout.plan.signalling
    members = [
        f".overlap = {signalling.overlap}",
        f".top_rank = {len(signalling.codes_kmh) - 1}",
        ".rank_kmh = rank_kmh",
        f".block_count = {len(layout.blocks)}",
        ".blocks = blocks",
    ]
    return [
        f"static const float rank_kmh[] = {c_floats(sorted(signalling.codes_kmh))};",
        "/* Civil code, downgrade, running code, coasting from, coasting floor. */\n"
        f"static const block_data_t blocks[] = {c_braces(list(map(_block, layout.blocks)))};",
        f"const site_t SITE = {c_braces(members)};",
    ]


def _block(block: Block) -> str:
    cells = [
        c_float(block.civil_kmh),
        int(np.ceil(block.downgrade_permille - ROUNDING_PERMILLE)),
        c_float(block.running_kmh),
        round(block.coast_from_m),
        c_float(block.coast_floor_kmh),
    ]
    return f"/* {block.number} */ {{{', '.join(map(str, cells))}}}"
