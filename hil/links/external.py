"""Opening a link to external units, and waiting for them to come up."""

import time
from collections.abc import Callable
from pathlib import Path

from hil.actions.apply import rehearse
from hil.bench.bench import Bench
from hil.links.link import Link
from hil.links.lockstep import LockStepLink
from hil.links.opening import open_transport
from hil.links.survey import Route
from hil.links.transport import CONGESTED, FLOODED
from hil.protocol.codec import Codec
from hil.protocol.wiring import Wiring
from railmodel.errors import BenchError


def connect_external(
    bench: Bench, routes: list[Route], folder: Path, tell: Callable[[str], None]
) -> None:
    """All are opened before any is waited for, so that they start up together."""
    if not all(route.spec.lock_step for route in routes):
        rehearse(bench.layout)
    links = []
    for route in routes:
        codec = route.codec(bench.wiring, route.units, "bench", bench.now_s)
        links.append(open_link(route, codec, bench.step_s, folder, tell))
        bench.connect(links[-1], route.units, external=True)
    if links:
        bench.advance(1)  # so that there is something to tell the units
    for route, link in zip(routes, links, strict=True):
        await_units(link, bench.wiring, bench.now_s, bench.step_s, route.spec.start_timeout_s)


def open_link(
    route: Route, codec: Codec, step_s: float, folder: Path, tell: Callable[[str], None]
) -> Link:
    spec = route.spec
    parts = spec.name, codec, open_transport(spec, route.framing, folder, tell), spec.type, spec.fd
    if spec.lock_step:
        link: Link = LockStepLink(*parts, step_s=step_s, patience_s=spec.start_timeout_s)
    else:
        link = Link(*parts)
        link.paced = True
    link.units, link.fresh = route.units, spec.lock_step and bool(spec.command)
    link.can_garble = route.framing is not None and not spec.framing
    return link


def exchange(link: Link, now_s: float, step_s: float) -> None:
    """One tick of a link, while the bench's own clock stands at `now_s`."""
    if isinstance(link, LockStepLink) and not link.in_step:
        link.transport.wait(step_s)
        link.hail()
        return
    link.ahead_s = round(link.ahead_s + step_s, 9)
    link.receive(now_s)
    link.send(now_s)
    if link.paced:
        time.sleep(step_s)


def await_units(link: Link, wiring: Wiring, now_s: float, step_s: float, patience_s: float) -> None:
    """A unit that never answers is a fault of the bench, since nothing is known of it."""
    deadline = time.monotonic() + patience_s
    while silent := wiring.silent(link.units):
        if (trouble := link.transport.trouble) not in ("", CONGESTED, FLOODED):
            raise BenchError.at(f"link {link.name}", trouble)
        if time.monotonic() > deadline:
            cause = f"no answer from {silent} in {patience_s:g} s: {_why_silent(link)}"
            raise BenchError.at(f"link {link.name}", cause)
        exchange(link, now_s, step_s)


def rejections(link: Link) -> str:
    """Such as `3 bad_crc, 1 bad_counter`; empty if no frame has been rejected."""
    counts = link.codec.counts().items()
    return ", ".join(f"{count} {key}" for key, count in counts if key.startswith("bad_") and count)


def _why_silent(link: Link) -> str:
    if rejected := rejections(link):
        return f"frames were rejected ({rejected})"
    if link.transport.garbage:
        return "garbage arrived; check the bit rate and the framing"
    if link.paced and not link.trouble:
        return (
            "check the wiring, the power and the units' numbers. A unit that runs in lock-step "
            "waits for Step, and needs lock_step: true on its link"
        )
    return link.trouble or "check the wiring, the power and the units' numbers"
