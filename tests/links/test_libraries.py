"""The ways of python-can and pyserial, and working with their own ends of a link."""

import contextlib
import socket
from types import SimpleNamespace

import can
import pytest
import serial
from serial import rfc2217

from hil.links import ports
from hil.links.background import Background
from hil.links.canbus import CanTransport, open_bus, virtual_pair
from hil.links.ports import PseudoTerminal, open_port
from hil.links.stream import StreamTransport, serial_pair
from hil.links.transport import CONGESTED, LinkDown
from hil.protocol.frame import Frame
from hil.protocol.framing import SerialFraming
from tests.links import ends
from tests.links.rigs import PATIENCE_S, Adapter, in_thread, until

FRAMES = [Frame(0x123, b"\xff\x00\r", False), Frame(0x123, bytes(range(8))), Frame(0, b"", False)]


def opened(tell=print, **keys):
    return ends.opened(keys, tell)


def received(transport, count):
    frames = []
    until(lambda: len(frames) >= count, lambda: frames.extend(transport.receive()))
    return frames


@pytest.mark.parametrize("pair", [virtual_pair, serial_pair])
def test_a_link_in_memory_delivers_a_whole_burst_at_once(pair):
    near, far = pair()
    with contextlib.closing(near), contextlib.closing(far):
        near.send(FRAMES * 500)
        assert (far.receive(), near.receive(), far.failure) == (FRAMES * 500, [], "")


@pytest.mark.parametrize("fd", [{}, {"fd": True}, {"fd": True, "data_bitrate": 2_000_000}])
def test_slcan_is_what_python_can_speaks(fd):
    said, frames = [], [*FRAMES, *[Frame(7, bytes(range(48)))] * bool(fd)]
    with opened(said.append, type="can", interface="slcan", channel="pty", **fd) as ours:
        path = said[0].split()[-1]
        with can.Bus(path, "slcan", sleep_after_open=0, ignore_config=True) as theirs:
            ours.send(frames)
            heard = [until(lambda: theirs.recv(0.01)) for _ in frames]
            assert [
                Frame(m.arbitration_id, bytes(m.data), m.is_extended_id) for m in heard
            ] == frames
            assert {(m.is_fd, m.bitrate_switch) for m in heard} == {(bool(fd), len(fd) == 2)}
            for message in heard:
                theirs.send(message)
            assert (received(ours, len(frames)), ours.garbage) == (frames, 0)


def test_an_slcan_adapter_is_put_on_the_bus_and_taken_off_it():
    with contextlib.closing(PseudoTerminal()) as adapter:
        with opened(type="can", interface="slcan", channel=adapter.path, bitrate=250_000) as ours:
            ours.receive()
        said = bytearray()
        until(lambda: said == b"C\rS5\rO\rC\r", lambda: said.extend(adapter.read()))


def test_settings_in_the_environment_are_ignored(monkeypatch):
    monkeypatch.setenv("CAN_CONFIG", '{"receive_own_messages": true}')
    with open_bus("virtual", "alone", {}) as bus:
        bus.send(can.Message())
        assert bus.recv(0) is None


def test_the_bench_files_settings_reach_the_driver_and_its_frames(monkeypatch):
    with contextlib.closing(Adapter(monkeypatch, "socketcan", fd=True)) as rig:
        with opened(**rig.keys, data_bitrate=2_000_000, options={"app_name": "x"}) as ours:
            ours.send([Frame(5, bytes(12), False)])
        message = rig.bus.recv(0)
    assert (message.is_fd, message.bitrate_switch, message.is_extended_id) == (True, True, False)
    rates = {"bitrate": 500_000, "data_bitrate": 2_000_000}
    assert rig.settings == {"ignore_config": True, "fd": True, "app_name": "x", **rates}


def test_a_burst_beyond_a_drivers_queue_waits_and_is_not_lost():
    near, far = (CanTransport(open_bus("virtual", "small", {"rx_queue_size": 10})) for _ in "ab")
    with contextlib.closing(near), contextlib.closing(far):
        near.send(FRAMES * 10)
        arrived = []
        for _ in range(3):
            arrived += far.receive()
            near.receive()
        assert (arrived, near.failure) == (FRAMES * 10, "")


def test_noise_that_a_driver_raises_is_garbage_and_anything_else_a_lost_adapter():
    errors = [ValueError("not hexadecimal"), KeyError("gone")]

    def recv(_):
        raise errors.pop(0)

    transport = CanTransport(SimpleNamespace(recv=recv))
    assert (transport.receive(), transport.garbage) == ([], 1)
    with pytest.raises(LinkDown, match="gone"):
        transport.receive()


def test_a_driver_that_blocks_does_not_hold_the_tick():
    near, _ = serial_pair()
    with in_thread(lambda _: None) as released:
        near.send = lambda _: released.wait(PATIENCE_S)
        transport = Background(near)
        until(lambda: transport.failure == CONGESTED, lambda: transport.send(FRAMES * 100))
        assert transport.receive() == []
    transport.close()


def test_a_port_with_no_descriptor():
    with opened(type="serial", port="loop://") as transport:
        transport.send(FRAMES)
        assert received(transport, 3) == FRAMES


def test_a_terminal_server_that_speaks_rfc_2217():
    def echo(stopped):
        with server.accept()[0] as connection, serial.serial_for_url("loop://") as port:
            manager = rfc2217.PortManager(port, SimpleNamespace(write=connection.sendall))
            while not stopped() and (data := connection.recv(1024)):
                connection.sendall(b"".join(manager.escape(b"".join(manager.filter(data)))))

    with socket.create_server(("127.0.0.1", 0)) as server, in_thread(echo):
        url = f"rfc2217://127.0.0.1:{server.getsockname()[1]}?timeout={PATIENCE_S}"
        with opened(type="serial", port=url) as transport:
            transport.send(FRAMES)
            assert received(transport, 3) == FRAMES


def test_bytes_are_not_held_back_by_tcp_or_by_an_adapter(monkeypatch):
    asked = []
    monkeypatch.setattr(serial.Serial, "set_low_latency_mode", lambda _, on: asked.append(on))
    with contextlib.closing(PseudoTerminal()) as terminal:
        open_port(terminal.path, 115_200).close()
    assert asked == [True]
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = serial.serial_for_url(f"socket://127.0.0.1:{server.getsockname()[1]}")
        ports._send_promptly(port)
        assert port._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        port.close()


def test_a_port_is_not_shared(device):
    with opened(**device.keys), pytest.raises(LinkDown, match="another program has it open"):
        open_port(str(device.path), 115_200)


def test_a_framing_that_fails_is_a_lost_link(device):
    broken = SerialFraming()
    broken.decode = lambda _: 1 / 0
    with contextlib.closing(StreamTransport(open_port(str(device.path), 9600), broken)) as ours:
        device.noise()
        with pytest.raises(LinkDown, match="ZeroDivisionError"):
            received(ours, 1)
