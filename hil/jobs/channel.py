"""Messages between the bench and a side process. The bench's end never has to wait."""

import os
import pickle
import select
import signal
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

Message = tuple[Any, ...]  # a name, and its arguments
MOST_WAITING_BYTES = 8 << 20
_LENGTH = struct.Struct("<I")
_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_GRACE_S = 2.0


class MessageChannel:
    """One end of a private pair of sockets, with a bounded queue before it."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.socket = connection
        self.closed = False  # the other end has gone
        self._outgoing, self._incoming = bytearray(), bytearray()

    @property
    def waiting_bytes(self) -> int:
        return len(self._outgoing)

    def put(self, *message: Any, room: int = MOST_WAITING_BYTES) -> bool:
        """Queue a message, unless more than `room` bytes are waiting. Says whether it did."""
        if self.closed or len(self._outgoing) > room:
            return False
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._outgoing += _LENGTH.pack(len(data))
        self._outgoing += data
        return True

    def flush(self) -> None:
        """Hand over as much as the other end has room for."""
        try:
            if self._outgoing:
                del self._outgoing[: self.socket.send(self._outgoing)]
        except BlockingIOError:
            pass
        except OSError:
            self.closed = True

    def drain(self, patience_s: float) -> bool:
        """Hand everything over, unless the other end takes nothing for `patience_s`."""
        while self._outgoing and not self.closed:
            if not select.select([], [self.socket], [], patience_s)[1]:
                return False
            self.flush()
        return not self.closed

    def receive(self, wait_s: float = 0.0) -> list[Message]:
        """The whole messages that have arrived."""
        if not select.select([self.socket], [], [], wait_s)[0]:
            return []
        try:
            data = self.socket.recv(1 << 18)
        except OSError:
            data = b""
        self.closed = not data
        self._incoming += data
        messages = []
        while len(self._incoming) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._incoming)[0]
            if len(self._incoming) < end:
                break
            messages.append(pickle.loads(self._incoming[_LENGTH.size : end]))
            del self._incoming[:end]
        return messages


class SideProcess(MessageChannel):
    """A process that runs a module, which calls `join_bench`. It imports nothing of its starter."""

    def __init__(self, module: str, settings: object, *sockets: socket.socket) -> None:
        near, far = socket.socketpair()
        super().__init__(near)
        lent = (far, *sockets)
        start = "import sys; sys.path.append(sys.argv[1]); __import__(sys.argv[2], fromlist='.')"
        python, environment = _interpreter()
        with far:
            self.process = subprocess.Popen(
                [python, "-P", "-c", f"{start}.main()", str(_SOURCE_ROOT), module],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=() if sys.platform == "win32" else [each.fileno() for each in lent],
                start_new_session=True,  # Ctrl-C is for the bench, which then ends us in order
            )
            handles = [_lend(each, self.process.pid) for each in lent]
        assert self.process.stdin
        with suppress(BrokenPipeError), self.process.stdin as pipe:
            pickle.dump(handles, pipe)
        self.put(settings)
        self.flush()

    def close(self) -> None:
        """Close the channel, which ends the process; kill it if that takes too long."""
        self.socket.close()
        try:
            self.process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            with suppress(subprocess.TimeoutExpired):  # it may be stuck on a dead disk
                self.process.wait(_GRACE_S)


def join_bench() -> tuple[MessageChannel, Any, list[Message], list[socket.socket]]:
    """In a side process: its channel, its settings, the first messages, and the sockets lent."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    connection, *sockets = map(_borrow, pickle.load(sys.stdin.buffer))
    channel = MessageChannel(connection)
    while not (messages := channel.receive(1.0)):
        if channel.closed:
            raise SystemExit
    return channel, messages[0][0], messages[1:], sockets


def _interpreter() -> tuple[str, dict[str, str] | None]:
    """The Python executable for a side process, and its environment.

    On Windows a virtual environment's python.exe only launches the real one. A socket is shared
    with one process alone, so the launcher is bypassed, as multiprocessing does.
    """
    if sys.platform == "win32":
        return sys._base_executable, os.environ | {"__PYVENV_LAUNCHER__": sys.executable}
    return sys.executable, None


def _lend(connection: socket.socket, pid: int) -> int | bytes:
    if sys.platform == "win32":
        return connection.share(pid)
    return connection.fileno()


def _borrow(handle: Any) -> socket.socket:
    if sys.platform == "win32":
        return socket.fromshare(handle)
    return socket.socket(fileno=handle)
