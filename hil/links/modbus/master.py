"""The bench as the master of remote I/O modules."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ModbusPDU, bit_message, register_message

from hil.links.modbus.image import Image
from hil.links.modbus.line import ModbusLine, Rtu
from hil.links.modbus.points import BIT_TABLES, ModbusAddress, runs_of
from hil.links.transport import POLL_S, UNANSWERED, LinkDown, Transport
from hil.protocol.frame import Frame

REPLY_S = 0.1  # that a device may take, beyond the time on the wire
GRACE_S = 0.15  # beyond two scans; less than a time-out, so the device is blamed before the unit
_LOST_S = 2.0  # after which the port is opened again
_QUIET_S = 0.03  # after a missed reply on a serial line, where a late one would pass for the next
SHUTDOWN_S = 0.6  # to de-energise the outputs
_FRAMING_BYTES = 17  # of a request and its reply, beside the data
_READS: dict[str, type[ModbusPDU]] = {
    "coil": bit_message.ReadCoilsRequest,
    "discrete_input": bit_message.ReadDiscreteInputsRequest,
    "holding_register": register_message.ReadHoldingRegistersRequest,
    "input_register": register_message.ReadInputRegistersRequest,
}
_WRITES: dict[tuple[str, bool], type[ModbusPDU]] = {  # by the table, and whether it is one cell
    ("coil", True): bit_message.WriteSingleCoilRequest,
    ("coil", False): bit_message.WriteMultipleCoilsRequest,
    ("holding_register", True): register_message.WriteSingleRegisterRequest,
    ("holding_register", False): register_message.WriteMultipleRegistersRequest,
}


class _Transfer(NamedTuple):
    writes: bool
    cells: list[ModbusAddress]

    def wire_s(self, rtu: Rtu | None) -> float:
        count = len(self.cells)
        data_bytes = math.ceil(count / 8) if self.cells[0].table in BIT_TABLES else 2 * count
        return (_FRAMING_BYTES + data_bytes) * rtu.byte_s + 2 * rtu.gap_s if rtu else 0.0


class Master(Transport):
    """A Modbus master. Each scan writes every output and reads every input, a request at a time."""

    def __init__(self, line: ModbusLine, image: Image, poll_s: float) -> None:
        self._line, self._image, self._poll_s = line, image, poll_s
        self._scan = _transfers(image)
        self._transfers: deque[_Transfer] = deque()
        self._asked: tuple[_Transfer, ModbusPDU] | None = None
        self._next_s = self._scan_due_s = self._deadline_s = 0.0
        self._whole, self._whole_s = False, -math.inf  # of a scan with every request answered
        self._overdue_s, self._transaction = math.inf, 0

    def send(self, frames: Sequence[Frame]) -> None:
        self._image.set_outputs(frames, time.monotonic())

    def receive(self) -> list[Frame]:
        now_s = time.monotonic()
        self._image.watch(now_s)
        self._overdue_s = now_s - self._whole_s - 2 * self._poll_s
        if _LOST_S + GRACE_S < self._overdue_s < math.inf:
            raise LinkDown(UNANSWERED)
        if not (self._transfers or self._asked) and now_s >= self._scan_due_s:
            self._transfers += [_Transfer(True, run) for run in runs_of(self._image.settings)]
            self._transfers += self._scan
            self._whole, self._scan_due_s = True, now_s + self._poll_s
        return self._image.frames(now_s) if self._work(now_s) else []

    @property
    def failure(self) -> str:
        return super().failure or UNANSWERED * (self._overdue_s > GRACE_S)

    def close(self) -> None:
        """De-energise every output, as far as the devices still answer, and close the port."""
        self._image.watch(math.inf)
        self._transfers = deque(transfer for transfer in self._scan if transfer.writes)
        deadline_s = time.monotonic() + SHUTDOWN_S
        while (self._transfers or self._asked) and (now_s := time.monotonic()) < deadline_s:
            with contextlib.suppress(LinkDown):
                self._work(now_s)
            time.sleep(POLL_S)
        with contextlib.suppress(OSError):
            self._line.port.close()

    def _work(self, now_s: float) -> bool:
        """Take a reply, and send the next request. Returns whether a scan has just ended."""
        line, was_busy = self._line, bool(self._asked)
        try:
            for reply in line.receive(now_s):
                self._take(reply, now_s)
            self._note_read(line.flooded)
            if self._asked and now_s > self._deadline_s:
                self._asked, self._whole = None, False
                self._next_s = now_s + _QUIET_S * bool(line.rtu)
            if self._transfers and not self._asked and now_s >= self._next_s:
                self._ask(self._transfers.popleft(), now_s)
        except OSError as error:
            self._transfers.clear()
            self._asked = None
            raise LinkDown(f"cannot reach its device: {error.strerror or error}") from error
        self.garbage = line.garbage
        if (ended := was_busy and not (self._transfers or self._asked)) and self._whole:
            self._whole_s, self._overdue_s = now_s, 0.0
        return ended

    def _ask(self, transfer: _Transfer, now_s: float) -> None:
        (device, table, address), count = transfer.cells[0], len(transfer.cells)
        if transfer.writes:
            words = [self._image.words[cell] for cell in transfer.cells]
            kind = _WRITES[table, count == 1]
            request = kind(bits=[*map(bool, words)]) if table == "coil" else kind(registers=words)
        else:
            request = _READS[table](count=count)
        self._transaction = self._transaction % 0xFFFF + 1
        request.dev_id, request.address = device, address
        request.transaction_id = 0 if self._line.rtu else self._transaction
        self._line.drop_partial_frame()
        self._congested = not self._line.send(request)
        self._asked = transfer, request
        self._deadline_s = now_s + transfer.wire_s(self._line.rtu) + REPLY_S

    def _take(self, reply: ModbusPDU, now_s: float) -> None:
        if not (self._asked and _answers(reply, *self._asked)):
            self._line.garbage += 1
            return
        (transfer, _), self._asked = self._asked, None
        self._next_s = now_s + (self._line.rtu.gap_s if self._line.rtu else 0.0)
        if reply.isError():
            raise LinkDown(_refusal(transfer, reply.exception_code))
        if transfer.writes:
            self._image.settings.difference_update(transfer.cells)
        else:
            self._image.set_inputs(transfer.cells, reply.bits or reply.registers, now_s)


def scan_s(image: Image, rtu: Rtu) -> float:
    """How long one scan keeps a serial line busy, if the devices answer at once."""
    return sum(transfer.wire_s(rtu) for transfer in _transfers(image))


def _transfers(image: Image) -> list[_Transfer]:
    tables = (True, image.outputs), (False, image.read_s.keys())
    return [_Transfer(writes, run) for writes, cells in tables for run in runs_of(cells)]


def _answers(reply: ModbusPDU, transfer: _Transfer, request: ModbusPDU) -> bool:
    sender = reply.dev_id, reply.transaction_id, reply.function_code & 0x7F
    if sender != (request.dev_id, request.transaction_id, request.function_code):
        return False
    if reply.isError() or transfer.writes:
        return reply.isError() or reply.address == request.address
    if transfer.cells[0].table in BIT_TABLES:
        return len(reply.bits) == 8 * math.ceil(len(transfer.cells) / 8)
    return len(reply.registers) == len(transfer.cells)


def _refusal(transfer: _Transfer, code: int) -> str:
    words = {each.value: each.name.lower().replace("_", " ") for each in ExcCodes}
    more = f" and the {len(transfer.cells) - 1} after it" * (len(transfer.cells) > 1)
    what = f"{'writing' if transfer.writes else 'reading'} {transfer.cells[0]}{more}"
    return f"{what} was refused: {words.get(code, 'exception')} ({code})"
