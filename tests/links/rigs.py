"""The far end of every kind of link, with the means to break it. Nothing leaves this computer."""

import contextlib
import errno
import functools
import os
import socket
import threading
import time
import uuid
from pathlib import Path

import can
from can.interfaces.virtual import VirtualBus

from hil.bench.bench import Bench
from hil.links import udp
from hil.links.benchfile import BenchFile, BenchSpec
from hil.links.canbus import CanTransport
from hil.links.ports import DescriptorPort, PseudoTerminal
from hil.links.resolving import resolve_links
from hil.links.sockets import Endpoint
from hil.links.stream import StreamTransport
from hil.links.transport import LinkDown
from hil.links.unit import UnitServer
from hil.plant.service import Service
from hil.protocol.datagrams import HEADERS
from hil.protocol.frame import Frame
from hil.protocol.framing import SerialFraming
from hil.protocol.slcan import SlcanFraming
from hil.runs.plans import open_layout

PLAN = "example:two-stations-published"
PATIENCE_S = 60  # only ever used up by a test that is failing
STRANGER = Frame(0x1ABCDEF, bytes(8))


@functools.cache
def layout():
    return open_layout(PLAN)


def new_bench(step_s=0.05):
    bench = Bench(layout(), [Service()], step_s)
    bench.events = []
    bench.on_event.append(bench.events.append)
    return bench


def bench_file(*links, **more):
    return BenchFile(BenchSpec(links=[{"name": "unit", **link} for link in links], **more))


def setup_of(link):
    return resolve_links(bench_file(link), new_bench().every_unit)[0]


def free_port(kind):
    with socket.socket(type=kind) as finder:
        finder.bind(("127.0.0.1", 0))
        return finder.getsockname()[1]


def until(condition, work=lambda: None):
    deadline = time.monotonic() + PATIENCE_S
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        work()
        time.sleep(0.0002)
    return outcome


@contextlib.contextmanager
def in_thread(work):
    """Runs `work(stopped)` beside the block."""
    stop = threading.Event()
    thread = threading.Thread(target=work, args=[stop.is_set], daemon=True)
    thread.start()
    try:
        yield stop
    finally:
        stop.set()
        thread.join(PATIENCE_S)


def serving(link, transport):
    """Emulated units at the far end, in a thread."""
    server = UnitServer(layout(), {setup_of(link): transport}, 0.01)

    def serve(stopped):
        with contextlib.suppress(LinkDown):
            server.serve(stopped)

    return in_thread(serve)


class StreamRig:
    framing = SerialFraming

    def attach(self, port):
        self.port, self.far = port, StreamTransport(port, self.framing())

    def opened(self):
        """Called once the bench has opened its end."""

    def jam(self):
        """A stream jams by itself when nobody reads it."""

    def noise(self):
        self.port.write(b"\x07\xff\x01T12\x00\r\xfe")

    def babble(self):
        self.port.write(self.framing().encode([STRANGER]) * 400)

    def close(self):
        if self.far:
            self.far.close()
        self.far = None


class Device(StreamRig):
    """A terminal behind a name that comes and goes, as a USB adapter's does."""

    def __init__(self, folder, slcan=False):
        self.path = Path(folder) / "ttyUSB0"
        self.framing = SlcanFraming if slcan else SerialFraming
        self.keys = {"type": "serial", "port": str(self.path)}
        if slcan:
            self.keys = {"type": "can", "interface": "slcan", "channel": str(self.path)}
        self.plug()

    def plug(self):
        self.attach(PseudoTerminal())
        self.path.symlink_to(self.port.path)

    def unplug(self):
        self.path.unlink()
        self.close()


class Socket(StreamRig):
    """A terminal server."""

    def __init__(self):
        self.server = socket.create_server(("127.0.0.1", 0))
        self.server.settimeout(PATIENCE_S)
        self.keys = {"type": "serial", "port": f"socket://127.0.0.1:{self.server.getsockname()[1]}"}

    def plug(self):
        self.connection, _ = self.server.accept()
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.attach(DescriptorPort(self.connection.fileno(), self.connection.close))

    opened = plug

    def unplug(self):
        super().close()

    def close(self):
        super().close()
        self.server.close()


class Network:
    """UDP on loopback, through a socket that can fail as one does whose cable is pulled."""

    def __init__(self, monkeypatch, header):
        rig, bound, self.error = self, udp.bound, 0
        ours, theirs = (Endpoint("127.0.0.1", free_port(socket.SOCK_DGRAM)) for _ in range(2))
        self.keys = {"type": "udp", "header": header, "listen": str(ours), "remote": str(theirs)}
        self.far, self._ours = udp.UdpTransport(theirs, ours, HEADERS[header]([])), ours

        class Failing(socket.socket):
            def sendto(self, *arguments):
                if rig.error:
                    raise OSError(rig.error, os.strerror(rig.error))
                return super().sendto(*arguments)

        def failing(*arguments):
            if rig.error == errno.ENETUNREACH:
                raise LinkDown("cannot assign requested address")
            made = Failing(fileno=bound(*arguments).detach())
            made.setblocking(False)
            return made

        monkeypatch.setattr(udp, "bound", failing)

    def opened(self):
        pass

    def plug(self):
        self.error = 0

    def unplug(self):
        self.error = errno.ENETUNREACH

    def jam(self, jammed=True):
        self.error = errno.EAGAIN * jammed

    def noise(self):
        self.far._socket.sendto(b"\x07\xff", self._ours)

    def babble(self):
        self.far.send([STRANGER] * 220)

    def close(self):
        self.far.close()


class Adapter:
    """python-can's virtual bus in place of a driver, failing in the ways that SocketCAN does."""

    def __init__(self, monkeypatch, interface, fd=False):
        rig, channel = self, str(uuid.uuid4())
        self.plugged, self.jammed, self.settings = True, False, None

        class Driver(VirtualBus):
            def __init__(self, *_, **settings):
                rig.settings = settings
                rig.check()
                super().__init__(channel, protocol=can.CanProtocol.CAN_FD)

            def send(self, msg, timeout=None):
                rig.check()
                if rig.jammed:
                    raise can.CanOperationError("Failed to transmit", errno.ENOBUFS)
                super().send(msg, timeout)

            def _recv_internal(self, timeout):
                rig.check()
                return super()._recv_internal(timeout)

            def shutdown(self):
                super().shutdown()
                rig.check()

        monkeypatch.setattr(can, "Bus", Driver)
        self.keys = {"type": "can", "interface": interface, "channel": "can0", "fd": fd}
        self.bus = VirtualBus(channel)
        self.far = CanTransport(self.bus, fd)

    def check(self):
        if not self.plugged:
            raise can.CanOperationError("Network is down", errno.ENETDOWN)

    def opened(self):
        pass

    def plug(self):
        self.plugged = True

    def unplug(self):
        self.plugged = False

    def jam(self, jammed=True):
        self.jammed = jammed

    def noise(self):
        self.bus.send(can.Message(is_error_frame=True))
        self.bus.send(can.Message(arbitration_id=0x10001, dlc=8, data=b"\1\2"))

    def babble(self):
        self.far.send([STRANGER] * 1200)

    def close(self):
        self.far.close()
