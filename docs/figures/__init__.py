"""The manual's figures, made from the product: `python -m docs.figures [NAME...]` in a checkout.

It needs the `dev` extra, and for the screenshots `chromium` on PATH.
"""

from collections.abc import Callable
from pathlib import Path

from docs.figures import plots, screenshots, wiring

IMAGES = Path(__file__).resolve().parent.parent / "images"
# By the name of its image. Each takes the path of that image, and an empty folder to work in.
FIGURES: dict[str, Callable[[Path, Path], None]] = {
    "wiring": wiring.draw,
    "code-staircase": plots.code_staircase,
    "braking-curves": plots.braking_curves,
    "design-report": screenshots.design_report,
    "control-room": screenshots.control_room,
    "cab": screenshots.cab,
}
