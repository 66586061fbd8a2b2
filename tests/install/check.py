"""Install railhil as a user would, in a clean environment outside the checkout, and try it.

python tests/install/check.py [wheel|git]

It fetches the dependencies, so it is a script and not a test. `git` installs the last commit.
"""

import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("railmodel", "trackside", "controller", "raildesign", "hil", "firmware_stubs")
PLAN = "example:two-stations-published"
PAGES = ("/", "/cab", "/instructor", "/debrief")


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def install(source, python):
    pip = python, "-m", "pip", "--quiet"
    if source == "wheel":
        output_of(*pip, "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
    [product] = Path("dist").glob("*.whl") if source == "wheel" else [f"git+{ROOT.as_uri()}"]
    output_of(*pip, "install", "--constraint", ROOT / "constraints.txt", product)
    return Path(output_of(python, "-c", "import hil; print(hil.__file__)").strip()).parents[1]


def check_complete(site):
    tracked = output_of("git", "-C", ROOT, "ls-files", *PACKAGES).splitlines()
    missing = [name for name in tracked if not (site / name).is_file()]
    assert tracked
    assert not missing, f"not installed: {missing}"


def contents(site):
    paths = (
        path for package in PACKAGES for path in (site / package, *(site / package).rglob("*"))
    )
    return {path: path.stat().st_mtime_ns for path in paths}


def check_demo(railhil):
    command = [railhil, "demo", "--speed", "200", "--port", "0", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, encoding="utf-8", **pipes) as demo:
        try:
            check_pages(announced_address(demo.stderr))
            out, err = demo.communicate(timeout=600)
        finally:
            demo.kill()
    assert demo.returncode == 0, out + err
    result = json.loads(out)
    assert (result["verdict"], len(result["trains"])) == ("pass", 5)


def announced_address(lines):
    for line in lines:
        print(f"  {line}", end="")
        if address := re.search(r"http://127\.0\.0\.1:\d+", line):
            return address[0]
    raise AssertionError("the demo ended without serving its pages")


def check_pages(address):
    """Each page, and every script and style sheet that it names."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(path):
        with opener.open(f"{address}/{path.lstrip('/')}", timeout=120) as response:
            return response.read().decode()

    for page in PAGES:
        assets = re.findall(r'"(/?static/[^"]+)"', fetch(page))
        assert assets, page
        assert all(map(fetch, assets))


def check_exports(railhil):
    exported = json.loads(output_of(railhil, "firmware", "export", "firmware", "--json"))
    assert {"Makefile", "onboard/atp.c", "encoder/site.h"} <= set(exported["written"])
    assert all(Path("firmware", name).stat().st_size for name in exported["written"])
    output_of(railhil, "dbc", PLAN, "-o", "bench.dbc")
    assert "BO_ " in Path("bench.dbc").read_text("utf-8")


def check(source, folder):
    os.environ.pop("PYTHONPATH", None)
    os.environ.update(RAILHIL_CACHE=str(folder / "cache"), RAILHIL_STORE=str(folder / "runs"))
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    site = install(source, scripts / "python")
    assert site.is_relative_to(folder)
    check_complete(site)
    installed = contents(site)
    for path in installed:
        path.chmod(path.stat().st_mode & ~0o222)
    check_demo(scripts / "railhil")
    check_exports(scripts / "railhil")
    assert contents(site) == installed, "it wrote to its installation"  # as root always can


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["wheel"], ["git"]):
        sys.exit(__doc__)
    [source] = sys.argv[1:] or ["wheel"]
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        check(source, Path(scratch).resolve())
    print(f"Installed from {source}: the demo, its pages, the DBC and the firmware export work.")
