"""From a link of a bench file to an open transport."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hil.links.adapters import adapter_of
from hil.links.background import Background, Reconnecting
from hil.links.benchfile import PTY, LinkSpec
from hil.links.canbus import CanTransport, open_bus
from hil.links.ports import PseudoTerminal, open_port
from hil.links.program import Program
from hil.links.slcan_adapter import SlcanTransport
from hil.links.stream import StreamTransport
from hil.links.transport import LinkDown, Transport
from hil.protocol import slcan
from hil.protocol.framing import Framing, SerialFraming
from hil.protocol.plugins import load_plugin
from railmodel.errors import BenchError

MakeFraming = Callable[[], Framing]


def framing_of(spec: LinkSpec, folder: Path) -> MakeFraming | None:
    """None for a link that is no stream of bytes."""
    if spec.is_slcan:
        return partial(slcan.SlcanFraming, spec.fd, bool(spec.data_bitrate))
    if spec.type == "can":
        return None
    return load_plugin(spec.framing, Framing, folder) if spec.framing else SerialFraming


def open_transport(
    spec: LinkSpec,
    framing: MakeFraming | None,
    folder: Path,
    tell: Callable[[str], None],
    classic: frozenset[tuple[int, bool]] = frozenset(),
) -> Transport:
    """A transport that opens itself again whenever it is lost."""
    with losing(spec):
        return Reconnecting(partial(open_once, spec, framing, folder, tell, classic))


def open_once(
    spec: LinkSpec,
    framing: MakeFraming | None,
    folder: Path,
    tell: Callable[[str], None],
    classic: frozenset[tuple[int, bool]] = frozenset(),
) -> Transport:
    """`tell` is given the path of a new pseudo-terminal that the user has to connect to.

    `classic` has the (identifier, extended) of each frame that a CAN FD link sends as classic CAN.
    """
    if spec.is_slcan:
        framing = partial(slcan.SlcanFraming, spec.fd, bool(spec.data_bitrate), classic)
    transport, address = _open_stream(spec, framing()) if framing else _open_can(spec, classic)
    if spec.is_slcan and spec.bitrate in slcan.DOUBTFUL_BITRATES:
        tell(f"link {spec.name}: slcan adapters differ on whether S7 is 750 or 800 kbit/s")
    if spec.command:
        command = [word.replace("{port}", address) for word in spec.command]
        return Program(transport, command, folder)
    if spec.address == PTY:
        tell(f"link {spec.name} is at {address}")
    return transport


@contextmanager
def losing(spec: LinkSpec) -> Iterator[None]:
    """Makes a fault of the bench of a link that is down."""
    try:
        yield
    except LinkDown as error:
        raise BenchError.at(f"link {spec.name}", str(error)) from error


def _open_stream(spec: LinkSpec, framing: Framing) -> tuple[Transport, str]:
    port = (
        PseudoTerminal()
        if spec.address == PTY
        else open_port(spec.address, spec.baud, spec.parity, spec.stop_bits)
    )
    transport = (
        SlcanTransport(port, framing, slcan.opening(spec.bitrate, spec.data_bitrate))
        if spec.is_slcan
        else StreamTransport(port, framing)
    )
    address = port.path if isinstance(port, PseudoTerminal) else spec.address
    return Background(transport, not spec.lock_step) if port.may_block else transport, address


def _open_can(spec: LinkSpec, classic: frozenset[tuple[int, bool]]) -> tuple[Transport, str]:
    settings = spec.model_dump(include={"fd", "data_bitrate"}, exclude_defaults=True)
    settings |= {"bitrate": spec.bitrate, **spec.options}
    if timing := spec.bit_timing():
        settings["timing"] = timing
    adapter, bus = (
        adapter_of(spec.interface),
        open_bus(spec.interface or "", spec.address, settings),
    )
    transport = CanTransport(
        bus, spec.fd, bool(spec.data_bitrate), adapter=adapter, classic=classic
    )
    return transport if adapter.polled else Background(transport, not spec.lock_step), spec.address
