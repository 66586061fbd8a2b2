"""A link to a unit that takes its time from the bench, as a program or a simulated board can."""

import time

from hil.links.link import Link
from hil.links.linkspec import Medium
from hil.links.transport import Transport
from hil.protocol.codec import Codec
from hil.protocol.frame import Frame
from hil.protocol.step import DONE_ID, MOST_FRAMES_A_STEP, done_frame, step_frame

_RECHECK_S = 0.05  # from waiting, to see whether the link is still there


class LockStepLink(Link):
    """A link that ends each tick's frames with `Step`, and starts the next only on `StepDone`.

    A unit that does not answer is waited for once. Time then runs on without it, so that its
    messages time out, and it is pinged until it is back.
    """

    def __init__(
        self,
        name: str,
        codec: Codec,
        transport: Transport,
        medium: Medium,
        fd: bool,
        *,
        step_s: float,
        patience_s: float,
    ) -> None:
        super().__init__(name, codec, transport, medium, fd)
        self.step_s, self._patience_s = step_s, patience_s
        self._steps = 0
        self._awaited: Frame | None = None
        self._kept: list[Frame] = []
        self._pinged_at = -_RECHECK_S
        self.in_step = False

    @property
    def failure(self) -> str:
        return super().failure or ("" if self.in_step else "the unit does not answer Step")

    def ping_if_due(self) -> None:
        """Ping a unit that is not in step, and see whether it has answered."""
        if time.monotonic() >= self._pinged_at + _RECHECK_S:
            self._pinged_at = time.monotonic()
            self.transport.send([step_frame(0, 0.0)])
        self.in_step = any(frame.id == DONE_ID for frame in self.transport.receive())

    def keeps_own_time(self) -> bool:
        """Whether the unit sends frames while no `Step` is sent, as none in lock-step may.

        What it has sent for the last step is kept for the next `receive`.
        """
        self._kept = self._arrivals()
        cycles_s = [flow.cycle_s for flow in self.codec.flows() if not flow.from_bench]
        deadline = time.monotonic() + min(cycles_s) + _RECHECK_S
        while time.monotonic() < deadline:
            self.transport.wait(_RECHECK_S)
            if any(self._is_the_units(frame) for frame in self.transport.receive()):
                return True
        return False

    def _is_the_units(self, frame: Frame) -> bool:
        subject = self.codec.subject_of(frame)
        return subject is not None and not subject.message.from_bench

    def _dispatch(self, frames: list[Frame]) -> None:
        if self.in_step:
            self._steps += 1
            step = step_frame(self._steps, self.step_s)
            self._awaited = done_frame(step)
            self.transport.send([*frames, step])

    def _arrivals(self) -> list[Frame]:
        if not self.in_step:
            self.ping_if_due()
            return []
        frames, self._kept = self._kept, []
        deadline = time.monotonic() + self._patience_s
        while self._awaited:
            self.transport.wait(_RECHECK_S)
            frames += (arrived := self.transport.receive())
            is_late, is_flooded = time.monotonic() > deadline, len(frames) > MOST_FRAMES_A_STEP
            if self._awaited in arrived:
                self._awaited = None
            elif is_late or self.transport.failure or is_flooded:
                self._awaited, self.in_step = None, False
        return [frame for frame in frames if frame.id != DONE_ID]
