import re

from tests.conftest import ROOT
from tests.docs.pages import PAGES, for_each, prose


def links(page):
    """Each relative one, as its file and its anchor."""
    found = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@for_each(PAGES)
def test_every_link_leads_somewhere(page):
    broken = [
        (path, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


@for_each(PAGES)
def test_every_path_into_the_repository_exists(page):
    paths = re.findall(r"[` ]((?:tests|hil|benchmarks|docs)/[a-z_/.0-9]*)`", prose(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    assert set(others) - {path for path, _ in links(readme)} == set()
