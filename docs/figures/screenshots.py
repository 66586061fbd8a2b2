"""Screenshots of the product's own pages, in Chromium on loopback."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hil
from tests.web.rigs import started_rig

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
SETTLE_MS = 2000  # for the charts to fetch their history


def design_report(image: Path, work: Path) -> None:
    design = ["design", "example:two-stations", "--train", "example:c371"]
    outputs = ["-o", work / "plan.json", "--report", work / "report.html"]
    command = [sys.executable, "-m", "hil", *design, *outputs]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    with _page((work / "report.html").as_uri(), 1000, 800) as page:
        views = page.locator("svg, img").first.bounding_box()
        clip = {"x": 0, "y": 0, "width": 1000, "height": views["y"] + views["height"] + 10}
        page.screenshot(path=image, full_page=True, clip=clip)


def control_room(image: Path, work: Path) -> None:
    with started_rig(_metro(), work) as rig:
        rig.start()
        rig.run_to(1090)
        # The speed panel is drawn from ten states a second, too few at the rig's top speed.
        rig.do("clock", running=True, speed=10, until_s=1290)
        rig.state(lambda state: state["t_s"] > 1289)
        rig.state(lambda state: state["training"]["status"] == "paused")
        with _page(rig.address, 1600, 940) as page:
            rig.do("clock", running=True, speed=1)
            page.wait_for_timeout(2 * SETTLE_MS)
            page.screenshot(path=image)


def cab(image: Path, work: Path) -> None:
    from tests.web.cabs import Trainee  # needs Playwright, as `_page` does

    with started_rig(_metro(), work) as rig:
        rig.start("Station to station")
        with _page(f"{rig.address}/cab", 1280, 760) as page:
            driver = Trainee(page, rig)
            driver.select("P4")
            driver.wait(14)
            driver.select("P1")
            driver.wait(10)
            page.wait_for_timeout(SETTLE_MS)
            page.screenshot(path=image)


def _metro() -> Any:
    return hil.design(hil.load_line("example:metro"), hil.load_train("example:c371"))


@contextmanager
def _page(address: str, width: int, height: int) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright  # so that the list of figures needs no browser

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise SystemExit("Chromium is not on PATH")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.goto(address)
        yield page
