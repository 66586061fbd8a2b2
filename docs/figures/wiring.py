"""The bench's wiring, with the messages and their directions read from the product's DBC."""

from importlib.resources import files
from pathlib import Path

import cantools
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

# By node of the DBC: the unit, and the part of the bench that it is wired to.
UNITS = {
    "Onboard": (
        "Onboard unit\n\nATP and ATO\none for each train",
        "Train\n\nmotors, brakes and doors,\nwheel sensors, cab,\ncode and marker receivers",
    ),
    "Encoder": ("Encoder\none for each block", "Track circuits and rails"),
    "Points": ("Points controller\none for each set", "Points and interlocking"),
}
LINK_MESSAGES = {"Step", "StepDone"}  # lock-step, which belongs to a link and not to a unit
BENCH, UNIT = "#1f5f9e", "#b45309"
BENCH_EDGE, UNIT_EDGE, RIGHT = 3.2, 6.8, 10.0


def draw(image: Path, _work: Path) -> None:
    text = files("hil.protocol").joinpath("railhil.dbc").read_text("utf-8")
    messages = [
        m for m in cantools.database.load_string(text).messages if m.name not in LINK_MESSAGES
    ]
    figure = Figure(figsize=(9, 6.2), layout="constrained")
    axes = figure.subplots()
    row = 0.0
    for node, (unit, part) in UNITS.items():
        heard = [message for message in messages if node in message.receivers]
        said = [message for message in messages if node in message.senders]
        height = len(heard) + len(said) + 0.4
        _box(axes, 0, BENCH_EDGE, row, height, part, BENCH)
        _box(axes, UNIT_EDGE, RIGHT, row, height, unit, UNIT)
        for place, message in enumerate(heard + said):
            label = f"{message.name}, every {message.cycle_time} ms"
            _arrow(axes, row + place + 0.9, label, to_unit=message in heard)
        row += height + 0.6
    for x, title, colour in (
        (BENCH_EDGE / 2, "The bench\nalways simulated", BENCH),
        ((BENCH_EDGE + UNIT_EDGE) / 2, "Links\nCAN, serial, Modbus, UDP or FMU", "black"),
        ((UNIT_EDGE + RIGHT) / 2, "The units\neach real or emulated", UNIT),
    ):
        axes.text(x, -0.4, title, ha="center", va="bottom", weight="bold", color=colour)
    axes.set(xlim=(-0.1, RIGHT + 0.1), ylim=(row - 0.4, -1.8))
    axes.set_axis_off()
    figure.savefig(image, dpi=110)


def _box(
    axes: Axes, left: float, right: float, top: float, height: float, text: str, colour: str
) -> None:
    axes.add_patch(Rectangle((left, top), right - left, height, fc=(colour, 0.1), ec=colour))
    axes.text((left + right) / 2, top + height / 2, text, ha="center", va="center", size=11)


def _arrow(axes: Axes, y: float, label: str, to_unit: bool) -> None:
    style = {"arrowstyle": "-|>" if to_unit else "<|-", "color": BENCH if to_unit else UNIT}
    axes.annotate("", (UNIT_EDGE, y), (BENCH_EDGE, y), arrowprops=style)
    axes.text((BENCH_EDGE + UNIT_EDGE) / 2, y - 0.08, label, ha="center", va="bottom")
