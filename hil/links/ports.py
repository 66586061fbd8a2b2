"""Streams of bytes that never wait: serial ports, pseudo-terminals and pipes in memory."""

import contextlib
import os
import select
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import serial

from hil.links.transport import POLL_S, LinkDown

SOCKET_URL = "socket://"
READ_BYTES = 4000  # in one tick; just under what a terminal hands over at once


class Port(ABC):
    """A stream of bytes. Failures are raised as `OSError`, of which pyserial's are a kind."""

    may_block = False

    @abstractmethod
    def read(self) -> bytes: ...

    @abstractmethod
    def write(self, data: bytes) -> int:
        """Write what there is room for, and return how many bytes that was."""

    @abstractmethod
    def close(self) -> None: ...

    def wait(self, seconds: float) -> None:
        time.sleep(min(seconds, POLL_S))


class MemoryPort(Port):
    def __init__(self, incoming: bytearray, outgoing: bytearray) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def read(self) -> bytes:
        data = bytes(self._incoming)
        self._incoming.clear()
        return data

    def write(self, data: bytes) -> int:
        self._outgoing += data
        return len(data)

    def close(self) -> None:
        self._incoming.clear()


class DescriptorPort(Port):
    """A port on a file descriptor, since pyserial's own `write` spins while a port is full."""

    def __init__(self, descriptor: int, close: Callable[[], None]) -> None:
        self._descriptor, self._close = descriptor, close
        self._has_woken = False  # so that lock-step does not ask twice in each turn
        os.set_blocking(descriptor, False)

    def read(self) -> bytes:
        has_woken, self._has_woken = self._has_woken, False
        # An idle terminal reads as empty, just as an unplugged one does.
        if not (has_woken or self._is_readable(0)):
            return b""
        try:
            if data := os.read(self._descriptor, READ_BYTES):
                return data
        except BlockingIOError:
            return b""
        raise OSError("the far end has gone")

    def write(self, data: bytes) -> int:
        try:
            return os.write(self._descriptor, data)
        except BlockingIOError:
            return 0

    def close(self) -> None:
        self._close()

    def wait(self, seconds: float) -> None:
        self._has_woken = self._is_readable(seconds)

    def _is_readable(self, within_s: float) -> bool:
        return bool(select.select([self._descriptor], [], [], within_s)[0])


class PseudoTerminal(DescriptorPort):
    """A new pseudo-terminal at `path`. Both ends are held open, so units may come and go."""

    def __init__(self) -> None:
        if os.name != "posix":
            raise LinkDown("this system has no pseudo-terminals")
        import tty

        near, self._far = os.openpty()
        tty.setraw(self._far)
        self.path = os.ttyname(self._far)
        super().__init__(near, lambda: os.close(near))

    def close(self) -> None:
        os.close(self._far)
        super().close()


class StandardStreams(DescriptorPort):
    """A pair of sockets, whose `far` end becomes a program's standard input and output.

    A turn of lock-step takes about a third of the time that it takes on a pseudo-terminal.
    """

    path = "-"

    def __init__(self) -> None:
        if os.name != "posix":
            raise LinkDown("this system cannot give a program a socket as its standard streams")
        near, self.far = socket.socketpair()
        super().__init__(near.fileno(), near.close)

    def close(self) -> None:
        self.far.close()
        super().close()


class PyserialPort(Port):
    """A port with no descriptor: `rfc2217://`, `loop://`, and any port on Windows."""

    may_block = True

    def __init__(self, port: serial.Serial) -> None:
        self._port = port

    def read(self) -> bytes:
        waiting = READ_BYTES if self._port.timeout == 0 else self._port.in_waiting
        return self._port.read(min(waiting, READ_BYTES))

    def write(self, data: bytes) -> int:
        self._port.write(data)
        return len(data)

    def close(self) -> None:
        self._port.close()


def open_port(url: str, baud: int, parity: str = "none", stop_bits: int = 1) -> Port:
    """Open a serial device or a pyserial URL. Raises `LinkDown`.

    No `write_timeout` is asked for, because `rfc2217://` refuses one.
    A socket cannot say how many bytes are waiting, so it is read with no time-out instead.
    """
    timeout_s = 0 if url.lower().startswith(SOCKET_URL) else 0.01
    try:
        port = serial.serial_for_url(
            url,
            baud,
            parity=parity[0].upper(),
            stopbits=stop_bits,
            timeout=timeout_s,
            exclusive=True,
        )
    except Exception as error:  # each kind of URL fails in its own way
        raise LinkDown(f"cannot open {url}: {_reason(error)}") from error
    _send_promptly(port)
    with contextlib.suppress(OSError):
        if os.name == "posix":
            return DescriptorPort(port.fileno(), port.close)
    return PyserialPort(port)


def _send_promptly(port: serial.Serial) -> None:
    """Turn off buffering: an FTDI adapter holds bytes for up to 16 ms, and TCP for up to 40."""
    if connection := getattr(port, "_socket", None):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with contextlib.suppress(AttributeError, NotImplementedError, ValueError):  # most lack the mode
        port.set_low_latency_mode(True)


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno:
        busy = isinstance(error.__context__, BlockingIOError)
        return "another program has it open" if busy else os.strerror(error.errno).lower()
    return str(error)
