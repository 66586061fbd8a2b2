"""The manual's onboard unit on CAN and train lines, with real Modbus between it and the bench.

Both ends are worked from the test, on a clock that stands until every byte has crossed. So a busy
computer cannot make a device late.
"""

import contextlib
import socket
from types import SimpleNamespace

from hil.bench.external import open_link
from hil.bench.result import run_result
from hil.links import opening
from hil.links.emulator import Emulator
from hil.links.link import Link
from hil.links.modbus import master, slave
from hil.links.modbus.opening import open_modbus
from hil.links.modbus.points import ModbusAddress
from hil.links.ports import DescriptorPort
from hil.links.resolving import resolve_links
from hil.links.sockets import SocketPort
from hil.links.transport import memory_pair
from hil.oracle.limits import Limits
from tests.conftest import ROOT
from tests.links.rigs import bench_file, free_port, layout, new_bench, until

MAPPING = str(ROOT / "docs/examples/train-lines/mapping.yaml")
KEY_ON, DOORS_LOCKED, TACHO = (
    ModbusAddress(1, "coil", 0),
    ModbusAddress(1, "coil", 1),
    ModbusAddress(1, "holding_register", 0),
)
_SLICES = 5  # of a tick


def plc_mapping(folder):
    """The same signals, in the tables that a PLC can write."""
    text = (ROOT / MAPPING).read_text().replace("discrete_input: ", "coil: 1")
    (path := folder / "plc.yaml").write_text(text)
    return str(path)


class Wired:
    def __init__(self, role, device, folder, monkeypatch):
        """`role` is the bench's. With a `device` the line is serial, and without one TCP."""
        self.now_s, self.in_flight, self.device, self.far_works = 0.0, 0, device, True
        clock = SimpleNamespace(monotonic=lambda: self.now_s, sleep=self._sleep)
        for module in master, slave:
            monkeypatch.setattr(module, "time", clock)
        monkeypatch.setattr(opening, "Background", lambda inner, paced: inner)
        for kind in DescriptorPort, SocketPort:
            self._count_bytes(monkeypatch, kind)
        self.bench, self.role = new_bench(0.01), role
        mapping = MAPPING if role == "master" else plc_mapping(folder)
        self._keys = {"type": "modbus", "trains": 1, "mapping": mapping}
        self._port = free_port(socket.SOCK_STREAM)
        (bus, lines), (_, self._far_route) = self._routes("bench"), self._routes("unit")
        if role == "master":
            self.plug()
        wiring, now_s, (near, far) = self.bench.wiring, self.bench.now_s, memory_pair()
        self.link = open_link(lines, lines.codec(wiring, lines.units, "bench", now_s), 0.01, print)
        self.link.paced = False
        if role == "slave":
            self.plug()
        self.bench.watch_requirements(Limits())
        can = Link("bus", bus.codec(wiring, bus.units, "bench", now_s), near)
        for link in can, self.link:
            self.bench.connect(link, bus.units, external=True)
        self.unit = Emulator(layout(), self.bench.plant.configs, bus.units)
        self.unit.connect("bus", bus.units, far, bus.codec, now_s)
        self._far_end, self._to_far = memory_pair()
        self.unit.connect("lines", lines.units, self._far_end, lines.codec, now_s)
        self._heard = []
        self.link._arrivals = self._arrivals

    def _routes(self, end):
        role = self.role if end == "bench" else {"master": "slave", "slave": "master"}[self.role]
        where = {"remote" if role == "master" else "listen": self._port}
        if self.device:
            where = {"port": str(self.device.path), "baud": 460_800}
        bus = {"name": "bus", "type": "can", "interface": "virtual", "channel": "x", "trains": 1}
        file = bench_file(bus, {**self._keys, "role": role, **where})
        return resolve_links(file, self.bench.every_unit, end=end)

    def plug(self):
        self.far = open_modbus(self._far_route, self.device.port if self.device else None)

    def unplug(self):
        self.far_works = False
        if self.device:
            self.device.unplug()
        else:
            for line in self.far_lines:
                line.port.close()

    @property
    def far_lines(self):
        return self.far._lines if self.role == "master" else [self.far._line]

    def shows(self, *cells):
        """What the unit's end has of the bench's outputs."""
        return [self.far._image.words[cell] for cell in cells]

    def run(self, seconds, each_tick=lambda: None, loop_hangs=False):
        for _ in range(round(seconds / 0.01)):
            if not loop_hangs:
                self.bench.advance(1)
                self.unit.step(self.bench.now_s, 0.01)
            each_tick()
            for _ in range(_SLICES):
                self.now_s += 0.01 / _SLICES
                self._cross(self._work_near)

    def verdict(self):
        return run_result(self.bench, "duration")["verdict"]

    def close(self):
        self.far_works = False
        self.bench.close()
        with contextlib.suppress(OSError):
            self.far.close()

    def _work_near(self):
        self._heard += self.link.transport.receive()

    def _arrivals(self):
        """What a thread would have gathered since the last tick."""
        heard, self._heard = self._heard, []
        return heard

    def _cross(self, work_near):
        def work():
            work_near()
            if self.far_works:
                self.far.send(self._to_far.receive())
                self._to_far.send(self.far.receive())

        work()
        until(lambda: self.in_flight <= 0 or not self.far_works, work)

    def _sleep(self, seconds):
        """While an end is closing, it works itself between its sleeps."""
        if self.far_works and self.in_flight > 0:
            self._to_far.send(self.far.receive())
        if self.in_flight <= 0 or not self.far_works:
            self.now_s += 0.002
            if self.far_works:
                self.far.receive()

    def _count_bytes(self, monkeypatch, kind):
        read, write = kind.read, kind.write

        def counted_read(port):
            self.in_flight -= len(data := read(port))
            return data

        def counted_write(port, data):
            self.in_flight += (taken := write(port, data))
            return taken

        monkeypatch.setattr(kind, "read", counted_read)
        monkeypatch.setattr(kind, "write", counted_write)
