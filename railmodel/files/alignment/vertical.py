"""Telling vertical curves from horizontal ones by a table's title, its sheet or its file."""

import re
import shlex
from pathlib import Path

from railmodel.files.alignment.choices import NAMED
from railmodel.files.alignment.columns import values_in
from railmodel.files.alignment.vocabulary import wording
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import normalise
from railmodel.files.sheets import Sheet
from railmodel.reading import warn

_HORIZONTAL = re.compile("horiz|平曲|平面|水平")
_CURVES = re.compile(r"vert[a-z]*[ ._-]*curve|[竖豎縦縱纵]断?曲|(?<![a-z])vc(?![a-z])")
_SEVERAL = re.compile(r"\band\b|[&/,+、]|horiz|平")


def set_aside_vertical_curves(sheet: Sheet, block: HeadedRows) -> bool:
    """Drop the radii of a table of vertical curves. Returns whether any were dropped.

    A title that says more than that, such as "No vertical curves", leaves a fault on the block.
    """
    radii = [h for h in block.named("radius") if NAMED not in h.parts]
    radii = [heading for heading in radii if not _HORIZONTAL.search(normalise(heading.text))]
    titles = (block.title, block.preamble, sheet.name, Path(sheet.file).stem)
    title = next((t for t in titles if _is_vertical(t) or _HORIZONTAL.search(normalise(t))), "")
    is_horizontal = _HORIZONTAL.search(normalise(title)) and not _CURVES.search(normalise(title))
    if not radii or not title or is_horizontal:
        return False
    # A sheet or a file may be named for only one of its tables.
    is_alone = title == block.title or (title == sheet.name and not block.title)
    is_sure = is_alone and _says_only_that(title) and values_in(block) <= {"radius"}
    for heading in radii:
        if is_sure:
            cause = "is not read: vertical curves are not modelled"
            warn(sheet.problem(block.header_row, heading.text, cause))
        else:
            naming = shlex.quote(f"{heading.text}=radius")
            cause = f"may be of vertical curves, as it stands under {title[:40]!r}; give --ignore "
            cause += f"{shlex.quote(heading.text)} if it is, or else --column {naming}"
            block.problems.append(sheet.problem(block.header_row, heading.text, cause))
    if is_sure:
        block.headings, block.header = [], {}
    return is_sure


def _is_vertical(title: str) -> bool:
    return "vertical" in wording(title[:200]).parts or bool(_CURVES.search(normalise(title)))


def _says_only_that(title: str) -> bool:
    words, plain = wording(title[:200]), normalise(title)
    is_plain = not words.unknown and not words.asides and "number" not in words.parts
    return is_plain and bool(_CURVES.search(plain)) and not _SEVERAL.search(plain)
