"""Lists this computer's serial ports and CAN adapters, and measures its timing."""

import asyncio
import logging
from typing import Any

import can
from serial.tools.list_ports import comports

from hil.bench.clock import RealTime

# Those that look at this computer alone: the others search the network, or list serial ports.
_LOCAL_INTERFACES = (
    *("cantact", "etas", "ixxat", "kvaser", "neovi", "nixnet"),
    *("pcan", "socketcan", "systec", "usb2can", "vector"),
)


def serial_ports() -> list[dict[str, str]]:
    return [{"port": port.device, "description": port.description} for port in sorted(comports())]


def can_adapters() -> list[dict[str, str]]:
    log = logging.getLogger("can")
    level = log.level
    log.setLevel(logging.CRITICAL)  # every interface complains of the driver that is not installed
    try:
        found = [adapter for name in _LOCAL_INTERFACES for adapter in _adapters_of(name)]
    finally:
        log.setLevel(level)
    return [{"interface": str(a["interface"]), "channel": str(a["channel"])} for a in found]


def host_timing(step_s: float, for_s: float) -> dict[str, Any]:
    """Returns the timing figures of the real-time clock when it has no work to do."""
    clock = RealTime(step_s)

    async def idle() -> None:
        for _ in range(max(1, round(for_s / step_s))):
            await clock.next_ticks()

    asyncio.run(idle())
    return clock.timing()


def _adapters_of(interface: str) -> list[Any]:
    try:
        return list(can.detect_available_configs(interface))
    except Exception:  # a driver that is half installed may raise anything
        return []
