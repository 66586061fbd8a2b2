"""The settings of a serial port, and a terminal server on a system such as Windows."""

import contextlib
import select
import socket
import termios
from types import SimpleNamespace

import pytest
from pydantic import ValidationError

from hil.links import ports
from tests.links.ends import opened
from tests.links.rigs import PATIENCE_S, setup_of

FORMAT_BITS = termios.PARENB | termios.PARODD | termios.CSTOPB


def test_a_socket_is_read_in_bulk_where_it_has_no_descriptor(monkeypatch):
    monkeypatch.setattr(ports, "os", SimpleNamespace(name="nt"))
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        with contextlib.closing(ports.open_port(url, 115_200)) as port, server.accept()[0] as far:
            assert (port.may_block, port.read()) == (True, b"")
            far.sendall(bytes(range(200)))
            assert select.select([port._port], [], [], PATIENCE_S)[0]
            assert port.read() == bytes(range(200))
            far.close()
            assert select.select([port._port], [], [], PATIENCE_S)[0]
            with pytest.raises(OSError, match="disconnected"):
                port.read()


@pytest.mark.parametrize(
    ("keys", "bits"),
    [
        ({}, 0),
        ({"parity": "even"}, termios.PARENB),
        ({"parity": "odd"}, termios.PARENB | termios.PARODD),
        ({"stop_bits": 2}, termios.CSTOPB),
    ],
)
def test_parity_and_stop_bits_reach_the_terminal(device, monkeypatch, keys, bits):
    """A pseudo-terminal keeps no parity, so what it is asked for is looked at."""
    asked = []
    monkeypatch.setattr(termios, "tcsetattr", lambda _, __, settings: asked.append(settings[2]))
    with opened({**device.keys, **keys}):
        assert asked[-1] & FORMAT_BITS == bits


@pytest.mark.parametrize(
    ("keys", "bits_a_byte"),
    [({"parity": "even"}, 11), ({"stop_bits": 2}, 11), ({"parity": "odd", "stop_bits": 2}, 12)],
)
def test_parity_and_stop_bits_count_in_the_load(keys, bits_a_byte):
    link = {"type": "serial", "port": "/dev/unopened", "trains": 1}
    share = setup_of({**link, **keys}).loads["baud"] / setup_of(link).loads["baud"]
    assert share == pytest.approx(bits_a_byte / 10)


@pytest.mark.parametrize("port", ["pty", "socket://127.0.0.1:1"])
@pytest.mark.parametrize("keys", [{"parity": "even"}, {"stop_bits": 2}])
def test_they_are_refused_where_they_cannot_be_set(port, keys):
    with pytest.raises(ValidationError, match="cannot be set through"):
        setup_of({"type": "serial", "port": port, "trains": 1, **keys})
