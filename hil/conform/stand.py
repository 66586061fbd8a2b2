"""What the test stands share: time, waiting, and tampering with frames."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from hil.conform.case import ConformanceCase, Measure, NotTestedError, UnmetError
from hil.conform.rig import ConformanceRig
from hil.conform.threats import THREATS, Threat
from hil.links.link import Interceptor, Link
from hil.oracle.requirements import Req
from hil.protocol.catalogue import message_spec
from hil.protocol.codec import Flow, can_say, link_precision, pacing
from hil.protocol.frame import Frame
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import UnitKind
from hil.reports import Chart

_FINE_SHARE = 0.15  # of the cases after a family's first
_RECOVER_S = 5.0  # after tampering, for every message to time out and be believed again


class Stand(ABC):
    """The surroundings of some units, for the length of one case."""

    kind: ClassVar[UnitKind]

    def __init__(
        self, rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase
    ) -> None:
        self.rig, self.numbers, self.limits = rig, numbers, rig.limits
        self.random = random.Random(f"{rig.seed}/{case.name}")
        self.links = rig.links_of(self.kind, numbers)
        self._codecs_by_unit = {
            tuple(link.codec for link in rig.links_of(self.kind, (number,))) for number in numbers
        } - {()}
        self.began_s = rig.now_s
        self.stimulus_s = 0.0
        self._coarse_s = rig.coarse_step_s(self.links)
        is_fine = case.rank == 0 or self.random.random() < _FINE_SHARE
        self._close_s = rig.fine_s if is_fine else self._coarse_s
        self._listening = False
        self._threats: dict[tuple[str, int, Link], Threat] = {}
        self._interceptors: dict[Link, Interceptor] = {}

    @abstractmethod
    def step(self, row: int, step_s: float) -> None:
        """One tick of the plant."""

    @abstractmethod
    def silent(self) -> str | None:
        """What is not being heard from the units, if anything."""

    @abstractmethod
    def chart(self) -> Chart: ...

    @property
    def now_s(self) -> float:
        return self.rig.now_s - self.began_s

    @property
    def link_s(self) -> float:
        """How far the link may shift the unit's time against the bench's."""
        return self.rig.judge.link_s(self.links)

    @property
    def blur_s(self) -> float:
        """The tolerance on a time limit: within it, a right unit may be on either side."""
        return self.limits.reaction_s + self.link_s + 2 * self.rig.step_s

    @property
    def is_native(self) -> bool:
        return all(isinstance(link.codec, NativeCodec) for link in self.links)

    def run(self, procedure: Callable[..., Measure | None], **classes: Any) -> Measure | None:
        self.rig.serve(self.kind, self.links, self.step)
        self.hurry()
        try:
            measure = procedure(self, **classes)
            if any(message == "Cab" for message, *_ in self._threats):
                # The next case needs the cab, whose counter must not be in doubt at its time-out.
                self.allow_silence()
                self.tamper("Cab", "lost")
                self.wait(self.timeout_s("Cab") + self.blur_s)
            return measure
        finally:
            if self.rig.now_s > self.began_s:
                self.allow_silence()
                self.wait(self.blur_s)  # the oracle may still be waiting for the cause of a trip
            self.stop_tampering()

    def recovery_s(self) -> float:
        """How much longer the units need to believe their messages, after the case before."""
        tampered, self.rig.tampered = self.rig.tampered, False
        return _RECOVER_S * tampered

    def hurry(self) -> None:
        """Take long steps, since nothing is being timed closely."""
        self.rig.set_step(self._coarse_s)

    def leap(self, step_s: float) -> None:
        """Take still longer steps, if the units go by the bench's clock."""
        self.rig.set_step(step_s if self._coarse_s > self.rig.fine_s else self._coarse_s)

    def mark(self, fine: bool = False) -> None:
        """Note the present as the moment of the stimulus, and take this case's closest step."""
        self.rig.set_step(self.rig.fine_s if fine else self._close_s)
        self.stimulus_s = self.now_s

    def need(self, *reqs: Req) -> None:
        """Give the case up if the unit lacks one of these requirements."""
        for req in reqs:
            if self.lacks(req):
                raise NotTestedError(self.rig.judge.assumption(req) or f"the unit lacks {req}")

    def lacks(self, req: Req) -> bool:
        return bool(self.rig.judge.lacking >> req & 1)

    def can_say(self, wire: str, value: float) -> bool:
        return all(can_say(codecs, wire, value) for codecs in self._codecs_by_unit)

    def need_signal(self, wire: str, value: float) -> None:
        """Give the case up unless the link can put `value` on a wire such as `Cab.mode`."""
        if any(link_precision(codecs, wire) == math.inf for codecs in self._codecs_by_unit):
            raise NotTestedError(f"{wire} is not mapped")
        if not self.can_say(wire, value):
            raise NotTestedError(f"the mapping of {wire} cannot say every value")

    def cycle_s(self, message: str) -> float:
        """How long a change may wait for the next frame of `message`."""
        return self._pacing(message).cycle_s if self.links else 0.0

    def timeout_s(self, message: str) -> float:
        return self._pacing(message).timeout_s if self.links else 0.0

    def listen(self, within_s: float) -> None:
        """Wait until the units are heard. From then on, silence fails the case."""
        if self.time_to(lambda: not self.silent(), within_s) is None:
            raise UnmetError(f"{self.silent()} was never heard")
        self._listening = True

    def allow_silence(self) -> None:
        self._listening = False

    def time_to(self, condition: Callable[[], object], within_s: float) -> float | None:
        rig, from_s = self.rig, self.rig.now_s
        until_s = from_s + within_s - 1e-9
        while not condition():
            if rig.now_s >= until_s:
                return None
            rig.tick()
            if self._listening and (silent := self.silent()):
                raise UnmetError(f"{silent} fell silent")
        return rig.now_s - from_s

    def wait(self, duration_s: float) -> None:
        self.time_to(bool, duration_s)

    def until(self, what: str, condition: Callable[[], object], within_s: float) -> float:
        """The time until `condition` holds. `what` names it, as in "the doors opening"."""
        elapsed_s = self.time_to(condition, within_s)
        if elapsed_s is None:
            raise UnmetError(f"waited {within_s:.3g} s in vain for {what}")
        return elapsed_s

    def need_frames(self, message: str, threat: str = "lost") -> None:
        """Give the case up unless the link has frames of `message` that `threat` can act on."""
        if not self.links:
            raise NotTestedError("a direct link has no frames")
        links = self._links_with_frames(message, threat)
        if not set(self.numbers) <= {n for link in links for n in link.units.of(self.kind)}:
            if not any(link.has_frames for link in self.links):
                raise NotTestedError("Modbus and a model have no frames")
            raise NotTestedError(f"{message} has no frame of its own in the mapping")
        for link in links:
            if THREATS[threat].native and not isinstance(link.codec, NativeCodec):
                raise NotTestedError("only frames of the native protocol can be forged")
            if threat == "garbled" and not link.can_garble:
                raise NotTestedError("only a serial or slcan line has packets to damage")

    def shows_silence(self, message: str) -> bool:
        """Whether `message` can stop by itself, in a way that the units can tell."""
        carrying = [link for link in self.links if _flows(link, message)]
        unflagged = (link for link in carrying if not _has_flag(link, message))
        if any(len(flow.carries) > 1 for link in unflagged for flow in _flows(link, message)):
            return False
        return not carrying or any(_shows_silence(link, message) for link in carrying)

    def need_silence(self, message: str) -> None:
        if not self.shows_silence(message):
            raise NotTestedError(f"{message}.valid is not mapped, and it has no frame of its own")

    def tamper(
        self, message: str, threat: str, sound: int = 0, bad: int = 1, form: str = ""
    ) -> None:
        """Apply a threat to `message` from now on: to `bad` frames after each `sound` ones."""
        self.need_frames(message, threat)
        spared = [True] * sound + [False] * bad
        for link in self._links_with_frames(message, threat):
            for number in link.units.of(self.kind):
                made = THREATS[threat].make(self.random, link.medium, spared, form)
                self._threats[message, number, link] = made
            if link not in self._interceptors:
                self._interceptors[link] = self._interceptor(link)
                link.interceptors.append(self._interceptors[link])
        self.rig.tampered = True

    def stop_tampering(self) -> None:
        while self._interceptors:
            link, interceptor = self._interceptors.popitem()
            link.interceptors.remove(interceptor)

    def _pacing(self, message: str) -> Flow:
        return pacing((link.codec for link in self.links), message_spec(message))

    def _links_with_frames(self, message: str, threat: str) -> list[Link]:
        """The links on which `message` leads a frame. Mere signals can only be lost."""
        return [
            link
            for link in self.links
            if any(flow.carries[0] == message for flow in _flows(link, message))
            and (link.has_frames or (threat == "lost" and _shows_silence(link, message)))
        ]

    def _interceptor(self, link: Link) -> Interceptor:
        def pass_on(frame: Frame) -> list[Frame]:
            subject = link.codec.subject_of(frame)
            threat = subject and self._threats.get((subject.message.name, subject.number, link))
            return threat(frame, subject) if subject and threat else [frame]

        def intercept(direction: str, frames: list[Frame], _: float) -> list[Frame]:
            is_sent = direction == "sent"
            return [f for frame in frames for f in pass_on(frame)] if is_sent else frames

        return intercept


def _flows(link: Link, message: str) -> list[Flow]:
    return [flow for flow in link.codec.flows() if message in flow.carries]


def _shows_silence(link: Link, message: str) -> bool:
    return link.has_frames or _has_flag(link, message)


def _has_flag(link: Link, message: str) -> bool:
    return math.isfinite(link.codec.precision(f"{message}.valid"))
