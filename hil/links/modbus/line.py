"""Modbus requests and replies on a stream of bytes."""

import logging
from dataclasses import dataclass

from pymodbus.exceptions import ModbusIOException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from hil.links.ports import READ_BYTES, Port

_MOST_BYTES = 600  # two of the longest frames
_PAUSE_S = 0.05  # within a frame, allowing for a USB adapter; a longer one ends it
_LEAST_GAP_S = 0.00175


@dataclass(frozen=True)
class Rtu:
    """The timing of a serial line."""

    byte_s: float

    @property
    def gap_s(self) -> float:
        """The silence between two frames."""
        return max(3.5 * self.byte_s, _LEAST_GAP_S)


class ModbusLine:
    """One end of a serial line or of a TCP connection. Its port's `OSError` is passed on."""

    def __init__(self, port: Port, rtu: Rtu | None, is_slave: bool) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # it logs each bad frame
        self.port, self.rtu = port, rtu
        self._framer = (FramerRTU if rtu else FramerSocket)(DecodePDU(is_slave))
        self._begun, self.heard_s = b"", 0.0
        self.garbage, self.flooded = 0, False

    def send(self, pdu: ModbusPDU) -> bool:
        """Send a request or a reply. Returns whether the port took all of it."""
        data = self._framer.buildFrame(pdu)
        return self.port.write(data) == len(data)

    def receive(self, now_s: float) -> list[ModbusPDU]:
        data = self.port.read()
        self.flooded = len(data) == READ_BYTES
        if not data:
            if self._begun and self.rtu and now_s > self.heard_s + _PAUSE_S + self.rtu.gap_s:
                self._begun, self.garbage = b"", self.garbage + 1
            return []
        self._begun, self.heard_s, heard = (self._begun + data)[-_MOST_BYTES:], now_s, []
        while self._begun:
            try:
                used, pdu = self._framer.handleFrame(self._begun, 0, 0)
            except ModbusIOException:
                used, pdu = len(self._begun), None
            if not used:
                break
            self._begun = self._begun[used:]
            if pdu:
                heard.append(pdu)
            else:
                self.garbage += 1
        return heard

    def drop_partial_frame(self) -> None:
        """Drop the start of a frame, which can no longer be the answer to anything."""
        self.garbage += bool(self._begun)
        self._begun = b""
