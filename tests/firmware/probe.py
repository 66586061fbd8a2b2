"""Talks to a C unit frame by frame, by the interface document and cantools alone."""

import binascii
import collections
import os
import select
import struct
import subprocess
import zlib

import cantools

from hil.protocol.catalogue import dbc_text
from tests.firmware.workshop import PATIENCE_S

DBC = cantools.database.load_string(dbc_text(), "dbc")


def identifier(name, number):
    return DBC.get_message_by_name(name).frame_id & ~0xFFFF | number


def protect(frame_id, data):
    data_id = ((frame_id >> 16) * 4096 + (frame_id & 0xFFFF)) % 65536
    crc = binascii.crc_hqx(data[2:] + struct.pack("<H", data_id), 0xFFFF)
    return struct.pack("<H", crc) + data[2:]


def frame(name, number, counter, **values):
    """(identifier, data). Signals that are not named are 0, and none is checked for range."""
    message, frame_id = DBC.get_message_by_name(name), identifier(name, number)
    values = {signal.name: 0 for signal in message.signals} | values | {"counter": counter % 256}
    return frame_id, protect(frame_id, message.encode(values, strict=False))


def on_line(framing, frame_id, data):
    if framing == "slcan":
        return f"T{frame_id:08X}{len(data)}{data.hex().upper()}\r".encode()
    packet = struct.pack("<I", frame_id | 1 << 31) + data
    runs = (packet + struct.pack("<I", zlib.crc32(packet))).split(b"\0")
    return b"\0" + b"".join(bytes([len(run) + 1]) + run for run in runs) + b"\0"


def _off_line(framing, line):
    if framing == "slcan":
        return int(line[1:9], 16), bytes.fromhex(line[10:26].decode())
    packet, at = bytearray(line[1:-1]), 0
    while at < len(packet):
        packet[at], at = 0, at + packet[at]
    return int.from_bytes(packet[1:5], "little") & ~(1 << 31), bytes(packet[5:13])


class Probe:
    """Fails on any byte from the unit that is not part of a well-made frame."""

    def __init__(self, command, framing="serial", number=1):
        import tty

        self.framing, self.number = framing, number
        self.latest, self.lines = {}, []
        self._counters, self._pending = collections.Counter(), b""
        self._port, self._far = os.openpty()
        tty.setraw(self._far)
        self.process = subprocess.Popen([a.format(port=os.ttyname(self._far)) for a in command])

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        status = self.process.poll()
        self.process.kill()
        self.process.wait()
        os.close(self._port)
        os.close(self._far)
        assert kind or status is None, "the unit died"

    def write(self, data):
        while data:
            data = data[os.write(self._port, data) :]

    def line(self, name, counter=None, **values):
        """The bytes of a frame, by default the next in sequence."""
        counter = self._counters[name] if counter is None else counter
        self._counters[name] = counter + 1
        return on_line(self.framing, *frame(name, self.number, counter, **values))

    def send(self, name, counter=None, **values):
        self.write(self.line(name, counter, **values))

    def read(self):
        """The name of the next message, whose signals are then in `latest`."""
        length = len(on_line(self.framing, 1, bytes(8)))
        while len(self._pending) < length:
            assert select.select([self._port], [], [], PATIENCE_S)[0], "the unit is silent"
            self._pending += os.read(self._port, 4096)
        line, self._pending = self._pending[:length], self._pending[length:]
        frame_id, data = _off_line(self.framing, line)
        assert line == on_line(self.framing, frame_id, protect(frame_id, data))
        message = DBC.get_message_by_frame_id(frame_id & ~0xFFFF | 1)
        self.lines.append(line)
        self.latest[message.name] = message.decode(data, decode_choices=False)
        return message.name

    def step(self, ms=10):
        """Returns the names of the messages that the unit sent."""
        self.write(on_line(self.framing, *frame("Step", 1, 0, step_us=ms * 1000)))
        return list(iter(self.read, "StepDone"))
