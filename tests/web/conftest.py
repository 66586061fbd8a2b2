import shutil

import pytest

from tests.observed import short_layout
from tests.web.rigs import PATIENCE_S, started_rig

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright's event loop would be in the way of other tests' loops."""
    playwright = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not path:
        pytest.skip("Chromium is not on PATH")
    playwright.expect.set_options(timeout=1000 * PATIENCE_S)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=_OFFLINE)


@pytest.fixture
def visit(browser):
    """Opens pages. Any script error, dialog or request to another site fails the test."""
    pages, wrongs = [], []

    def open_page(address, script="", width=1440):
        page = browser.new_page(viewport={"width": width, "height": 860})
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", lambda error: wrongs.append(error.stack))
        page.on("dialog", lambda dialog: wrongs.append(dialog.message))
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or wrongs.append(r.url))
        page.add_init_script(script or ";")
        page.goto(address)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert wrongs == []


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """`railhil train` on three stations, the first of which is called <script>."""
    with started_rig(short_layout().plan, tmp_path_factory.mktemp("rig")) as running:
        yield running
