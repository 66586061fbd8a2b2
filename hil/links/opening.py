"""From a link of a bench file to an open transport."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hil.links.adapters import adapter_of
from hil.links.background import Background, Reconnecting
from hil.links.canbus import CanTransport, open_bus
from hil.links.fmu.transport import FmuTransport
from hil.links.linksetup import LinkSetup, MakeFraming
from hil.links.linkspec import PTY, STDIO, LinkSpec
from hil.links.ports import Port, PseudoTerminal, StandardStreams, open_port
from hil.links.program import Program
from hil.links.slcan_adapter import SlcanTransport
from hil.links.stream import StreamTransport
from hil.links.transport import LinkDown, Transport
from hil.links.udp import UdpTransport
from hil.protocol import slcan
from hil.protocol.datagrams import HEADERS
from hil.protocol.framing import Framing, SerialFraming
from hil.protocol.plugins import load_plugin
from railmodel.errors import BenchError

Tell = Callable[[str], None]


def framing_of(spec: LinkSpec, folder: Path) -> MakeFraming | None:
    """What makes a link's framing; None for a link that is no stream of bytes."""
    if spec.is_slcan:
        return partial(slcan.SlcanFraming, spec.fd, bool(spec.data_bitrate))
    if spec.type != "serial":
        return None
    return load_plugin(spec.framing, Framing, folder) if spec.framing else SerialFraming


def open_transport(setup: LinkSetup, tell: Tell) -> Transport:
    """Open a link's transport, which reconnects whenever it is lost. Raises `BenchError`."""
    with as_bench_error(setup.spec):
        return Reconnecting(partial(open_once, setup, tell))


def open_once(setup: LinkSetup, tell: Tell) -> Transport:
    """Open a link's transport, with no reconnection. `tell` gets any new pseudo-terminal's path."""
    spec = setup.spec
    port = _open_port(spec) if spec.port or spec.is_slcan else None
    transport = _open_on(setup, port)
    address = port.path if isinstance(port, PseudoTerminal | StandardStreams) else spec.address
    if spec.is_slcan and spec.bitrate in slcan.DOUBTFUL_BITRATES:
        tell(f"link {spec.name}: slcan adapters differ on whether S7 is 750 or 800 kbit/s")
    if spec.command:
        command = [word.replace("{port}", address) for word in spec.command]
        stdio = port.far.fileno() if isinstance(port, StandardStreams) else None
        return Program(transport, command, setup.folder, stdio)
    if spec.address == PTY:
        tell(f"link {spec.name} is at {address}")
    return transport


@contextmanager
def as_bench_error(*specs: LinkSpec) -> Iterator[None]:
    """Turn a `LinkDown` inside the block into a `BenchError` that names the links."""
    try:
        yield
    except LinkDown as error:
        names = " or ".join(spec.name for spec in specs)
        raise BenchError.at(f"link {names}", str(error)) from error


def _open_port(spec: LinkSpec) -> Port:
    if spec.address == PTY:
        return PseudoTerminal()
    if spec.address == STDIO:
        return StandardStreams()
    return open_port(spec.address, spec.baud, spec.parity, spec.stop_bits)


def _open_on(setup: LinkSetup, port: Port | None) -> Transport:
    spec, paced = setup.spec, not setup.spec.lock_step
    if setup.model:
        return FmuTransport(spec, setup.model, setup.carriers)
    if spec.type == "udp" and spec.header:
        header = HEADERS[spec.header]([flow.frame for flow in setup.heard])
        return UdpTransport(spec.near_end, spec.far_end, header)
    if spec.type == "modbus":
        from hil.links.modbus.opening import open_modbus  # pymodbus is slow to import

        return Background(open_modbus(setup, port), paced)
    if port and setup.framing:
        transport = _slcan(setup, port) if spec.is_slcan else StreamTransport(port, setup.framing())
        return Background(transport, paced) if port.may_block else transport
    return _can(setup) if adapter_of(spec.interface).polled else Background(_can(setup), paced)


def _slcan(setup: LinkSetup, port: Port) -> Transport:
    spec = setup.spec
    framing = slcan.SlcanFraming(spec.fd, bool(spec.data_bitrate), setup.classic)
    return SlcanTransport(port, framing, slcan.opening(spec.bitrate, spec.data_bitrate))


def _can(setup: LinkSetup) -> Transport:
    spec, adapter = setup.spec, adapter_of(setup.spec.interface)
    settings = spec.model_dump(include={"fd", "data_bitrate"}, exclude_defaults=True)
    settings |= {"bitrate": spec.bitrate, **spec.options}
    if timing := spec.bit_timing():
        settings["timing"] = timing
    bus = open_bus(spec.interface or "", spec.address, settings)
    switch_rate = bool(spec.data_bitrate)
    return CanTransport(bus, spec.fd, switch_rate, adapter=adapter, classic=setup.classic)
