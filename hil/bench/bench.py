"""The bench: the plant, the links to its units, and whoever is listening."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from hil.bench.events import Event, TimeOut, describe_event
from hil.bench.link_supervisor import LinkSupervisor
from hil.bench.pace import Pace
from hil.links.emulator import Emulator
from hil.links.link import Link
from hil.links.linkspec import Medium
from hil.links.transport import Transport
from hil.plant.building import build_world
from hil.plant.logs import EventKind, EventRecord, Sample
from hil.plant.plant import Plant
from hil.plant.service import Service
from hil.plant.stages import STAGES, Stage
from hil.protocol.codec import MakeCodec, Subject
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import Units, Wiring
from raildesign.evaluate import BENCH_STEP_S
from railmodel.errors import Problem
from railmodel.records import Table, columns, field_view
from trackside.layout import Layout
from trackside.railway import whole_railway
from trackside.trackwork import count_points

if TYPE_CHECKING:
    from hil.oracle.limits import Limits
    from hil.oracle.watch import Oracle


class Bench:
    """Steps the plant and its links as fast as asked. `hil.bench.loop` ties it to a clock."""

    may_alter_answers = True  # a fault may come between what a unit sends and the bench's wires
    stages: ClassVar[Mapping[str, Stage]] = STAGES

    def __init__(
        self,
        layout: Layout,
        services: Sequence[Service],
        step_s: float = BENCH_STEP_S,
        seed: int = 0,
    ) -> None:
        layout = whole_railway(layout)
        self.layout, self.services, self.step_s, self.seed = layout, services, float(step_s), seed
        self.wiring = Wiring(len(services), len(layout.blocks), count_points(layout))
        world = build_world(layout, services, self.wiring, self.step_s, seed)
        self.plant, self._clock = Plant(world, self.stages), world.clock
        self.links: list[Link] = []
        self.emulators: list[Emulator] = []
        self.external = Units()
        self.pace = Pace()
        self.real_time = False  # whether a unit on it goes by the wall clock
        self._supervisors: list[LinkSupervisor] = []  # one for each link to external units
        self._cabs: list[tuple[int, int]] = []  # of external units: train index, slot of `valid`
        self._on_line = columns(world.trains)["on_line"]
        self.oracle: Oracle | None = None
        self.on_event: list[Callable[[Event], None]] = []
        self.on_record: list[Callable[[EventRecord], None]] = []  # as the kernel has logged them
        self._on_samples: list[Callable[[memoryview], None]] = []
        self._sample_bytes = columns(world.samples).view(np.uint8).data
        self._events, self._samples = (field_view(world.clock, n) for n in ("events", "samples"))
        self._run_ticks = self.plant.run

    @property
    def now_s(self) -> float:
        return float(self._clock.now_s)

    @property
    def over(self) -> bool:
        """Whether the last train has left the line, or one has been wrecked."""
        return self.plant.over

    @property
    def every_unit(self) -> Units:
        return self.wiring.every_unit

    @property
    def faults(self) -> list[Problem]:
        """The failures of the bench itself. With any, the run neither passes nor fails a unit."""
        faults = {f"link {link.name}": link.codec.failure for link in self._link_ends()}
        faults |= {f"link {w.link.name}": w.fault for w in self._supervisors if w.fault}
        return [*(Problem(*fault) for fault in faults.items() if fault[1]), *self.pace.faults()]

    def watch_requirements(self, limits: "Limits") -> "Oracle":
        """Have the oracle judge every unit from now on. Call it before any link is connected."""
        from hil.oracle.watch import Oracle  # only a run that asks for it compiles it

        configs = columns(self.plant.configs)
        self.oracle = Oracle(self.layout, self.wiring, configs, limits, self.now_s)
        self.plant.record_on(self.oracle.tape)
        return self.oracle

    def connect(self, link: Link, units: Units, *, external: bool = False) -> None:
        """Take `units` off the direct link: from now on they answer over `link`."""
        link.units = units
        self.links.append(link)
        if external:
            self.external |= units
            self._supervisors.append(LinkSupervisor(link, self.wiring, self.announce))
            for number in units.onboard:
                self._cabs.append((number - 1, self.wiring.slot("onboard", number, "inputs.cab")))
        if self.oracle:
            self.oracle.listen(link, self.pace.max_lag_s, self.may_alter_answers)
        if link.paced:
            self.real_time = True
            self.plant.prepare_for_actions()
            self.pace.freeze_heap()
        self.plant.set_direct(units, False)

    def emulate(
        self,
        name: str,
        units: Units,
        near: Transport,
        far: Transport,
        codec: MakeCodec = NativeCodec,
        medium: Medium = "can",
        emulator: Emulator | None = None,
    ) -> Link:
        """Put emulated `units` at the far end of a pair of transports.

        Units that have several links are in one `emulator`, which is given for each.
        """
        link = Link(name, codec(self.wiring, units, "bench", self.now_s), near, medium)
        link.fresh = True
        self.connect(link, units)
        emulator = emulator or Emulator(self.layout, self.plant.configs, units)
        link.far = emulator.connect(f"{name} (far end)", units, far, codec, self.now_s)
        self.emulators += [emulator] * (emulator not in self.emulators)
        return link

    def on_samples(self, listener: Callable[[Table[Sample]], None]) -> None:
        """Hand every 0.1 s sample to `listener`, in batches that are its own."""
        kind = np.dtype((np.record, Sample.layout))

        def copy(rows: memoryview) -> None:
            batch: Any = np.frombuffer(bytearray(rows), kind)  # NumPy would copy field by field
            listener(batch)

        self.on_sample_bytes(copy)

    def on_sample_bytes(self, listener: Callable[[memoryview], None]) -> None:
        """Hand the samples to `listener` as a view of the buffer, which the next tick reuses."""
        self._on_samples.append(listener)
        self._clock.sampling = True

    def announce(self, event: Event) -> None:
        for listener in self.on_event:
            listener(event)

    def advance(self, ticks: int) -> None:
        """Run `ticks` ticks, or until the run is over."""
        while ticks > 0:
            done = self._run_linked(ticks) if self.links else self._run_ticks(ticks)
            if not self._empty_buffers() and done == 0:
                return
            ticks -= done

    def advance_to(self, time_s: float) -> None:
        self.advance(round(time_s / self.step_s) - self.plant.tick)

    def close(self) -> None:
        """Send every external unit the safe value of each signal, and close the links."""
        for supervisor in self._supervisors:
            supervisor.link.leave_safe()
        for link in self._link_ends():
            link.close()
        self.pace.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _link_ends(self) -> list[Link]:
        return [*self.links, *(link for emulator in self.emulators for link in emulator.links)]

    def _run_linked(self, ticks: int) -> int:
        first = self.plant.tick + 1
        for done in range(ticks):
            if not self._linked_tick((first + done) * self.step_s, self.links, self.emulators):
                return done
        return ticks

    def _linked_tick(self, now_s: float, links: list[Link], emulators: list[Emulator]) -> bool:
        """Receive frames, run one tick and send the frames that are due. False if none ran."""
        if self.real_time:
            self.pace.keep(now_s)
        for link in links:
            for subject in link.receive(now_s):
                self._report_silence(link, subject, now_s)
        if not self._run_ticks(1):
            return False
        self._switch_off_idle_units()
        for link in links:
            link.send(now_s)
        if self.oracle:
            self.oracle.hear(links, self._taped() - 1, now_s, self.step_s)
        for supervisor in self._supervisors:
            supervisor.check(now_s)
        for emulator in emulators:
            emulator.step(now_s, self.step_s)
        return True

    def _taped(self) -> int:
        return int(self._clock.taped)

    def _switch_off_idle_units(self) -> None:
        """Send an inactive cab to real units off the line, so that they forget their journey."""
        for index, slot in self._cabs:
            if not self._on_line[index]:
                self.wiring.values[slot] = 1

    def _report_silence(self, link: Link, subject: Subject, now_s: float) -> None:
        """Announce a time-out, unless the train is off the line or the units are powering up."""
        onboard, number = subject.message.kind == "onboard", subject.number
        if now_s < 0 or (onboard and not self._on_line[number - 1]):
            return
        link.timeouts += 1
        train = number if onboard else None
        block = number if subject.message.kind == "encoder" else None
        message = f"link {link.name}: {subject} {subject.lapse}"
        self.announce(TimeOut(round(now_s, 3), "time_out", message, train, block, subject=subject))

    def _publish_record(self, record: EventRecord) -> None:
        for reader in self.on_record:
            reader(record)
        if record.kind != EventKind.FELT:
            self.announce(describe_event(record, self.layout.plan.line))

    def _empty_buffers(self) -> bool:
        """Pass the tape, events and samples to their readers. Returns whether there were any."""
        events, samples = self._events[0], self._samples[0]
        if self.oracle and (taped := self._taped()):
            self._clock.taped = 0
            self.oracle.read(taped)
            if not (events or samples):
                return True
        if events:
            self._events[0] = 0
            if self.on_event or self.on_record:
                for record in self.plant.world.events[:events]:
                    self._publish_record(record)
        if samples:
            self._samples[0] = 0
            for listener in self._on_samples:
                listener(self._sample_bytes[: samples * Sample.layout.itemsize])
        return bool(events or samples)
