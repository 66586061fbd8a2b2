"""Stand-ins for CAN adapters, each at the lowest layer under python-can's own interface."""

import contextlib
import importlib
import socket
import struct
import sys
from collections import deque
from types import SimpleNamespace
from unittest.mock import MagicMock

from can.interfaces.kvaser import canlib
from can.interfaces.pcan import basic, pcan
from can.interfaces.socketcan import constants, socketcan

from hil.protocol.frame import Frame


class CanSocket:
    """A raw CAN socket of Linux. Frames have the layout of linux/can.h."""

    def __init__(self, monkeypatch):
        self.keys = {"type": "can", "interface": "socketcan", "channel": "standin0"}
        self._near, self._far = socket.socketpair(type=socket.SOCK_DGRAM)
        self.fileno, self.sent, self.dropped, self._options = self._near.fileno, [], 0, {}
        monkeypatch.setattr(socketcan, "create_socket", lambda: self)

    def deliver(self, can_id, data, made_here=False):
        header = struct.pack("=IB3x", can_id, len(data))
        self._far.send(bytes([made_here]) + header + data.ljust(8, b"\0"))

    def recvmsg(self, *_):
        packet = self._near.recv(100)
        stamp = socket.SOL_SOCKET, constants.SO_TIMESTAMPNS, struct.pack("@ll", 0, 0)
        return packet[1:], [stamp], socket.MSG_DONTROUTE * packet[0], None

    def send(self, packet):
        self.sent.append(packet)
        if self._options.get((constants.SOL_CAN_RAW, constants.CAN_RAW_RECV_OWN_MSGS)):
            self._far.send(b"\1" + packet)
        return len(packet)

    def setsockopt(self, level, option, value):
        self._options[level, option] = value

    def getsockopt(self, *_):
        return struct.pack("9I", *[0] * 8, self.dropped)

    def bind(self, _):
        pass

    def close(self):
        """It can be opened again."""

    def remove(self):
        self._near.close()
        self._far.close()


def pcan_library(monkeypatch):
    library = MagicMock()
    for call in "Initialize", "InitializeFD", "SetValue", "Write", "WriteFD":
        getattr(library, call).return_value = basic.PCAN_ERROR_OK
    library.GetValue.return_value = basic.PCAN_ERROR_OK, b"4.9.0"
    library.GetErrorText = lambda code, _: (0, basic.PCAN_DICT_STATUS[code].encode())
    library.Read = library.ReadFD = lambda _: (library.status, None, None)
    library.status = basic.PCAN_ERROR_QRCVEMPTY
    monkeypatch.setattr(pcan, "PCANBasic", lambda: library)
    monkeypatch.setattr(pcan, "HAS_EVENTS", False)
    return library


def kvaser_library(monkeypatch):
    library = MagicMock()
    library.canReadWait = lambda *_: canlib.canstat.canERR_NOMSG
    for call in (
        *("canGetNumberOfChannels", "canOpenChannel", "canIoCtlInit", "canSetBusOutputControl"),
        *("canSetBusParams", "canSetBusParamsFd", "canSetBusParamsC200", "canSetAcceptanceFilter"),
        *("canBusOn", "canBusOff", "canClose", "kvReadTimer", "canReadWait", "canWriteSync"),
    ):
        monkeypatch.setattr(canlib, call, getattr(library, call), raising=False)
    return library


class Canalyst:
    """The `canalystii` package. Its device queues every frame, and is never done in time."""

    def __init__(self):
        self.queued = []
        self.CanalystDevice = lambda **_: self
        self.init = self.stop = lambda *_, **__: None
        self.Message = lambda *fields: Frame(fields[0], bytes(fields[7])[: fields[6]], fields[5])

    def send(self, _, messages, flush_timeout):
        self.queued += messages
        return None if flush_timeout is None else False

    def receive(self, _):
        return []


class GsUsb:
    """The `gs_usb` and `usb` packages."""

    CAN_EFF_FLAG, CAN_RTR_FLAG, CAN_ERR_FLAG, CAN_MAX_DLC = 1 << 31, 1 << 30, 1 << 29, 8
    GS_USB_NONE_ECHO_ID = 0xFFFFFFFF
    GsUsbFrame = SimpleNamespace
    PACKAGES = ("usb", "gs_usb", "gs_usb.constants", "gs_usb.gs_usb", "gs_usb.gs_usb_frame")

    def __init__(self):
        self._incoming, self.has_echoed = deque(), False
        device = MagicMock(device_capability=SimpleNamespace(fclk_can=48_000_000))
        device.read, device.send = self._read, self._echo
        self.GsUsb = SimpleNamespace(scan=lambda: [device])

    def deliver(self, can_id, data, echo_id=GS_USB_NONE_ECHO_ID):
        self._incoming.append(
            {
                "arbitration_id": can_id & 0x1FFFFFFF,
                "is_extended_id": bool(can_id & self.CAN_EFF_FLAG),
                "is_error_frame": bool(can_id & self.CAN_ERR_FLAG),
                "is_remote_frame": False,
                "timestamp": 0,
                "can_dlc": len(data),
                "data": data,
                "echo_id": echo_id,
            }
        )

    def _echo(self, frame):
        self.deliver(frame.can_id, bytes(frame.data), echo_id=0)
        self.has_echoed = True

    def _read(self, frame, timeout_ms):
        if waiting := bool(self._incoming):
            vars(frame).update(self._incoming.popleft())
        return waiting


@contextlib.contextmanager
def installed(monkeypatch, stand_in, interface, packages):
    """python-can's `interface`, imported afresh over `stand_in` in place of a vendor's packages."""
    for package in packages:
        monkeypatch.setitem(sys.modules, package, stand_in)
    name = f"can.interfaces.{interface}"
    sys.modules.pop(name, None)
    importlib.import_module(name)
    try:
        yield stand_in
    finally:
        del sys.modules[name]
