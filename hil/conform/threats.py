"""What may happen to frames on their way to a unit (the threats of EN 50159)."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from hil.oracle.requirements import Req
from hil.protocol.catalogue import MessageSpec, SignalSpec
from hil.protocol.codec import Subject
from hil.protocol.e2e import Profile5
from hil.protocol.frame import Frame, Garbled
from hil.protocol.native import COUNTER_BYTE

Threat = Callable[[Frame, Subject], list[Frame]]
_LONGEST_JUMP = 16  # RX-3
_JUMPS = (1, 1, 2, 10, 10, 15, 16, 16, 17, 40, 100)


@dataclass
class _Attack:
    """One threat to one message of one unit. Each keeps the signals unless its name says not."""

    random: Random
    medium: str
    form: str  # of a threat that has several; with none, it takes them in turn
    count: int = 0
    first: Frame | None = None
    offset: int = 0  # of the counter
    ahead: int = 0  # of the counter that a right unit has stored

    def lost(self, frame: Frame, to: Subject) -> list[Frame]:
        return []

    def bad_crc(self, frame: Frame, to: Subject) -> list[Frame]:
        """Flip a bit of the checksum. A message with none goes as it is, and fails its case."""
        if to.checksum_at is None:
            return [frame]
        return [_flipped(frame, 8 * to.checksum_at + self.random.randrange(8))]

    def bad_crc_high(self, frame: Frame, to: Subject) -> list[Frame]:
        return [_flipped(frame, 8 + self.random.randrange(8))]

    def flipped_bit(self, frame: Frame, to: Subject) -> list[Frame]:
        """Flip a bit of the counter, a signal or the padding, and keep the sound frame's CRC."""
        return [_flipped(frame, 16 + (self.count * 7 + to.number) % 48)]

    def blank_crc(self, frame: Frame, to: Subject) -> list[Frame]:
        blank = self.random.choice([b"\0\0", b"\xff\xff"])
        return [] if frame.data[:2] == blank else [frame._replace(data=blank + frame.data[2:])]

    def other_data_id(self, frame: Frame, to: Subject) -> list[Frame]:
        other = to.number + (1, 256, 4096)[self.count % 3]
        return [with_crc(frame, replace(to, number=other), frame.data[COUNTER_BYTE])]

    def garbled(self, frame: Frame, to: Subject) -> list[Frame]:
        return [Garbled.of(frame, self.form or Garbled.damage)]

    def repeated(self, frame: Frame, to: Subject) -> list[Frame]:
        """Send the first frame again and again, as a gateway that has frozen does."""
        return [self.first or frame]

    def backwards(self, frame: Frame, to: Subject) -> list[Frame]:
        return self._counting_by(-1, frame, to)

    def jumps_17(self, frame: Frame, to: Subject) -> list[Frame]:
        return self._counting_by(_LONGEST_JUMP + 1, frame, to)

    def jumps_far(self, frame: Frame, to: Subject) -> list[Frame]:
        return self._counting_by(140, frame, to)

    def jumps_16(self, frame: Frame, to: Subject) -> list[Frame]:
        return self._counting_by(_LONGEST_JUMP, frame, to)

    def restarted(self, frame: Frame, to: Subject) -> list[Frame]:
        return [with_crc(frame, to, frame.data[COUNTER_BYTE] + 100)]

    def strays(self, frame: Frame, to: Subject) -> list[Frame]:
        """Follow each sound frame with one from another sender, with other signals."""
        stray = frame._replace(data=frame.data[: COUNTER_BYTE + 1] + bytes(5))
        return [frame, with_crc(stray, to, frame.data[COUNTER_BYTE] + 100)]

    def erratic(self, frame: Frame, to: Subject) -> list[Frame]:
        """Make the counter jump twice now and then, first in a frame that may be bad.

        Which counter the unit has stored then decides whether it hears the frames that follow.
        """
        times_out = round(to.message.timeout_s / to.message.cycle_s)
        turn = self.count % (times_out + 9)
        jump = self.random.choice(_JUMPS) if turn < 2 else 1
        self.offset += jump - 1
        frame = with_crc(frame, to, frame.data[COUNTER_BYTE] + self.offset)
        if turn == 0:
            attacks = [None, self.lost, self.bad_crc, self.other_data_id]
            attacks += [self.out_of_range] * 3 * bool(beyond_range(to.message))
            attack = self.random.choice(attacks)
            is_stored = attack in (None, self.out_of_range) and jump <= _LONGEST_JUMP
            self.ahead = 0 if is_stored else jump
            return attack(frame, to) if attack else [frame]
        self.ahead += jump if turn == 1 else 0
        # A frame that came just as the time-out did could rightly be stored, or not.
        in_doubt = self.ahead > _LONGEST_JUMP and times_out - 2 <= turn <= times_out + 1
        return [] if in_doubt else [frame]

    def other_unit(self, frame: Frame, to: Subject) -> list[Frame]:
        """Send sound frames of another unit, and others that only the identifier gives away."""
        other = to.number ^ (0x100, 0x2000, 0x4000)[self.count % 3]
        moved = frame._replace(id=to.message.frame_id(other))
        return [moved, with_crc(moved, replace(to, number=other), frame.data[COUNTER_BYTE])]

    def unknown_id(self, frame: Frame, to: Subject) -> list[Frame]:
        return [frame._replace(id=frame.id | 1 << bit) for bit in (22, 24, 28)]

    def short_id(self, frame: Frame, to: Subject) -> list[Frame]:
        """Cut the identifier to 11 bits; on a serial line, also send it whole but unmarked."""
        unmarked = [frame._replace(extended=False)] * (self.medium == "serial")
        return [Frame(frame.id & 0x7FF, frame.data, extended=False), *unmarked]

    def wrong_length(self, frame: Frame, to: Subject) -> list[Frame]:
        longer = [frame._replace(data=frame.data + b"\0")] * (self.medium == "serial")
        return [frame._replace(data=frame.data[:-1]), *longer]

    def out_of_range(self, frame: Frame, to: Subject) -> list[Frame]:
        """Give a signal a raw value that lies beyond its range."""
        beyond = beyond_range(to.message)
        signal, raw = beyond[self.form or [*beyond][self.count % len(beyond)]]
        data = int.from_bytes(frame.data, "little") & ~signal.mask
        data |= (raw << signal.start) & signal.mask
        forged = frame._replace(data=data.to_bytes(8, "little"))
        return [with_crc(forged, to, frame.data[COUNTER_BYTE])]

    def _counting_by(self, step: int, frame: Frame, to: Subject) -> list[Frame]:
        return [with_crc(frame, to, (self.first or frame).data[COUNTER_BYTE] + step * self.count)]


