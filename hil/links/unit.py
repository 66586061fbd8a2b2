"""Emulated units as a process of their own, at the far end of a real link."""

import time
from collections import deque
from collections.abc import Callable

from controller.config import OnboardConfig, configure_onboard
from hil.links.emulator import Emulator
from hil.links.survey import Route
from hil.links.transport import LinkDown, Transport
from hil.protocol.frame import Frame
from hil.protocol.step import MOST_FRAMES_A_STEP, done_frame, step_length_s
from railmodel.records import columns
from trackside.layout import Layout
from trackside.railway import whole_railway

_LOOK_UP_S = 0.05


class UnitServer:
    """Steps at every `step_s` of the wall clock or, in lock-step, at every `Step` it is sent."""

    def __init__(self, layout: Layout, route: Route, transport: Transport, step_s: float) -> None:
        layout = whole_railway(layout)
        configs = OnboardConfig.table(max(route.units.onboard, default=0))
        columns(configs)[:] = configure_onboard(layout.plan.train, layout.plan.load)
        self._emulator = Emulator(layout, configs, route.units, transport, 0.0, route.codec)
        self.link = self._emulator.link
        self.link.name = route.spec.name
        self._lock_step, self._step_s = route.spec.lock_step, step_s
        self._inbox: deque[Frame] = deque(maxlen=MOST_FRAMES_A_STEP)
        self.now_s = 0.0

    def serve(self, stopped: Callable[[], bool]) -> None:
        """However it ends, the last frames sent are the safe values."""
        origin = time.perf_counter()
        try:
            while not stopped():
                wait_s = origin + self.now_s + self._step_s - time.perf_counter()
                self.link.transport.wait(_LOOK_UP_S if self._lock_step else max(0.0, wait_s))
                self._listen()
                if wait_s <= 0 and not self._lock_step:
                    self.link.transport.send(self._step(self._step_s))
        finally:
            self.link.leave_safe()

    def _listen(self) -> None:
        for frame in self.link.transport.receive():
            if (step_s := step_length_s(frame)) is None:
                self._inbox.append(frame)
            else:
                answers = self._step(step_s) if self._lock_step and step_s else []
                self.link.transport.send([*answers, done_frame(frame)])

    def _step(self, step_s: float) -> list[Frame]:
        self.now_s = round(self.now_s + step_s, 9)  # a bare sum would drift off the cycles
        self.link.timeouts += len(self.link.codec.accept(self._inbox, self.now_s))
        self._inbox.clear()
        self._emulator.work(step_s)
        frames = self.link.codec.frames_due(self.now_s)
        if self.link.codec.trouble:
            raise LinkDown(self.link.codec.trouble)
        return frames
