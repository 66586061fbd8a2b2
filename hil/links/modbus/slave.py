"""The bench as a slave, whose outputs a PLC reads and whose inputs it writes."""

import contextlib
import math
import socket
import time
from collections.abc import Sequence
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU

from hil.links.modbus.image import Image
from hil.links.modbus.line import ModbusLine
from hil.links.modbus.points import ModbusAddress
from hil.links.sockets import SocketPort
from hil.links.transport import POLL_S, LinkDown, Transport
from hil.protocol.frame import Frame

SHUTDOWN_S = 0.3  # for the master to read that the outputs are de-energised
_MOST_MASTERS = 8
_ANY_DEVICE = (0, 255)  # over TCP
_TABLES = {  # by function code
    **dict.fromkeys((1, 5, 15), "coil"),
    2: "discrete_input",
    **dict.fromkeys((3, 6, 16, 23), "holding_register"),
    4: "input_register",
}


class Slave(Transport):
    """A Modbus slave, on one serial `line` or for the masters that connect to a `server`."""

    def __init__(
        self,
        image: Image,
        device: int,
        line: ModbusLine | None,
        server: socket.socket | None = None,
    ) -> None:
        self._image, self._device, self._server = image, device, server
        self._devices = {cell.device for cell in image.words}
        self._lines = [line] if line else []
        self._replies: dict[ModbusLine, ModbusPDU] = {}  # that wait for the gap on a serial line
        self._tables, self._master_gone = _Tables(image), False

    def send(self, frames: Sequence[Frame]) -> None:
        self._image.set_outputs(frames, time.monotonic())

    def receive(self) -> list[Frame]:
        now_s = time.monotonic()
        self._image.watch(now_s)
        self._accept()
        for line in self._lines.copy():
            try:
                self._serve(line, now_s)
            except OSError as error:
                if not self._server:
                    raise LinkDown(f"cannot receive: {error.strerror or error}") from error
                self._disconnect(line)
        self._note_read(any(line.flooded for line in self._lines))
        self._master_gone = not self._lines and self._image.is_failing(now_s)
        return self._image.frames(now_s)

    @property
    def failure(self) -> str:
        """Why frames do not pass. A master may reconnect often, so only a long absence counts."""
        return super().failure or "its master has closed the connection" * self._master_gone

    def close(self) -> None:
        self._image.watch(math.inf)
        deadline_s = time.monotonic() + SHUTDOWN_S
        with contextlib.suppress(LinkDown):
            while self._lines and time.monotonic() < deadline_s:
                self.receive()
                time.sleep(POLL_S)
        for line in self._lines.copy():
            self._disconnect(line)
        if self._server:
            self._server.close()

    def _accept(self) -> None:
        """Accept a new master. If too many, drop the stalest, which a restart may have left."""
        with contextlib.suppress(OSError):
            if self._server:
                port = SocketPort(self._server.accept()[0])
                self._lines.append(ModbusLine(port, None, is_slave=True))
        if len(self._lines) > _MOST_MASTERS:
            self._disconnect(min(self._lines[:-1], key=lambda line: line.heard_s))

    def _disconnect(self, line: ModbusLine) -> None:
        self._lines.remove(line)
        with contextlib.suppress(OSError):
            line.port.close()

    def _serve(self, line: ModbusLine, now_s: float) -> None:
        garbage = line.garbage
        for request in line.receive(now_s):
            if line.rtu and request.dev_id in self._devices:
                self._replies[line] = self._reply(request, request.dev_id, now_s)
            elif not line.rtu:
                device = self._device if request.dev_id in _ANY_DEVICE else request.dev_id
                if not line.send(self._reply(request, device, now_s)):
                    raise OSError("the master takes no replies")
        if line.rtu and line in self._replies and now_s >= line.heard_s + line.rtu.gap_s:
            line.send(self._replies.pop(line))
        self.garbage += line.garbage - garbage

    def _reply(self, request: ModbusPDU, device: int, now_s: float) -> ModbusPDU:
        reply: ModbusPDU = ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_FUNCTION)
        if request.function_code in _TABLES:
            tables: Any = self._tables
            tables.now_s = now_s
            try:
                request.datastore_update(tables, device).send(None)  # it awaits only our tables
            except StopIteration as done:
                reply = done.value
        reply.dev_id, reply.transaction_id = request.dev_id, request.transaction_id
        return reply


class _Tables:
    """The image as pymodbus's requests expect it. A request may span cells that are not mapped."""

    now_s = 0.0

    def __init__(self, image: Image) -> None:
        self._image = image

    async def async_getValues(
        self, device: int, function: int, address: int, count: int = 1
    ) -> list[int] | ExcCodes:
        cells, words = _cells(device, function, address, count), self._image.words
        if not any(cell in words for cell in cells):
            return ExcCodes.ILLEGAL_ADDRESS
        return [words.get(cell, 0) for cell in cells]

    async def async_setValues(
        self, device: int, function: int, address: int, values: Sequence[int]
    ) -> ExcCodes | None:
        cells, image = _cells(device, function, address, len(values)), self._image
        mapped = [cell for cell in cells if cell in image.words]
        if not (mapped and all(cell in image.read_s for cell in mapped)):
            return ExcCodes.ILLEGAL_ADDRESS
        image.set_inputs(cells, values, self.now_s)
        return None


def _cells(device: int, function: int, address: int, count: int) -> list[ModbusAddress]:
    return [ModbusAddress(device, _TABLES[function], at) for at in range(address, address + count)]
