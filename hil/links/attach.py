"""Putting a bench's units on the links that a bench file names."""

import time
from collections.abc import Callable
from pathlib import Path

from hil.bench.bench import Bench
from hil.links.benchfile import BenchFile, BenchSpec, load_bench
from hil.links.canbus import virtual_pair
from hil.links.link import Link
from hil.links.lockstep import LockStepLink
from hil.links.opening import open_transport
from hil.links.stream import serial_pair
from hil.links.survey import Route, survey
from hil.links.transport import CONGESTED, FLOODED
from hil.protocol.wiring import Units
from railmodel.errors import BenchError


def attach(
    bench: Bench,
    file: BenchFile | str | Path | None = None,
    link: str = "direct",
    *,
    spare: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> None:
    """Open the links of a new bench, and wait until every external unit has answered.

    The units that `file` does not list are emulated, on a `link` that is direct, can or serial.
    With `spare`, it may list units that this bench lacks. Closing the bench closes the links.
    """
    if not isinstance(file, BenchFile):
        file = BenchFile(BenchSpec(links=())) if file is None else load_bench(file)
    routes = survey(file, bench.every_unit, spare)
    bench.pace.max_lag_s = file.spec.max_lag_s
    rest = Units.gather(set(bench.every_unit).difference(*(route.units for route in routes)))
    if rest and link != "direct":
        taken = any(route.spec.name == link for route in routes)
        name = f"{link} (emulated)" if taken else link
        bench.emulate(name, rest, *(virtual_pair() if link == "can" else serial_pair()))
    for route in routes:
        if route.spec.emulated:
            pair = serial_pair(route.framing) if route.framing else virtual_pair(route.spec.fd)
            bench.emulate(route.spec.name, route.units, *pair, route.codec).fd = route.spec.fd
    external = [route for route in routes if not route.spec.emulated]
    links = [connect_external(bench, route, file.folder, tell) for route in external]
    if links:
        bench.advance(1)  # so that there is something to tell the units
    for route, opened in zip(external, links, strict=True):
        _await_units(bench, opened, route.spec.start_timeout_s)


def connect_external(bench: Bench, route: Route, folder: Path, tell: Callable[[str], None]) -> Link:
    spec, codec = route.spec, route.codec(bench.wiring, route.units, "bench", bench.now_s)
    parts = spec.name, codec, open_transport(spec, route.framing, folder, tell), spec.type, spec.fd
    if spec.lock_step:
        link: Link = LockStepLink(*parts, step_s=bench.step_s, patience_s=spec.start_timeout_s)
    else:
        link = Link(*parts)
        link.paced = True
    bench.connect(link, route.units, external=True)
    return link


def exchange(bench: Bench, link: Link) -> None:
    """One tick of a link, while the bench's own clock stands."""
    if isinstance(link, LockStepLink) and not link.in_step:
        link.transport.wait(bench.step_s)
        link.hail()
        return
    link.ahead_s += bench.step_s
    link.receive(bench.now_s)
    link.send(bench.now_s)
    if link.paced:
        time.sleep(bench.step_s)


def _await_units(bench: Bench, link: Link, patience_s: float) -> None:
    deadline = time.monotonic() + patience_s
    while silent := bench.wiring.silent(link.units):
        if (trouble := link.transport.trouble) not in ("", CONGESTED, FLOODED):
            raise BenchError.at(f"link {link.name}", trouble)
        if time.monotonic() > deadline:
            cause = f"no answer from {silent} in {patience_s:g} s: {_why_silent(link)}"
            raise BenchError.at(f"link {link.name}", cause)
        exchange(bench, link)


def _why_silent(link: Link) -> str:
    health = link.health()
    if rejected := [f"{n} {key}" for key, n in health.items() if key.startswith("bad_") and n]:
        return f"frames were rejected ({', '.join(rejected)})"
    if health["garbage"]:
        return "only garbage arrived; check the bit rate and the framing"
    return link.trouble or "`railhil doctor` shows what is arriving"
