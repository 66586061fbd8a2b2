"""Injects link faults into a link's frames."""

import heapq
import random
from collections import Counter
from collections.abc import Sequence

from hil.actions import threats
from hil.actions.threats import LinkFault
from hil.links.link import Direction, Link
from hil.protocol.frame import Frame

_WITHOUT_FRAMES = (
    threats.Deletion,
    threats.Delay,
    threats.Repetition,
)  # these also apply to signals
_DIRECTIONS = {"sent": "to_unit", "received": "from_unit"}


class Tamperer:
    """A link's interceptor that injects faults. Delayed frames arrive even after a fault ends."""

    def __init__(self, link: Link, seed: int) -> None:
        self.affected: Counter[LinkFault] = Counter()  # how many frames each fault has hit
        self._link, self._draw = link, random.Random(seed)
        self._faults: Sequence[tuple[LinkFault, int]] = ()
        self._on_id: dict[tuple[Direction, int], list[LinkFault]] = {}
        self._kept: dict[tuple[LinkFault, int], Frame] = {}  # to repeat, or to be overtaken
        self._latest: dict[int, Frame] = {}  # by identifier, oldest first
        self._late: dict[Direction, list[tuple[float, int, Frame]]] = {"sent": [], "received": []}

    def impose(self, faults: Sequence[tuple[LinkFault, int]]) -> None:
        """Replace the faults in force. Each comes with the number of its unit."""
        self._faults, self._on_id = faults, {}
        in_force = {fault for fault, _ in faults}
        self._kept = {key: frame for key, frame in self._kept.items() if key[0] in in_force}

    def __call__(self, direction: Direction, frames: list[Frame], now_s: float) -> list[Frame]:
        passed, late = [], self._late[direction]
        while late and late[0][0] <= now_s + 1e-9:
            passed.append(heapq.heappop(late)[2])
        if not self._faults:
            return passed + frames
        for frame in frames:
            outcome = [frame]
            for fault in self._faults_on(direction, frame):
                outcome = [f for old in outcome for f in self._inject(fault, old, direction, now_s)]
            passed += outcome
            self._latest.pop(frame.id, None)
            self._latest[frame.id] = frame
        return passed

    def _faults_on(self, direction: Direction, frame: Frame) -> list[LinkFault]:
        if (direction, frame.id) not in self._on_id:
            subject = self._link.codec.subject_of(frame)
            self._on_id[direction, frame.id] = [
                fault
                for fault, number in self._faults
                if subject
                and (subject.message.kind, subject.number) == (fault.kind, number)
                and fault.message in (None, subject.message.name)
                and fault.direction in (None, _DIRECTIONS[direction])
                and (self._link.has_frames or isinstance(fault, _WITHOUT_FRAMES))
            ]
        return self._on_id[direction, frame.id]

    def _inject(self, fault: LinkFault, frame: Frame, way: Direction, now_s: float) -> list[Frame]:
        """Returns the frames that arrive in place of `frame`."""
        key = fault, frame.id
        if isinstance(fault, threats.Resequencing) and key in self._kept:
            return [frame, self._kept.pop(key)]
        is_first = isinstance(fault, threats.Repetition) and key not in self._kept
        if is_first or self._draw.random() >= fault.share:
            if isinstance(fault, threats.Repetition):
                self._kept[key] = frame
            return [frame]
        self.affected[fault] += 1
        match fault:
            case threats.Repetition():
                return [self._kept[key]]
            case threats.Insertion():
                return [frame, self._impostor(frame)]
            case threats.Masquerade():
                return [self._impostor(frame)]
            case threats.Corruption():
                return [self._corrupted(frame, fault.bits)]
            case threats.Resequencing():
                self._kept[key] = frame
            case threats.Delay():
                due_s = now_s + fault.delay_s
                heapq.heappush(self._late[way], (due_s, self.affected.total(), frame))
        return []

    def _impostor(self, frame: Frame) -> Frame:
        """Returns `frame` with another's newest data: at best, the same message of another unit."""
        own = self._link.codec.subject_of(frame)

        def is_alike(other: Frame) -> bool:
            subject = self._link.codec.subject_of(other)
            return bool(own and subject and subject.message.name == own.message.name)

        others = [other for other in reversed(self._latest.values()) if other.id != frame.id]
        source = next(filter(is_alike, others), others[0] if others else None)
        return frame._replace(data=source.data if source else self._draw.randbytes(len(frame.data)))

    def _corrupted(self, frame: Frame, bits: int) -> Frame:
        size = len(frame.data)
        flips = sum(1 << bit for bit in self._draw.sample(range(8 * size), min(bits, 8 * size)))
        return frame._replace(data=(int.from_bytes(frame.data) ^ flips).to_bytes(size))
