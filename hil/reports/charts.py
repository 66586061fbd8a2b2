"""The plot that goes with a case: plain numbers until a page asks for the picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from hil.plant.logs import Sample
from hil.reports.track import TrackBlock
from railmodel.records import Table, columns
from railmodel.units import KMH

_PANEL_HEIGHT_IN = 1.6


class Series(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike
    stepped: bool = False  # each value holds until the next


@dataclass(frozen=True)
class Chart:
    x_label: str
    panels: Mapping[str, Sequence[Series]]  # by the label of the y axis
    mark: float | None = None  # where on the x axis to look
    track: Sequence[TrackBlock] = ()  # where that axis is chainage: the blocks along it

    def svg(self) -> str:
        from raildesign.plots import GREY, inline_svg, plotting  # Matplotlib is slow to import

        with plotting(*[_PANEL_HEIGHT_IN] * len(self.panels)) as axes:
            for panel, (y_label, curves) in zip(axes, self.panels.items(), strict=True):
                for curve in curves:
                    style = "steps-post" if curve.stepped else "default"
                    panel.plot(curve.x, curve.y, label=curve.label, drawstyle=style)
                if self.mark is not None:
                    panel.axvline(self.mark, color=GREY, linestyle="--", linewidth=1)
                if curves:
                    panel.legend(loc="upper left", bbox_to_anchor=(1, 1))
                panel.set_ylabel(y_label)
            axes[-1].set_xlabel(self.x_label)
            if self.track:
                self._mark_blocks(axes)
        return inline_svg(axes[0])

    def _mark_blocks(self, axes: Sequence[Any]) -> None:
        """Draw the joints as the grid and number the blocks, with travel from left to right."""
        joints_m = [self.track[0].from_m, *(block.to_m for block in self.track)]
        for panel in axes:
            panel.set_xlim(joints_m[0], joints_m[-1])
            panel.grid(visible=False, axis="x")
            for x_m in joints_m:
                panel.axvline(x_m, color="#ddd", linewidth=0.8, zorder=0)
        top = axes[0].secondary_xaxis("top")
        middles_m = [(block.from_m + block.to_m) / 2 for block in self.track]
        top.set_xticks(middles_m, [str(block.number) for block in self.track])
        top.tick_params(length=0)


def trace_chart(
    samples: Table[Sample], at_s: float, train: int | None = None, around_s: float = 30.0
) -> Chart:
    """The trace around `at_s`: the speed of `train`, or of all, and the position of all."""
    rows = columns(samples)
    rows = rows[abs(rows["t_s"] - at_s) <= around_s]
    speeds, forces, positions = [], [], []
    for number in sorted(set(rows["train"].tolist())):
        own, name = rows[rows["train"] == number], f"train {number}"
        positions.append(Series(name, own["t_s"], own["x_m"]))
        if train in (None, number):
            speeds.append(Series(name, own["t_s"], own["v_ms"] / KMH))
            speeds.append(Series(f"code of {name}", own["t_s"], own["signal_code_kmh"], True))
            forces.append(Series(name, own["t_s"], own["force_n"] / 1000))
    panels = {"Speed (km/h)": speeds, "Force (kN)": forces, "Position (m)": positions}
    return Chart("Time (s)", panels, at_s)
