"""Applies link faults to links. A unit on `direct` has no frames, so it is given a link first."""

from collections.abc import Sequence

from hil.actions.base import Extent, Persistent
from hil.actions.threats import LinkFault
from hil.bench.bench import Bench
from hil.bench.tampering import Tamperer
from hil.links.link import Link
from hil.links.transport import memory_pair
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import KINDS, UnitKind, Units

_LONG_AGO_S = 10.0  # a codec that started then has every message due at once


def impose_on_links(bench: Bench, extent: Extent, in_force: Sequence[Persistent]) -> None:
    faults = [(f, f.number(extent)) for f in in_force if isinstance(f, LinkFault)]
    for fault, number in faults:
        links = [link for link in bench.links if number in link.units.of(fault.kind)]
        for link in links or [_add_memory_link(bench, fault.kind, number)]:
            if not any(isinstance(each, Tamperer) for each in link.interceptors):
                link.interceptors.append(Tamperer(link, bench.seed))
    for tamperer in _tamperers(bench):
        tamperer.impose(faults)


def frames_tampered(bench: Bench, fault: LinkFault) -> int:
    return sum(tamperer.affected[fault] for tamperer in _tamperers(bench))


def _tamperers(bench: Bench) -> list[Tamperer]:
    return [i for link in bench.links for i in link.interceptors if isinstance(i, Tamperer)]


def _add_memory_link(bench: Bench, kind: UnitKind, number: int) -> Link:
    """Moves a unit to an in-memory link. It keeps its state and inputs, so it notices nothing."""
    values, now_s = bench.wiring.values.copy(), bench.now_s
    link = bench.emulate(
        f"of {KINDS[kind].owner} {number}",
        Units.gather([(kind, number)]),
        *memory_pair(),
        lambda wiring, units, end, start_s: NativeCodec(wiring, units, end, start_s - _LONG_AGO_S),
    )
    emulator = bench.emulators[-1]
    emulator.rack = emulator.rack._replace(units=bench.plant.world.units)
    bench.wiring.values[:] = emulator.wiring.values[:] = values
    for sender, receiver in ((link, emulator.link), (emulator.link, link)):
        sender.send(now_s)
        receiver.receive(now_s)
    bench.plant.rescan()
    return link
