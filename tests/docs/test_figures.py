"""The manual shows the figures that `python -m docs.figures` makes, and no others."""

import re

from docs.figures import FIGURES, IMAGES
from tests.docs.pages import PAGES, prose

MADE = {IMAGES / f"{name}.png" for name in FIGURES}
SHOWN = [
    (alt_text, (page.parent / path).resolve())
    for page in PAGES
    for alt_text, path in re.findall(r"!\[([^]]*)\]\(([^)]*)\)", prose(page))
]


def test_the_images_that_are_shown_are_those_that_the_script_makes():
    assert {path for _, path in SHOWN} == MADE == set(IMAGES.iterdir())


def test_every_image_has_alt_text():
    assert [path for alt_text, path in SHOWN if not alt_text] == []
