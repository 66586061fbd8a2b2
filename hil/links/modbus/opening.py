"""Checking a Modbus link's mapping against its role, and opening it."""

import socket
from collections.abc import Iterator

from hil.links.linksetup import LinkSetup
from hil.links.modbus.image import Image
from hil.links.modbus.line import ModbusLine, Rtu
from hil.links.modbus.master import Master, scan_s
from hil.links.modbus.points import from_zero, misplaced, unsafe_when_dead
from hil.links.modbus.slave import Slave
from hil.links.ports import Port
from hil.links.sockets import bound, connect
from hil.links.transport import Transport
from hil.protocol.mapping import Mapping
from railmodel.errors import Problem
from railmodel.reading import warn


def open_modbus(setup: LinkSetup, port: Port | None) -> Transport:
    """Open a master or a slave, on a serial `port` or else TCP. It needs polling between ticks."""
    spec, image = setup.spec, _image(setup)
    line = ModbusLine(port, Rtu(spec.byte_s), spec.role == "slave") if port else None
    if spec.role == "master":
        return Master(line or ModbusLine(connect(spec.far_end), None, False), image, spec.poll_s)
    server = None if line else bound(spec.near_end, socket.SOCK_STREAM)
    return Slave(image, spec.device, line, server)


def line_load(setup: LinkSetup) -> dict[str, float]:
    """The share of a serial line that a master's scans take."""
    if not ((spec := setup.spec).port and spec.role == "master"):
        return {}
    return {"baud": scan_s(_image(setup), Rtu(spec.byte_s)) / spec.poll_s}


def problems(setup: LinkSetup, mapping: Mapping) -> Iterator[Problem]:
    """What is wrong with a Modbus mapping. Warns of signals that are unsafe when de-energised."""
    spec, is_bench = setup.spec, setup.end == "bench"
    places = {entry.name: ("messages", index) for index, entry in enumerate(mapping.spec.messages)}
    said, master_is_bench = set(), (spec.role == "master") == is_bench
    for addressed, name, cause in misplaced(setup.carriers, spec.device, master_is_bench):
        if (place := (*places[addressed.carrier.entry.name], "signals", name)) not in said:
            said.add(place)
            yield mapping.problem(place, cause)
    for carrier in mapping.carriers:
        least_s = 2 * (spec.delay_s + carrier.debounce_s)
        if carrier.from_bench != is_bench and carrier.timeout_s < least_s:
            cause = f"would time out in {carrier.timeout_s:g} s, too soon for poll_s and debounce_s"
            advice = f"give a timeout_s of {least_s:g} or more"
            yield mapping.problem(places[carrier.entry.name], f"{cause}; {advice}")
        for name, how in carrier.entry.signals.items():
            if (address := from_zero(how)) is not None:
                cause = f"looks like a reference number; if so, its address is {address}"
                warn(mapping.problem((*places[carrier.entry.name], "signals", name), cause))
        if unsafe := ", ".join(unsafe_when_dead(carrier)):
            cause = f"says {unsafe} when it is de-energised, which is not the safe side"
            warn(mapping.problem(places[carrier.entry.name], f"{cause}; check the polarity"))


def _image(setup: LinkSetup) -> Image:
    return Image(setup.carriers, setup.end, setup.spec.device)
