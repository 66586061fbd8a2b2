"""The ways in which makes of CAN adapter differ, as python-can presents them."""

import socket
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from hil.protocol import slcan

_SO_MEMINFO = 55  # of asm-generic/socket.h
_MEMINFO = struct.Struct("32xI")  # the ninth figure is SK_MEMINFO_DROPS


def _dropped_by_socket(bus: Any) -> int:
    """How many frames the kernel has dropped for want of room; 0 if it does not say."""
    try:
        figures = bus.socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
        return int(_MEMINFO.unpack(figures)[0])
    except (AttributeError, OSError, struct.error):
        return 0


def _kilobits(*rates: int) -> tuple[int, ...]:
    return tuple(1000 * rate for rate in rates)


@dataclass(frozen=True)
class Adapter:
    polled: bool = False  # no call to it waits, so it needs no thread
    has_fd: bool = True
    bitrates: tuple[int, ...] = ()  # all that it has without a bit timing; empty for any
    fd_clock_hz: int = 0  # if CAN FD needs a bit timing, which the bench then works out
    marks_echoes: bool = True  # `is_rx` is false for its own frames, and for no others
    linux_errors: bool = False  # its error frames are those of linux/can/error.h
    send_timeout_s: float | None = 0
    has_input: Callable[[Any], object] | None = None  # asked first, if `recv(0)` would wait
    count_dropped: Callable[[Any], int] | None = None  # frames that arrived and found no room


_ADAPTERS: Mapping[str, Adapter] = {
    "virtual": Adapter(polled=True),
    # It marks every frame that was made on this computer, and a socket does not hear itself.
    "socketcan": Adapter(
        polled=True, marks_echoes=False, linux_errors=True, count_dropped=_dropped_by_socket
    ),
    "gs_usb": Adapter(has_fd=False, linux_errors=True),
    # Its driver takes any other rate for 500 kbit/s.
    "pcan": Adapter(
        bitrates=_kilobits(5, 10, 20, 33, 47, 50, 83, 95, 100, 125, 250, 500, 800, 1000),
        fd_clock_hz=80_000_000,
    ),
    # With a time-out it raises for a frame that it has queued, which would then be sent again.
    "canalystii": Adapter(has_fd=False, send_timeout_s=None),
    # Its reader waits for 0.1 s on an idle port, and takes an unplugged one for idle.
    "seeedstudio": Adapter(
        has_fd=False,
        bitrates=_kilobits(5, 10, 20, 50, 100, 125, 200, 250, 400, 500, 800, 1000),
        has_input=lambda bus: bus.ser.in_waiting,
    ),
    "slcan": Adapter(bitrates=(*slcan.BITRATES,)),
}


def adapter_of(interface: str | None) -> Adapter:
    return _ADAPTERS.get(interface or "", Adapter())
