"""Emulated units as a process of their own, at the far end of real links."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress

from controller.config import OnboardConfig, configure_onboard
from hil.links.emulator import Emulator
from hil.links.link import Link
from hil.links.linksetup import LinkSetup, units_of
from hil.links.transport import LinkDown, Transport
from hil.protocol.frame import Frame
from hil.protocol.step import MOST_FRAMES_A_STEP, done_frame, step_length_s
from railmodel.records import columns
from trackside.layout import Layout
from trackside.railway import whole_railway

_RECHECK_S = 0.05


class UnitServer:
    """Runs emulated units: a step every `step_s` of real time or, in lock-step, at each `Step`."""

    def __init__(self, layout: Layout, ends: Mapping[LinkSetup, Transport], step_s: float) -> None:
        layout, self.units = whole_railway(layout), units_of([*ends])
        configs = OnboardConfig.table(max(self.units.onboard, default=0))
        columns(configs)[:] = configure_onboard(layout.plan.train, layout.plan.load)
        self._emulator = Emulator(layout, configs, self.units)
        for setup, transport in ends.items():
            self._emulator.connect(setup.spec.name, setup.units, transport, setup.codec, 0.0)
        self.links = self._emulator.links
        self._lock_step, self._step_s = any(setup.spec.lock_step for setup in ends), step_s
        self._inboxes = {link: deque[Frame](maxlen=MOST_FRAMES_A_STEP) for link in self.links}
        self.now_s = 0.0

    def serve(self, stopped: Callable[[], bool]) -> None:
        """Run until `stopped`. However it ends, the last frames sent are the safe values."""
        origin = time.perf_counter()
        try:
            while not stopped():
                wait_s = origin + self.now_s + self._step_s - time.perf_counter()
                self.links[0].transport.wait(_RECHECK_S if self._lock_step else max(0.0, wait_s))
                for link in self.links:
                    self._listen(link)
                if wait_s <= 0 and not self._lock_step:
                    self._step(self._step_s)
                    for link in self.links:
                        link.transport.send(self._answers(link))
        finally:
            for link in self.links:
                with suppress(LinkDown):
                    link.leave_safe()

    def _listen(self, link: Link) -> None:
        for frame in link.transport.receive():
            if (step_s := step_length_s(frame)) is None:
                self._inboxes[link].append(frame)
                continue
            if steps := self._lock_step and step_s > 0:
                self._step(step_s)
            link.transport.send([*(self._answers(link) if steps else ()), done_frame(frame)])

    def _step(self, step_s: float) -> None:
        self.now_s = round(self.now_s + step_s, 9)  # a bare sum would drift off the cycles
        for link, inbox in self._inboxes.items():
            link.timeouts += len(link.codec.accept(inbox, self.now_s))
            inbox.clear()
        self._emulator.work(step_s)

    def _answers(self, link: Link) -> list[Frame]:
        frames = link.codec.frames_due(self.now_s)
        if link.codec.failure:
            raise LinkDown(link.codec.failure)
        return frames
