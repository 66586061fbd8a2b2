"""The study's four views of a plan, and its blocking times, all against position."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from raildesign.evaluate import Evaluation
from raildesign.plots import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, named_stops, plotting
from raildesign.simulation.ride import SAMPLE_S, Ride
from railmodel.records import columns
from railmodel.units import KMH, MW
from trackside.blocks import Block, min_block_m
from trackside.layout import Layout
from trackside.limits import LimitSection, adjust_limits

_AT_REST_MS = 0.2  # jerk is not drawn for the instants of starting and coming to rest
_MOST_NUMBERED_BLOCKS = 45
_LEGEND: dict[str, Any] = {
    "loc": "lower right",
    "bbox_to_anchor": (1, 0.97),
    "ncols": 5,
    "borderaxespad": 0,
}


def draw_views(evaluation: Evaluation, ride: Ride, legs: range) -> Axes:
    """One figure for a run of legs. Returns a panel, for `save_plot` or `inline_svg`."""
    layout, line = evaluation.layout, evaluation.layout.plan.line
    first, last = evaluation.legs[legs[0]], evaluation.legs[legs[-1]]
    within = (ride.time_s >= first.departed_s) & (ride.time_s <= last.arrived_s)
    ride = Ride(*(values[within] for values in ride))
    blocks = [block for block in layout.blocks if block.leg in legs]
    width = min(11 + len(blocks) / 10, 30)
    with plotting(2.1, 2.3, 1.7, 1.4, 3.4, width=width) as panels:
        codes, speed, comfort, power, blocking = panels
        _draw_codes(codes, blocks)
        _draw_speed(speed, layout, ride)
        _draw_comfort(comfort, ride)
        power.fill_between(ride.x_m, ride.power_w / MW, color=RED, alpha=0.6, linewidth=0)
        power.set(title="Power drawn for traction", ylabel="MW", ylim=(0, None))
        _draw_blocking(blocking, evaluation, blocks, ride)
        blocking.secondary_xaxis(-0.12).set_xticks(*named_stops(line))
        blocking.set_xlim(line.stops_m[legs[0]] - 10, blocks[-1].end_m + 10)
        blocking.set_xlabel("Position of the head, m", labelpad=26)
    return codes


def _draw_codes(panel: Axes, blocks: list[Block]) -> None:
    joints_m = [blocks[0].start_m, *(block.end_m for block in blocks)]
    civil_kmh, running_kmh = np.array([(b.civil_kmh, b.running_kmh) for b in blocks]).T
    panel.stairs(civil_kmh, joints_m, fill=True, color="#e9e9e9", label="civil code")
    panel.vlines(joints_m[1:], 0, civil_kmh, color=GREY, linewidth=0.7)
    panel.stairs(running_kmh, joints_m, baseline=None, color=BLUE, lw=2, label="running code")
    floors = [
        (b.coast_floor_kmh, min(b.start_m + b.coast_from_m, b.end_m), b.end_m)
        for b in blocks
        if b.coast_floor_kmh
    ]
    if floors:
        panel.hlines(*np.transpose(floors), color=GREEN, linewidth=2, label="coasting floor")
    for block in blocks if len(blocks) <= _MOST_NUMBERED_BLOCKS else ():
        panel.text((block.start_m + block.end_m) / 2, 2, str(block.number), ha="center")
    panel.grid(False)
    panel.set(title="Layout and codes", ylabel="km/h")
    panel.legend(**_LEGEND)


def _draw_speed(panel: Axes, layout: Layout, ride: Ride) -> None:
    first_m, last_m = layout.blocks[0].start_m, layout.blocks[len(layout.blocks) - 1].end_m
    limits = [
        LimitSection(max(from_m, first_m), min(to_m, last_m), limit_kmh)
        for from_m, to_m, limit_kmh in layout.plan.line.limit_spans()
        if to_m > first_m and from_m < last_m
    ]
    adjusted = adjust_limits(limits, layout.braking, min_block_m(layout.table, layout.braking))
    for sections, style, colour, name in (
        (limits, "-", GREY, "line limit"),
        (adjusted, "--", ORANGE, "adjusted for braking"),
    ):
        edges_m = [first_m, *(section.to_m for section in sections)]
        values_kmh = [section.limit_kmh for section in sections]
        panel.stairs(values_kmh, edges_m, baseline=None, ls=style, lw=1.4, color=colour, label=name)
    panel.plot(ride.x_m, ride.v_ms / KMH, color=INK, label="speed")
    panel.set(title="Limits and speed", ylabel="km/h", ylim=(0, None))
    panel.legend(**_LEGEND)


def _draw_comfort(panel: Axes, ride: Ride) -> None:
    moving = np.minimum(ride.v_ms[1:], ride.v_ms[:-1]) > _AT_REST_MS
    jerk_ms3 = np.where(moving, np.diff(ride.a_ms2) / SAMPLE_S, np.nan)
    panel.plot(ride.x_m[1:], jerk_ms3, color=SKY, linewidth=0.7, label="jerk, m/s³")
    panel.plot(ride.x_m, ride.a_ms2, color=INK, label="acceleration, m/s²")
    panel.axhline(1, color=RED, linewidth=0.8, linestyle=":", label="comfort limit")
    panel.axhline(-1, color=RED, linewidth=0.8, linestyle=":")
    panel.set_title("Acceleration and jerk")
    panel.legend(**_LEGEND)


def _draw_blocking(panel: Axes, evaluation: Evaluation, blocks: list[Block], ride: Ride) -> None:
    """Draw each block's blocking time: from the head's entry until its running code is back."""
    indices = np.array([block.number - 1 for block in blocks])
    blocking_s = np.array(evaluation.blocking_s)[indices]
    from_s = columns(evaluation.passages)["head_in_s"][indices]
    laid = columns(evaluation.layout.blocks)[indices]
    boxes = np.array([laid["start_m"], blocking_s, laid["end_m"] - laid["start_m"], from_s])
    panel.bar(*boxes, align="edge", color=SKY, alpha=0.5, edgecolor="white", label="blocked")
    longest = int(blocking_s.argmax())
    is_critical = blocks[longest].number == evaluation.critical_block
    name = "critical" if is_critical else "longest here"
    label = f"{name}: block {blocks[longest].number}, {blocking_s[longest]:.1f} s"
    panel.bar(*boxes[:, longest], align="edge", color=RED if is_critical else BLUE, label=label)
    panel.plot(ride.x_m, ride.time_s, color=INK, label="head")
    follower = f"next train, {evaluation.headway_s:.1f} s later"
    panel.plot(ride.x_m, ride.time_s + evaluation.headway_s, "--", color=INK, label=follower)
    panel.invert_yaxis()
    panel.set(title="Blocking times", ylabel="Time, s")
    panel.legend(**_LEGEND)
