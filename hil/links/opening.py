"""From a link of a bench file to an open transport."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hil.links.background import Background, Reconnecting
from hil.links.benchfile import PTY, LinkSpec
from hil.links.canbus import NEVER_BLOCKING, CanTransport, open_bus
from hil.links.ports import PseudoTerminal, open_port
from hil.links.program import Program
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
    spec: LinkSpec, framing: MakeFraming | None, folder: Path, tell: Callable[[str], None]
) -> Transport:
    """A transport that opens itself again whenever it is lost."""
    with losing(spec):
        return Reconnecting(partial(open_once, spec, framing, folder, tell))


def open_once(
    spec: LinkSpec, framing: MakeFraming | None, folder: Path, tell: Callable[[str], None]
) -> Transport:
    """`tell` is given the path of a new pseudo-terminal that the user has to connect to."""
    transport, address = _open_stream(spec, framing()) if framing else _open_can(spec)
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
    port = PseudoTerminal() if spec.address == PTY else open_port(spec.address, spec.baud)
    commands = (
        (slcan.opening(spec.bitrate, spec.data_bitrate), slcan.CLOSE) if spec.is_slcan else ()
    )
    transport = StreamTransport(port, framing, *commands)
    address = port.path if isinstance(port, PseudoTerminal) else spec.address
    return Background(transport) if port.may_block else transport, address


def _open_can(spec: LinkSpec) -> tuple[Transport, str]:
    settings = spec.model_dump(include={"fd", "data_bitrate"}, exclude_defaults=True)
    settings |= {"bitrate": spec.bitrate, **spec.options}
    bus = open_bus(spec.interface or "", spec.address, settings)
    transport = CanTransport(bus, spec.fd, bool(spec.data_bitrate))
    return transport if spec.interface in NEVER_BLOCKING else Background(transport), spec.address
