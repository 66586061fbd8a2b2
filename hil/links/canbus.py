"""Frames over python-can."""

import uuid
from collections.abc import Sequence
from typing import Any

import can

from hil.protocol.frame import Frame
from railmodel.errors import BenchError

MOST_FRAMES_A_TICK = 20_000


class _Message(can.Message):
    """The virtual bus deep-copies each frame for each receiver, which is most of its cost."""

    def __deepcopy__(self, memo: Any) -> can.Message:
        return can.Message(
            arbitration_id=self.arbitration_id,
            is_extended_id=self.is_extended_id,
            data=bytes(self.data),
        )


class CanTransport:
    def __init__(self, bus: can.BusABC) -> None:
        self._bus = bus

    def send(self, frames: Sequence[Frame]) -> None:
        try:
            for frame_id, data, extended in frames:
                self._bus.send(
                    _Message(arbitration_id=frame_id, is_extended_id=extended, data=data)
                )
        except can.CanError as error:
            raise BenchError.at(self._bus.channel_info, f"cannot send: {error}") from error

    def receive(self) -> list[Frame]:
        frames: list[Frame] = []
        try:
            while len(frames) < MOST_FRAMES_A_TICK and (message := self._bus.recv(0)) is not None:
                frames.append(
                    Frame(message.arbitration_id, bytes(message.data), message.is_extended_id)
                )
        except can.CanError as error:
            raise BenchError.at(self._bus.channel_info, f"cannot receive: {error}") from error
        return frames

    def close(self) -> None:
        self._bus.shutdown()


def virtual_pair() -> tuple[CanTransport, CanTransport]:
    """Two nodes on a bus of their own, whatever python-can's settings on this machine say."""
    channel = f"railhil-{uuid.uuid4()}"
    near, far = (can.Bus(channel, "virtual", ignore_config=True) for _ in range(2))
    return CanTransport(near), CanTransport(far)
