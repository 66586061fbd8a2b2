"""Frames over python-can.

Its `Notifier` is not used: that spins on a closed peer, or ends without a word. Its interfaces
raise whatever their drivers do, so any exception is taken for a lost adapter.
"""

import contextlib
import errno
import inspect
import uuid
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import can

from hil.links.adapters import Adapter, adapter_of
from hil.links.transport import FLOODED, LinkDown, Transport
from hil.protocol.frame import CLASSIC_DATA_BYTES, Frame

MOST_FRAMES_A_TICK = 500
MOST_WAITING_FRAMES = 256
_BUS_OFF, _CONTROLLER_ERROR, _OVERFLOWS = 0x40, 0x04, 0x03  # of linux/can/error.h
_CLASSIC_MTU = "16"


class _Message(can.Message):
    """A message that is quick to copy: the virtual bus deep-copies it for each receiver."""

    def __deepcopy__(self, memo: Any) -> can.Message:
        return can.Message(
            arbitration_id=self.arbitration_id,
            is_extended_id=self.is_extended_id,
            is_fd=self.is_fd,
            bitrate_switch=self.bitrate_switch,
            data=bytes(self.data),
        )


class CanTransport(Transport):
    """Frames on a python-can bus. With `fd` they are CAN FD, except short ones in `classic`."""

    def __init__(
        self,
        bus: can.BusABC,
        fd: bool = False,
        switch_rate: bool = False,
        most_a_tick: int = MOST_FRAMES_A_TICK,
        adapter: Adapter | None = None,
        classic: frozenset[tuple[int, bool]] = frozenset(),
    ) -> None:
        self._adapter, self.classic = adapter or Adapter(), classic
        self._dropped, self._has_overflowed = 0, False
        self._bus, self._fd, self._switch_rate = bus, fd, switch_rate
        self._most_a_tick = most_a_tick
        self._waiting: deque[Frame] = deque()

    def send(self, frames: Sequence[Frame]) -> None:
        if len(self._waiting) > MOST_WAITING_FRAMES:  # the old frames go, since they are stale
            self._waiting.clear()
            self._congested = True
        self._waiting += frames
        self._flush()

    def receive(self) -> list[Frame]:
        if self._waiting:
            self._flush()
        frames, count = [], 0
        try:
            while count < self._most_a_tick and (message := self._next_message()) is not None:
                count += 1
                if message.is_error_frame and self._adapter.linux_errors:
                    _check_controller(message)
                if message.is_remote_frame or (self._adapter.marks_echoes and not message.is_rx):
                    continue
                if message.is_error_frame or message.dlc != len(message.data):
                    self.garbage += 1
                else:
                    data = bytes(message.data)
                    frames.append(Frame(message.arbitration_id, data, message.is_extended_id))
        except ValueError:  # how the text-based interfaces report noise
            self.garbage += 1
        except Exception as error:
            raise LinkDown(f"cannot receive: {error}") from error
        self._note_read(count == self._most_a_tick)
        if count_dropped := self._adapter.count_dropped:
            before, self._dropped = self._dropped, count_dropped(self._bus)
            self._has_overflowed = self._dropped != before
        return frames

    @property
    def failure(self) -> str:
        return super().failure or (FLOODED if self._has_overflowed else "")

    def close(self) -> None:
        with contextlib.suppress(LinkDown):
            self._flush()
        with contextlib.suppress(Exception):  # it fails once the adapter has gone
            self._bus.shutdown()

    def _next_message(self) -> can.Message | None:
        has_input = self._adapter.has_input
        return self._bus.recv(0) if not has_input or has_input(self._bus) else None

    def _flush(self) -> None:
        """Send the waiting frames. SocketCAN queues ten by default, so the rest wait a tick."""
        try:
            while self._waiting:
                frame_id, data, extended = self._waiting[0]
                fits = len(data) <= CLASSIC_DATA_BYTES
                is_classic = fits and (frame_id, extended) in self.classic
                message = _Message(
                    arbitration_id=frame_id,
                    is_extended_id=extended,
                    is_fd=self._fd and not is_classic,
                    bitrate_switch=self._switch_rate and not is_classic,
                    data=data,
                )
                self._bus.send(message, timeout=self._adapter.send_timeout_s)
                self._waiting.popleft()
            self._congested = False
        except Exception as error:
            if not _is_queue_full(error):
                raise LinkDown(f"cannot send: {error}") from error


def open_bus(interface: str, channel: str, settings: Mapping[str, Any]) -> can.BusABC:
    """Open a bus with these settings alone, ignoring python-can's own files and variables."""
    adapter = adapter_of(interface)
    named = int(channel) if channel.isdecimal() and not adapter.polled else channel
    if not adapter.marks_echoes:
        settings = {key: value for key, value in settings.items() if key != "receive_own_messages"}
    rate, failure = settings.get("bitrate"), f"cannot open {interface} channel {channel}"
    if adapter.bitrates and "timing" not in settings and rate not in (None, *adapter.bitrates):
        raise LinkDown(f"{failure}: it has no bit rate of {rate}")
    try:
        bus = can.Bus(named, interface, ignore_config=True, **settings)
    except Exception as error:
        raise LinkDown(f"{failure}: {error}") from error
    if ignored := _ignored_setting(bus, interface, channel, settings):
        with contextlib.suppress(Exception):
            bus.shutdown()
        raise LinkDown(f"{failure}: {ignored}")
    return bus


def virtual_pair(fd: bool = False) -> tuple[Transport, Transport]:
    """Two nodes on a bus of their own. Neither can babble, so each reads all that there is."""
    channel = f"railhil-{uuid.uuid4()}"
    near, far = (open_bus("virtual", channel, {}) for _ in range(2))
    return CanTransport(near, fd, most_a_tick=2**31), CanTransport(far, fd, most_a_tick=2**31)


def _ignored_setting(
    bus: can.BusABC, interface: str, channel: str, settings: Mapping[str, Any]
) -> str:
    """Says which setting the open bus has dropped, if any. Every interface takes any argument."""
    if "timing" in settings and "timing" not in inspect.signature(type(bus)).parameters:
        return "this interface takes no bit timing"
    if not settings.get("fd") or interface == "virtual":
        return ""
    if interface == "socketcan":
        with contextlib.suppress(OSError):
            if Path("/sys/class/net", channel, "mtu").read_text("ascii").strip() == _CLASSIC_MTU:
                return "it is set up for classic CAN; turn CAN FD on with `ip link`"
    is_own = type(bus).__module__.startswith("can.")  # a plug-in need not declare its protocol
    return "it has no CAN FD" if is_own and bus.protocol is can.CanProtocol.CAN_20 else ""


def _check_controller(error: can.Message) -> None:
    """Raises for an error frame which says that the bench's own controller has lost frames."""
    if error.arbitration_id & _BUS_OFF:
        raise LinkDown("the adapter is bus-off; check the bit rate and the termination")
    if error.arbitration_id & _CONTROLLER_ERROR and any(b & _OVERFLOWS for b in error.data[1:2]):
        raise LinkDown("the adapter's buffer has overflowed")


def _is_queue_full(error: Exception) -> bool:
    """Whether an error means a full transmit queue. The interfaces share no code for it."""
    code = getattr(error, "error_code", None) or getattr(error, "errno", None)
    words = str(error).lower()
    said = "full" in words or "overflow" in words or "one or more recipients" in words
    return said or code in (errno.ENOBUFS, errno.EAGAIN) or isinstance(error, can.CanTimeoutError)
