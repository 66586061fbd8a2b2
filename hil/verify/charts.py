"""Charts the line around a finding."""

from collections.abc import Sequence

from hil.reports import Chart, Series, TrackBlock
from hil.verify.commissioning import shown_aspects
from hil.verify.installation import Finding, Installation
from hil.verify.shunting import ShuntReading
from hil.verify.survey import Spans

_BLOCKS_EITHER_SIDE = 6


def block_chart(
    installation: Installation,
    finding: Finding,
    readings: Sequence[ShuntReading],
    track: Sequence[TrackBlock],
) -> Chart | None:
    """Limits, codes and gradients, with a mark in the middle of the block."""
    if finding.block is None:
        return None
    found = installation.sections[finding.block - 1]
    line = installation.lines[found.direction]
    own = [block for block in installation.sections if block.direction == found.direction]
    near = [block for block in own if abs(block.number - found.number) <= _BLOCKS_EITHER_SIDE]
    window = slice(near[0].number - 1, near[-1].number)

    def series(label: str, spans: Spans) -> Series:
        low_m, high_m = near[0].start_m, near[-1].end_m
        inside = [span for span in spans if span[1] > low_m and span[0] < high_m]
        x_m = [found.chainage_m(min(max(x, low_m), high_m)) for span in inside for x in span[:2]]
        return Series(label, x_m, [span[2] for span in inside for _ in range(2)])

    def by_block(label: str, values: Sequence[float]) -> Series:
        return series(label, [(b.start_m, b.end_m, v) for b, v in zip(near, values, strict=True)])

    speeds = [
        series("line limit", line.limit_spans()),
        by_block("civil code", [block.civil_kmh for block in near]),
    ]
    if finding.shunted:
        shown = shown_aspects(next(r for r in readings if r.shunted == finding.shunted))[window]
        codes_kmh = [aspect.code_kmh if aspect else 0.0 for aspect in shown]
        speeds.append(by_block(f"shown, block {finding.shunted} shunted", codes_kmh))
    panels = {"Speed (km/h)": speeds, "Gradient (‰)": [series("track", line.gradient_spans())]}
    middle_m = found.chainage_m((found.start_m + found.end_m) / 2)
    return Chart("Chainage (m)", panels, middle_m, track[window])
