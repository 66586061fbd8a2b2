"""Frames over UDP, to and from one device."""

import contextlib
import errno
import select
import socket
from collections.abc import Sequence

from hil.links.sockets import Endpoint, bound, reason
from hil.links.transport import LinkDown, Transport
from hil.protocol.datagrams import Header
from hil.protocol.frame import Frame

MOST_DATAGRAMS_A_TICK = 200
_LONGEST = 2048
_BUFFER_BYTES = 1 << 20


class UdpTransport(Transport):
    """Frames in datagrams. Only those from `remote`'s host count, from whichever port."""

    def __init__(self, local: Endpoint, remote: Endpoint, header: Header) -> None:
        self._socket, self._remote, self._header = bound(local, socket.SOCK_DGRAM), remote, header
        with contextlib.suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)

    def send(self, frames: Sequence[Frame]) -> None:
        try:
            for frame in frames:
                self._socket.sendto(self._header.wrap(frame), self._remote)
            self._congested = False
        except OSError as error:
            self._congested = isinstance(error, BlockingIOError) or error.errno == errno.ENOBUFS
            if not self._congested:
                raise LinkDown(f"cannot send to {self._remote}: {reason(error)}") from error

    def receive(self) -> list[Frame]:
        frames, count = [], 0
        while count < MOST_DATAGRAMS_A_TICK:
            count += 1
            try:
                datagram, (host, _) = self._socket.recvfrom(_LONGEST)
                if host != self._remote.host:
                    raise ValueError("from a stranger")
                if frame := self._header.unwrap(datagram):
                    frames.append(frame)
            except BlockingIOError:
                break
            except ConnectionResetError:  # how Windows says that nobody was listening
                continue
            except ValueError:
                self.garbage += 1
            except OSError as error:
                raise LinkDown(f"cannot receive: {reason(error)}") from error
        self._note_read(count == MOST_DATAGRAMS_A_TICK)
        return frames

    def wait(self, seconds: float) -> None:
        select.select([self._socket], [], [], seconds)

    def close(self) -> None:
        self._socket.close()
