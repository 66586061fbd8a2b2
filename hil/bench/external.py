"""Opening the links to external units, and waiting for them to come up."""

import time
from collections.abc import Sequence

from hil.bench.apply import rehearse
from hil.bench.bench import Bench
from hil.links.link import Link
from hil.links.linksetup import LinkSetup, groups
from hil.links.lockstep import LockStepLink
from hil.links.opening import Tell, open_transport
from hil.links.transport import CONGESTED, FLOODED, UNANSWERED
from hil.protocol.codec import Codec
from hil.protocol.wiring import Units, Wiring
from railmodel.errors import BenchError


def connect_external(bench: Bench, routes: list[LinkSetup], tell: Tell) -> None:
    """All are opened before any is waited for, so that they start up together."""
    if not all(route.spec.lock_step for route in routes):
        rehearse(bench.layout)
    links = {}
    for route in routes:
        codec = route.codec(bench.wiring, route.units, "bench", bench.now_s)
        links[route] = open_link(route, codec, bench.step_s, tell)
        bench.connect(links[route], route.units, external=True)
    for route in (route for route in routes if route.model):
        _await_model(links[route], bench.step_s, route.spec.start_timeout_s)
    if links:
        bench.advance(1)  # so that there is something to tell the units
    for group in groups(routes):
        patience_s = max(route.spec.start_timeout_s for route in group)
        await_units([links[r] for r in group], bench.wiring, bench.now_s, bench.step_s, patience_s)


def open_link(route: LinkSetup, codec: Codec, step_s: float, tell: Tell) -> Link:
    spec = route.spec
    parts = spec.name, codec, open_transport(route, tell), spec.type, spec.fd
    if spec.lock_step:
        link: Link = LockStepLink(*parts, step_s=step_s, patience_s=spec.start_timeout_s)
    else:
        link = Link(*parts)
        link.paced, link.delay_s = True, spec.delay_s
    link.units, link.fresh = route.units, spec.lock_step and bool(spec.command)
    link.can_garble = route.framing is not None and not spec.framing
    link.fixed_step = bool(route.model and route.model.fixed_step)
    return link


def exchange(links: Sequence[Link], now_s: float, step_s: float) -> None:
    """One tick of the links of some units, while the bench's own clock stands at `now_s`."""
    for link in links:
        if isinstance(link, LockStepLink) and not link.in_step:
            link.transport.wait(step_s)
            link.hail()
        else:
            link.ahead_s = round(link.ahead_s + step_s, 9)
            link.receive(now_s)
            link.send(now_s)
    if links[0].paced:
        time.sleep(step_s)


def await_units(
    links: Sequence[Link], wiring: Wiring, now_s: float, step_s: float, patience_s: float
) -> None:
    """A unit that never answers is a fault of the bench, since nothing is known of it."""
    deadline = time.monotonic() + patience_s
    units = Units.gather(unit for link in links for unit in link.units)
    while silent := wiring.silent(units):
        for link in links:
            if (trouble := link.transport.trouble) not in ("", CONGESTED, FLOODED, UNANSWERED):
                raise BenchError.at(f"link {link.name}", trouble)
        if time.monotonic() > deadline:
            link = min((each for each in links if each.units & silent), key=_signs_of_life)
            cause = f"no answer from {silent} in {patience_s:g} s: {_why_silent(link)}"
            raise BenchError.at(f"link {link.name}", cause)
        exchange(links, now_s, step_s)


def rejections(link: Link) -> str:
    """Such as `3 bad_crc, 1 bad_counter`; empty if no frame has been rejected."""
    counts = link.codec.counts().items()
    return ", ".join(f"{count} {key}" for key, count in counts if key.startswith("bad_") and count)


def _await_model(link: Link, step_s: float, patience_s: float) -> None:
    """A model answers from its first step, so it must not miss the first frames."""
    deadline = time.monotonic() + patience_s
    while link.trouble:
        if link.transport.trouble or time.monotonic() > deadline:
            cause = link.transport.trouble or f"its model has not started in {patience_s:g} s"
            raise BenchError.at(f"link {link.name}", cause)
        exchange([link], 0.0, step_s)


def _signs_of_life(link: Link) -> tuple[bool, bool, int]:
    is_mute = all(flow.from_bench for flow in link.codec.flows())
    return not link.trouble, is_mute, link.codec.counts()["received"]


def _why_silent(link: Link) -> str:
    if rejected := rejections(link):
        return f"frames were rejected ({rejected})"
    if link.transport.garbage:
        settings = (
            "the header and the addresses"
            if link.medium == "udp"
            else "the bit rate and the framing"
        )
        return f"garbage arrived; check {settings}"
    if link.medium == "modbus":
        advice = "a master must write every input in every cycle"
        return f"{link.trouble or advice}; check the wiring, the settings and the device's address"
    if link.medium == "fmu" and not link.trouble:
        return "its model steps, but what it says is not valid"
    if link.paced and not link.trouble:
        return (
            "check the wiring, the power and the units' numbers. A unit that runs in lock-step "
            "waits for Step, and needs lock_step: true on its link"
        )
    return link.trouble or "check the wiring, the power and the units' numbers"
