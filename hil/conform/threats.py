"""Frames that a unit must not believe. Each keeps its signals, so only the protection tells."""

import itertools
from collections.abc import Callable
from dataclasses import replace

from hil.protocol.catalogue import MessageSpec, catalogue
from hil.protocol.codec import Subject
from hil.protocol.e2e import Profile5
from hil.protocol.frame import Frame

Threat = Callable[[Frame, Subject], Frame | None]
_COUNTER = 2  # the byte of a native frame that holds it


def timeout_s(message: str) -> float:
    """For how long a unit may believe the last sound frame of a message."""
    return _native(message).timeout_s


def corruption() -> Threat:
    """One wrong bit in the checksum. One in a signal could itself bring the brake on."""

    def corrupt(frame: Frame, subject: Subject) -> Frame:
        if subject.checksum_at is None:
            return frame  # and the unit, which cannot tell, fails the case
        data = bytearray(frame.data)
        data[subject.checksum_at] ^= 1
        return frame._replace(data=bytes(data))

    return corrupt


def deletion(every: int) -> Threat:
    count = itertools.count()
    return lambda frame, _: frame if next(count) % every else None


def repetition() -> Threat:
    """The first frame again and again, as from a gateway that has frozen."""
    first: dict[int, Frame] = {}
    return lambda frame, _: first.setdefault(frame.id, frame)


def resequencing() -> Threat:
    """Sound frames whose counters run backwards."""
    first: dict[int, int] = {}

    def reverse(frame: Frame, subject: Subject) -> Frame:
        counter = frame.data[_COUNTER]
        return sealed(frame, subject, 2 * first.setdefault(frame.id, counter) - counter)

    return reverse


def masquerade() -> Threat:
    """The next unit's frames, under this unit's identifier."""
    return lambda frame, to: sealed(frame, replace(to, number=to.number + 1), frame.data[_COUNTER])


def sealed(frame: Frame, subject: Subject, counter: int) -> Frame:
    """A native frame with a new counter, and the CRC that would be right for `subject`."""
    data = bytearray(frame.data)
    spec = _native(subject.message.name)
    Profile5(spec.data_id(subject.number)).protect(data, counter)
    return frame._replace(data=bytes(data))


def _native(message: str) -> MessageSpec:
    return next(spec for spec in catalogue() if spec.name == message)
