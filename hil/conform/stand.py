"""The rig, and what its two test stands share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from hil.bench.bench import Bench
from hil.bench.service import Service
from hil.bench.world import World
from hil.conform.case import ConformanceCase, Framing, UnmetError
from hil.conform.threats import Threat
from hil.links.link import Link
from hil.protocol.frame import Frame
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import UnitKind
from hil.reports import Chart
from railmodel.records import assign
from trackside.layout import Layout


class Rig(Bench):
    """A bench with no railway: a stand drives the wires. Its links stay open for every case."""

    def __init__(self, layout: Layout, trains: int = 1) -> None:
        super().__init__(layout, [Service()] * trains)
        self.tick = int(self.world.clock.tick)  # the record's copy is slow to read
        self.plant: Callable[[], None] = lambda: None
        self._run_ticks = self._run_plant

    def _run_plant(self, world: World, ticks: int) -> int:
        for _ in range(ticks):
            self.tick += 1
            assign(world.clock, tick=self.tick, now_s=self.tick * self.step_s)
            self.plant()
        return ticks


class Stand(ABC):
    """The surroundings of some units, for the length of one case."""

    kind: ClassVar[UnitKind]

    def __init__(self, rig: Rig, numbers: tuple[int, ...]) -> None:
        self.rig, self.numbers = rig, numbers
        self._first_tick = rig.tick
        self.stimulus_s: float | None = None
        self.remark = ""  # added to the message of a failure
        self.tampered = 0  # frames
        self._listening = False
        self._threats: dict[tuple[str, int], Threat] = {}

    @property
    def now_s(self) -> float:
        return (self.rig.tick - self._first_tick) * self.rig.step_s

    @property
    def links(self) -> list[Link]:
        wanted = set(self.numbers)
        return [link for link in self.rig.links if wanted & set(link.units.of(self.kind))]

    @property
    def framing(self) -> Framing:
        linked = {number for link in self.links for number in link.units.of(self.kind)}
        if not linked.issuperset(self.numbers):
            return Framing.NONE
        native = all(isinstance(link.codec, NativeCodec) for link in self.links)
        return Framing.NATIVE if native else Framing.ANY

    def can_run(self, case: ConformanceCase[Any]) -> bool:
        carried = not case.wire or all(link.codec.carries(case.wire) for link in self.links)
        return carried and self.framing >= case.needs

    @abstractmethod
    def step(self) -> None:
        """One tick of the plant."""

    @abstractmethod
    def silent(self) -> str | None:
        """What is not being heard from the units, if anything."""

    @abstractmethod
    def chart(self) -> Chart: ...

    def run(self, measure: Callable[[], float]) -> float:
        interceptors = [(link, self._interceptor(link)) for link in self.links]
        for link, interceptor in interceptors:
            link.interceptors.append(interceptor)
        self.rig.plant = self.step
        try:
            return float(measure())
        finally:
            for link, interceptor in interceptors:
                link.interceptors.remove(interceptor)

    def listen(self, within_s: float) -> None:
        """From the moment that the units are heard, silence fails the case."""
        if self.time_to(lambda: not self.silent(), within_s) is None:
            raise UnmetError(f"{self.silent()} was never heard")
        self._listening = True

    def time_to(self, condition: Callable[[], object], within_s: float) -> float | None:
        from_s = self.now_s
        while not condition():
            if self.now_s - from_s >= within_s - 1e-9:
                return None
            self.rig.advance(1)
            if self._listening and (silent := self.silent()):
                raise UnmetError(f"{silent} fell silent")
        return self.now_s - from_s

    def wait(self, duration_s: float) -> None:
        self.time_to(lambda: False, duration_s)

    def until(self, what: str, condition: Callable[[], object], within_s: float) -> float:
        """The time until `condition` holds. `what` names it, as in "the doors opening"."""
        elapsed_s = self.time_to(condition, within_s)
        if elapsed_s is None:
            raise UnmetError(f"waited {within_s:.3g} s in vain for {what}")
        return elapsed_s

    def highest(self, value: Callable[[], float], duration_s: float) -> float:
        values: list[float] = []
        self.time_to(lambda: values.append(value()), duration_s)
        return max(values)

    def time_with(self, condition: Callable[[], object], duration_s: float) -> float:
        """For how much of the next `duration_s` a condition holds."""
        held: list[bool] = []
        self.time_to(lambda: held.append(bool(condition())), duration_s)
        return sum(held) * self.rig.step_s

    def mark(self) -> None:
        """Note the present as the moment of the stimulus, for the plot."""
        self.stimulus_s = self.now_s

    def tamper(self, message: str, threat: Callable[[], Threat]) -> None:
        """From now on, each unit gets its frames of `message` through a threat of its own."""
        self._threats |= {(message, number): threat() for number in self.numbers}
        self.mark()

    def require_tampering(self) -> None:
        if not self.tampered:
            raise UnmetError("the link carried no frame to tamper with")

    def _interceptor(self, link: Link) -> Callable[[str, list[Frame], float], list[Frame]]:
        def pass_on(frame: Frame) -> Frame | None:
            subject = link.codec.subject_of(frame)
            if subject and (threat := self._threats.get((subject.message.name, subject.number))):
                self.tampered += 1
                return threat(frame, subject)
            return frame

        def intercept(direction: str, frames: list[Frame], _: float) -> list[Frame]:
            if self._threats and direction == "sent":
                return list(filter(None, map(pass_on, frames)))
            return frames

        return intercept
