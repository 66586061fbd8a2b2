"""A second receiver on a link, so that the oracle knows what each unit has been able to hear."""

from collections.abc import Sequence

import numpy as np

from hil.links.link import Direction, Link
from hil.oracle.requirements import Req, mask_of
from hil.oracle.sending import SendingCheck
from hil.protocol.catalogue import catalogue
from hil.protocol.frame import Frame, Garbled
from hil.protocol.wiring import Wiring
from railmodel.records import Floats

_RULE_OF_REJECTION = {
    "bad_length": mask_of(Req.RX_1),
    "bad_crc": mask_of(Req.RX_2),
    "bad_counter": mask_of(Req.RX_3),
    "bad_value": mask_of(Req.RX_5),
}
_RECENT_S = 3.0


class Listener:
    """Overhears a link: the bench's frames after any tampering, and the units' before any."""

    def __init__(self, link: Link, heard: Wiring, wait_s: float, decodes_answers: bool) -> None:
        """Tap `link`. All listeners share the `heard` wires, as a unit may have several links.

        Without `decodes_answers` it takes the units' answers from the bench, which is quicker.
        """
        self.link, self.decodes_answers, self._heard = link, decodes_answers, heard
        self._unit_end = link.codec.twin(self._heard, "unit")
        self._bench_end = link.codec.twin(self._heard, "bench") if decodes_answers else None
        self.sending = SendingCheck(self._bench_end or link.codec, wait_s, link.fresh)
        self._slots = np.array(
            [
                heard.slot(message.kind, number, f"{message.wire}.{name}")
                for message in catalogue()
                if decodes_answers or message.from_bench
                for number in link.units.of(message.kind)
                for name in ("valid", *(signal.name for signal in message.signals))
            ],
            np.int64,
        )
        self._known = {(flow.frame.id, flow.frame.extended) for flow in link.codec.flows()}
        self._sent: list[Frame] = []
        self._answers: list[Frame] = []
        self._counts = self._unit_end.counts()
        self._timed_out_s = -np.inf
        link.interceptors.insert(0, self._overhear)
        link.taps.append(self._tap)

    @property
    def tampered(self) -> bool:
        return len(self.link.interceptors) > 1

    def hear(self, row: Floats, now_s: float, step_s: float) -> int:
        """Write what was heard in this tick over a row of the tape.

        Returns the set of receiving rules that had a frame to reject.
        """
        sent, self._sent, threats = self._sent, [], 0
        if tampered := self.tampered:
            threats = self._threats_in(sent)
            sent = [frame for frame in sent if not isinstance(frame, Garbled)]
        link_now_s = now_s + self.link.ahead_s
        if self._unit_end.accept(sent, link_now_s):
            self._timed_out_s = now_s
            self.sending.allow_silence(now_s + _RECENT_S)
        if tampered and sent:
            threats |= self._rejections(now_s)
        answers, self._answers = self._answers, []
        if self._bench_end:
            self._bench_end.accept(answers, link_now_s)
        if self.link.has_frames:
            self.sending.read(answers, now_s, link_now_s - step_s, step_s)
        row[self._slots] = self._heard.values[self._slots]
        return threats

    def _overhear(self, direction: str, frames: list[Frame], _: float) -> list[Frame]:
        if direction == "received":
            self._answers += frames
        return frames

    def _tap(self, direction: Direction, frames: Sequence[Frame], _: float) -> None:
        if direction == "sent":
            self._sent += frames

    def _threats_in(self, frames: list[Frame]) -> int:
        """The rules tried by what no codec counts: a damaged packet, or a frame for nobody."""
        garbled = any(isinstance(frame, Garbled) for frame in frames)
        foreign = any((frame.id, frame.extended) not in self._known for frame in frames)
        return mask_of(*[Req.RX_2] * garbled, *[Req.RX_1] * foreign)

    def _rejections(self, now_s: float) -> int:
        before, self._counts = self._counts, self._unit_end.counts()
        rules = sum(r for key, r in _RULE_OF_REJECTION.items() if self._counts[key] > before[key])
        reviving = self._counts["bad_counter"] > before["bad_counter"]
        return rules | mask_of(*[Req.RX_4] * (reviving and now_s < self._timed_out_s + _RECENT_S))