@dataclass(frozen=True)
class ThreatKind:
    act: Callable[[_Attack, Frame, Subject], list[Frame]]
    native: bool  # it forges frames, which takes knowledge of the protocol

    def make(self, random: Random, medium: str, spared: Sequence[bool], form: str = "") -> Threat:
        """A threat to each frame but those that `spared`, over and over, marks."""
        attack, frames = _Attack(random, medium, form), itertools.cycle(spared)

        def threat(frame: Frame, to: Subject) -> list[Frame]:
            if next(frames):
                return [frame]
            passed = self.act(attack, frame, to)
            attack.count, attack.first = attack.count + 1, attack.first or frame
            return passed

        return threat


THREATS = {
    name: ThreatKind(act, native=name not in ("lost", "bad_crc", "repeated", "garbled"))
    for name, act in vars(_Attack).items()
    if callable(act) and not name.startswith("_")
}


FOREIGN = ("other_unit", "unknown_id", "short_id", "wrong_length")
BAD_CRC = ("bad_crc", "bad_crc_high", "flipped_bit", "blank_crc", "garbled")
OUT_OF_SEQUENCE = ("backwards", "jumps_17", "jumps_far")
RULES = {  # by which a unit must reject what each threat brings
    **dict.fromkeys(FOREIGN, Req.RX_1),
    **dict.fromkeys((*BAD_CRC, "other_data_id"), Req.RX_2),
    **dict.fromkeys((*OUT_OF_SEQUENCE, "repeated"), Req.RX_3),
    "out_of_range": Req.RX_5,
}


def with_crc(frame: Frame, subject: Subject, counter: int) -> Frame:
    """A native frame with a new counter, and the CRC that would be right for `subject`."""
    data = bytearray(frame.data)
    Profile5(subject.message.data_id(subject.number)).protect(data, counter)
    return frame._replace(data=bytes(data))


def beyond_range(message: MessageSpec) -> dict[str, tuple[SignalSpec, int]]:
    """The nearest and the furthest raw values outside each range, by names like `handle_below`."""
    beyond = {}
    for signal in message.signals:
        least = -(signal.signed << signal.bits - 1)
        above = range(round(signal.high / signal.scale) + 1, least + (1 << signal.bits))
        below = range(round(signal.low / signal.scale) - 1, least - 1, -1)
        for side, raws in (("above", above), ("below", below)):
            if raws:
                beyond[f"{signal.name}_{side}"] = signal, raws[0]
            if len(raws) > 1:
                beyond[f"{signal.name}_far_{side}"] = signal, raws[-1]
    return beyond


def _flipped(frame: Frame, bit: int) -> Frame:
    data = bytearray(frame.data)
    data[bit // 8] ^= 1 << bit % 8
    return frame._replace(data=bytes(data))
