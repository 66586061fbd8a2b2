"""Addresses on a network, and TCP connections as ports that never wait."""

import os
import socket
from ipaddress import AddressValueError, IPv4Address
from typing import NamedTuple

from hil.links.ports import READ_BYTES, Port
from hil.links.transport import LinkDown

LOOPBACK = "127.0.0.1"
_CONNECT_S = 2.0


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        return IPv4Address(self.host).is_loopback


def read_endpoint(text: str, port: int = 1) -> Endpoint:
    """Parse `10.0.0.5:502`, or either part alone, with no name look-up. Raises `ValueError`."""
    host, _, number = (":" * text.isdecimal() + text.strip()).partition(":")
    try:
        address = IPv4Address(LOOPBACK if host.lower() in ("", "localhost") else host)
    except AddressValueError:
        raise ValueError("must be an IPv4 address and a port, such as 192.168.1.20:502") from None
    if address.is_multicast or address.packed == b"\xff" * 4:
        raise ValueError("must be the address of one device; the bench has no multicast")
    if number and not (number.isascii() and number.isdecimal() and 0 < int(number) < 1 << 16):
        raise ValueError("must have a port from 1 to 65535")
    return Endpoint(str(address), int(number or port))


class SocketPort(Port):
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connection = connection

    def read(self) -> bytes:
        try:
            if data := self._connection.recv(READ_BYTES):
                return data
        except BlockingIOError:
            return b""
        raise OSError("the far end has gone")

    def write(self, data: bytes) -> int:
        try:
            return self._connection.send(data)
        except BlockingIOError:
            return 0

    def close(self) -> None:
        self._connection.close()


def connect(remote: Endpoint) -> SocketPort:
    try:
        return SocketPort(socket.create_connection(remote, _CONNECT_S))
    except OSError as error:
        raise LinkDown(f"cannot connect to {remote}: {reason(error)}") from error


def bound(local: Endpoint, kind: socket.SocketKind) -> socket.socket:
    """A non-blocking socket, bound to an address that no other can share."""
    made = socket.socket(socket.AF_INET, kind)
    try:
        if kind == socket.SOCK_STREAM and os.name == "posix":  # or the last run's port would linger
            made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.bind(local)
        if kind == socket.SOCK_STREAM:
            made.listen()
    except OSError as error:
        made.close()
        raise LinkDown(f"cannot listen on {local}: {reason(error)}") from error
    made.setblocking(False)
    return made


def reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
