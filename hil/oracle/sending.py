"""TX-1, TX-3 and TX-4: the checkers that read a unit's frames, and not only their signals."""

from collections.abc import Iterable
from dataclasses import dataclass

from hil.oracle.findings import Findings, RequirementBreach
from hil.oracle.requirements import Req, mask_of
from hil.protocol.codec import Codec, Subject
from hil.protocol.frame import CLASSIC_DATA_BYTES, Frame
from hil.protocol.native import COUNTER_BYTE, NativeCodec

_CLOCK_ERROR = 0.05  # of a unit's cycle
_BABBLE = 8  # frames in a row, each early and with nothing new in it
_STEP_MATTERS_S = 5.0  # longer than two of any cycle
_TX_1, _TX_3 = mask_of(Req.TX_1), mask_of(Req.TX_3)


@dataclass
class _Stream:
    """The frames of one message of one unit."""

    subject: Subject
    cycle_s: float
    timeout_s: float
    unused_bits: int
    on_change_bits: int
    last_s: float | None = None
    last: int = 0  # the last frame's data
    behind_s: float = 0.0
    needless: int = 0


class SendingCheck:
    """Checks the frames of one link. Mapped ones are held only to their cycle and their codec."""

    def __init__(self, codec: Codec, wait_s: float, fresh: bool) -> None:
        """Let a frame that is due wait `wait_s`. `fresh` units have just been powered up."""
        self._codec, self._wait_s, self._fresh = codec, wait_s, fresh
        self._native = isinstance(codec, NativeCodec)
        self._streams: dict[int, _Stream] = {}
        for flow in codec.flows():
            if not flow.from_bench and (subject := codec.subject_of(flow.frame)):
                signals = subject.message.signals
                used = sum(s.mask for s in signals)
                changing = sum(s.mask for s in signals if s.on_change)
                unused = ~used & ~((1 << 8 * (COUNTER_BYTE + 1)) - 1)
                stream = _Stream(subject, flow.cycle_s, flow.timeout_s, unused, changing)
                self._streams[flow.frame.id] = stream
        self._step_s = self._step_until_s = 0.0  # the longest step of late
        self._quiet_until_s = 0.0
        self._tested = 0
        self._breaches: dict[tuple[Req, Subject], RequirementBreach] = {}
        self._rejected = codec.counts()

    def read(self, frames: Iterable[Frame], now_s: float, link_s: float, step_s: float) -> None:
        """Check frames sent at `link_s`, by a clock that stands while the link is not served."""
        if step_s >= self._step_s or link_s > self._step_until_s:
            self._step_s, self._step_until_s = step_s, link_s + _STEP_MATTERS_S
        for frame in frames:
            if stream := self._streams.get(frame.id):
                data = int.from_bytes(frame.data, "little")
                if self._native and len(frame.data) == CLASSIC_DATA_BYTES:
                    self._tx_3_and_4(stream, data, now_s)
                if stream.last_s is not None:
                    self._tx_1(stream, data, now_s, link_s - stream.last_s)
                stream.last_s, stream.last = link_s, data

    def allow_silence(self, until_s: float) -> None:
        """Let onboard units pause until then, as one that hears nothing may (OB-5)."""
        self._quiet_until_s = until_s

    def collect(self, now_s: float) -> Findings:
        """What has been found since the last call."""
        before, self._rejected = self._rejected, self._codec.counts()
        for stream in list(self._streams.values())[:1]:
            for key, req, what in (
                ("bad_crc", Req.TX_3, "a wrong CRC"),
                ("bad_counter", Req.TX_3, "a counter out of sequence"),
                ("bad_length", Req.TX_3, "a wrong length"),
                ("bad_value", Req.TX_4, "a value out of range"),
                ("bad_agreement", Req.TX_4, "two channels that disagree"),
            ):
                if self._rejected.get(key, 0) > before.get(key, 0) and now_s > 0:
                    self._blame(req, stream, now_s, f"or a unit beside it sent {what}")
        found = Findings(self._tested, 0, list(self._breaches.values()))
        self._tested, self._breaches = 0, {}
        return found

    def _tx_1(self, stream: _Stream, data: int, now_s: float, gap_s: float) -> None:
        """TX-1: check the cycle. A time-out is a matter for OB-5, ENC-6 and PTS-4."""
        name, cycle_s = stream.subject.message.name, max(stream.cycle_s, self._step_s)
        may_be_silent = now_s < self._quiet_until_s and stream.subject.message.kind == "onboard"
        if gap_s >= stream.timeout_s or now_s <= 0 or may_be_silent:
            stream.behind_s = 0.0
            return
        self._tested |= _TX_1
        stream.behind_s = max(0.0, stream.behind_s + gap_s - cycle_s * (1 + _CLOCK_ERROR))
        if stream.behind_s > self._wait_s + self._step_s:
            words = f"sent {name} less often than every {stream.cycle_s:g} s"
            self._blame(Req.TX_1, stream, now_s, words)
        news = (data ^ stream.last) & stream.on_change_bits or not self._native
        stream.needless = 0 if news or gap_s > 0.75 * stream.cycle_s else stream.needless + 1
        if stream.needless >= _BABBLE:
            words = f"sent {name} more often than every {stream.cycle_s:g} s"
            self._blame(Req.TX_1, stream, now_s, words)

    def _tx_3_and_4(self, stream: _Stream, data: int, now_s: float) -> None:
        name, counter = stream.subject.message.name, data >> 8 * COUNTER_BYTE & 0xFF
        if stream.last_s is None:
            due = 0 if self._fresh else counter
        else:
            due = (stream.last >> 8 * COUNTER_BYTE) + 1 & 0xFF
            self._tested |= _TX_3 if due == 0 else 0
        if counter != due and (self._fresh or now_s > 0):
            self._blame(Req.TX_3, stream, now_s, f"sent {name} with counter {counter}, not {due}")
        if data & stream.unused_bits:
            self._blame(Req.TX_4, stream, now_s, f"sent {name} with an unused bit set")

    def _blame(self, req: Req, stream: _Stream, now_s: float, what: str) -> None:
        subject = stream.subject
        breach = RequirementBreach(req, subject.message.kind, subject.number, round(now_s, 3), what)
        self._breaches.setdefault((req, subject), breach)
