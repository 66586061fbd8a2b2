"""Run the benchmarks one after another, each in a process of its own."""

import argparse
import multiprocessing
import os
import platform
import re
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.figures import Unavailable, table
from railmodel.files import atomic_write

NAMES = (
    "peer",
    "release",
    "scaling",
    "realtime",
    "links",
    "monitoring",
    "design",
    "long_lines",
    "conformance",
    "startup",
)
PAGE = Path(__file__).resolve().parent.parent / "docs" / "performance.md"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = model[1] if model else platform.machine()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{os.cpu_count()} cores of {processor}, {system}, load {os.getloadavg()[0]:.1f}"


def stolen_s() -> float:
    """How long a virtual machine's processors have waited for its host, in all."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0.0


def rewrite(name: str, text: str) -> None:
    """Put `text` between the page's two marks for `name`."""
    opening, closing = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
    before, rest = PAGE.read_text("utf-8").split(opening)
    with atomic_write(PAGE) as page:
        page.write(f"{before}{opening}{text}\n{rest[rest.index(closing) :]}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument("--write", action="store_true", help=f"put the figures in {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    failed = []
    for name in options.names or NAMES:
        print(f"\n## {name}", flush=True)
        where, started, stolen = machine(), time.perf_counter(), stolen_s()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            try:
                figures = process.submit(table, name).result()
            except Exception as error:  # the others are still worth running
                traceback.print_exception(error, chain=not isinstance(error, Unavailable), limit=0)
                failed.append(name)
                continue
        took_s = time.perf_counter() - started
        where += f", {(stolen_s() - stolen) / took_s:.1%} of a core stolen".replace("%", " %")
        footing = f"`python -m benchmarks {name}`: {took_s:.0f} s; {where}."
        print(footing)
        if options.write:
            rewrite(name, f"{figures}\n\n{footing}")
    sys.exit(f"\nnot measured: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
