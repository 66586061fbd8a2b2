"""Opens the links to external units, and waits for the units to answer."""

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


def connect_external(bench: Bench, setups: list[LinkSetup], tell: Tell) -> None:
    """Open the external units' links, all before waiting for any, so that they start together."""
    if not all(setup.spec.lock_step for setup in setups):
        rehearse(bench.layout)
    links = {}
    for setup in setups:
        codec = setup.codec(bench.wiring, setup.units, "bench", bench.now_s)
        links[setup] = open_link(setup, codec, bench.step_s, tell)
        bench.connect(links[setup], setup.units, external=True)
    for setup in (setup for setup in setups if setup.model):
        _await_model(links[setup], bench.step_s, setup.spec.start_timeout_s)
    if links:
        bench.advance(1)  # so that there is something to tell the units
    for group in groups(setups):
        patience_s = max(setup.spec.start_timeout_s for setup in group)
        await_units([links[s] for s in group], bench.wiring, bench.now_s, bench.step_s, patience_s)


def open_link(setup: LinkSetup, codec: Codec, step_s: float, tell: Tell) -> Link:
    spec = setup.spec
    parts = spec.name, codec, open_transport(setup, tell), spec.type, spec.fd
    if spec.lock_step:
        link: Link = LockStepLink(*parts, step_s=step_s, patience_s=spec.start_timeout_s)
    else:
        link = Link(*parts)
        link.paced, link.delay_s = True, spec.delay_s
    link.units, link.fresh = setup.units, spec.lock_step and bool(spec.command)
    link.can_garble = setup.framing is not None and not spec.framing
    link.fixed_step = bool(setup.model and setup.model.fixed_step)
    return link


def exchange(links: Sequence[Link], now_s: float, step_s: float) -> None:
    """Run one tick of some links, while the bench's own clock stands at `now_s`."""
    for link in links:
        if isinstance(link, LockStepLink) and not link.in_step:
            link.transport.wait(step_s)
            link.ping_if_due()
        else:
            link.ahead_s = round(link.ahead_s + step_s, 9)
            link.receive(now_s)
            link.send(now_s)
    if links[0].paced:
        time.sleep(step_s)


def await_units(
    links: Sequence[Link], wiring: Wiring, now_s: float, step_s: float, patience_s: float
) -> None:
    """Wait until every unit answers. Silence is a bench fault, as it shows nothing of the unit."""
    deadline = time.monotonic() + patience_s
    units = Units.gather(unit for link in links for unit in link.units)
    while silent := wiring.silent(units):
        for link in links:
            if (failure := link.transport.failure) not in ("", CONGESTED, FLOODED, UNANSWERED):
                raise BenchError.at(f"link {link.name}", failure)
        if time.monotonic() > deadline:
            link = min((each for each in links if each.units & silent), key=_responsiveness)
            cause = f"no answer from {silent} in {patience_s:g} s: {_why_silent(link)}"
            raise BenchError.at(f"link {link.name}", cause)
        exchange(links, now_s, step_s)


def rejections(link: Link) -> str:
    """Returns the rejected frames, such as `3 bad_crc, 1 bad_counter`; empty if there are none."""
    counts = link.codec.counts().items()
    return ", ".join(f"{count} {key}" for key, count in counts if key.startswith("bad_") and count)


def _await_model(link: Link, step_s: float, patience_s: float) -> None:
    """Wait for a model to start. It answers from its first step, so it must miss no frame."""
    deadline = time.monotonic() + patience_s
    while link.failure:
        if link.transport.failure or time.monotonic() > deadline:
            cause = link.transport.failure or f"its model has not started in {patience_s:g} s"
            raise BenchError.at(f"link {link.name}", cause)
        exchange([link], 0.0, step_s)


def _responsiveness(link: Link) -> tuple[bool, bool, int]:
    is_mute = all(flow.from_bench for flow in link.codec.flows())
    return not link.failure, is_mute, link.codec.counts()["received"]


def _why_silent(link: Link) -> str:
    if rejected := rejections(link):
        return f"frames were rejected ({rejected})"
    if link.transport.garbage:
        if link.medium == "udp":
            return "garbage arrived; check the header and the addresses"
        return "garbage arrived; check the bit rate and the framing"
    if link.medium == "modbus":
        advice = "a master must write every input in every cycle"
        return f"{link.failure or advice}; check the wiring, the settings and the device's address"
    if link.medium == "fmu" and not link.failure:
        return "its model steps, but what it says is not valid"
    advice = "check the wiring, the power and the units' numbers"
    if link.paced:
        advice += ". A unit that runs in lock-step waits for Step, "
        advice += "and needs lock_step: true on its link"
    return link.failure or advice
