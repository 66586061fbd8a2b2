"""The style of every plot, and its output: to a file, or as SVG to set in a page.

Figures are built without pyplot, so they need no display and leave no global state. Users' text is
drawn as it was typed: `$` never starts a formula.
"""

import functools
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.rcsetup import cycler

from railmodel.errors import InputError, Problem
from railmodel.files import atomic_write
from railmodel.line import Line
from railmodel.reading import warn

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
INK, GREY = "#222222", "#888888"

_CJK_FONTS = (
    *("Noto Sans CJK TC", "Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei"),
    *("Microsoft JhengHei", "Microsoft YaHei", "Yu Gothic", "PingFang TC", "Hiragino Sans"),
)
_MOST_NAMED_STATIONS = 40
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_MISSING_GLYPH = "Glyph .* missing from"
_NO_STAMPS = {"svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]), "png": {}}


@contextmanager
def plotting(*heights: float, width: float = 10, columns: int = 1) -> Iterator[list[Axes]]:
    """Panels to draw on, row by row, with sizes in inches. A single column shares its x axis.

    Draw inside the block, where the style holds, and pass any panel to `save_plot` or `inline_svg`.
    """
    with _style():
        figure = Figure(figsize=(width, sum(heights)), layout="constrained")
        grid = figure.subplots(
            len(heights), columns, sharex=columns == 1, squeeze=False, height_ratios=heights
        )
        yield list(grid.flat)


def named_stops(line: Line) -> tuple[list[float], list[str]]:
    """Ticks for a distance axis, thinned on a long line until their names can be read."""
    stations = line.stations[:: 1 + len(line.stations) // _MOST_NAMED_STATIONS]
    return [station.stop_m for station in stations], [station.name[:24] for station in stations]


def plot_format(path: str | Path) -> str:
    """The format that `path` asks for. Call it before long work, to refuse a bad name early."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _NO_STAMPS:
        raise InputError.at("", "a plot's name must end in .svg or .png", str(path))
    return suffix


def save_plot(panel: Axes, path: str | Path) -> None:
    """Write the figure that holds `panel`, as SVG or PNG by the ending of `path`."""
    kind = plot_format(path)
    picture, complete = _render(panel, kind)
    with atomic_write(path, binary=True) as file:
        file.write(picture)
    if kind == "png" and not complete:
        cause = "no installed font has all its characters; write SVG, or install Noto Sans CJK"
        warn(Problem("", cause, str(path)))


def inline_svg(panel: Axes) -> str:
    """The figure that holds `panel` as an `<svg>` element, with all its text escaped."""
    document = _render(panel, "svg")[0].decode()
    return document[document.index("<svg") :]


def _render(panel: Axes, kind: str) -> tuple[bytes, bool]:
    """The picture, and whether the fonts had every character. SVG uses the viewer's fonts."""
    buffer = io.BytesIO()
    with _style(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH)
        cast(Figure, panel.figure).savefig(buffer, format=kind, metadata=_NO_STAMPS[kind])
    picture = buffer.getvalue()
    if kind == "svg":
        picture = _NOT_XML.sub(" ", picture.decode()).encode()
    return picture, not any(re.match(_MISSING_GLYPH, str(w.message)) for w in caught)


def _style() -> AbstractContextManager[None]:
    """The style of every plot, on Matplotlib's defaults so that a user's own change nothing."""
    return matplotlib.style.context(["default", _settings()])


@functools.cache
def _settings() -> dict[str, Any]:
    installed = set(get_font_names())
    return {
        "text.parse_math": False,
        "font.family": ["DejaVu Sans", *(f for f in _CJK_FONTS if f in installed), "sans-serif"],
        "font.size": 9,
        "svg.fonttype": "none",
        "svg.hashsalt": "railhil",  # the same plot gives the same bytes
        "savefig.dpi": 130,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "axes.titleweight": "bold",
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-9, 9),
        "axes.axisbelow": True,
        "axes.grid": True,
        "grid.color": "#e4e4e4",
        "legend.frameon": False,
        "lines.linewidth": 1.4,
    }
