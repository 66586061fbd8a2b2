"""A bench with no railway, on which a test stand drives the wires."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.conform.plant import prepare_plant
from hil.links.affinity import sharing_processor
from hil.links.benchfile import BenchFile, BenchSpec
from hil.links.link import Link
from hil.links.linkspec import PTY, LinkSpec
from hil.links.lockstep import LockStepLink
from hil.oracle.findings import Findings
from hil.oracle.limits import Limits
from hil.plant.service import Service
from hil.protocol.wiring import KINDS, UnitKind, Units
from railmodel.records import columns
from trackside.layout import Layout

FINE_STEP_S = 0.01
_COARSE_STEP_S = 0.05  # the cycle of the quickest message

Plant = Callable[[int, float], None]  # fills in a row of the tape, having run a step


class ConformanceRig(Bench):
    """The suite's bench. Its links stay open for every case, and its step may vary."""

    may_alter_answers = False
    stages = {}  # noqa: RUF012 (a stand takes the place of them all)

    def __init__(
        self, layout: Layout, limits: Limits, trains: int, seed: int, step_s: float | None
    ) -> None:
        """Make the rig. Without a `step_s`, a stand may hurry units that take the bench's time."""
        super().__init__(layout, [Service()] * trains, step_s or FINE_STEP_S, seed)
        self._now_us, self._row = round(super().now_s * 1e6), 0
        self.limits, self.judge = limits, self.watch_requirements(limits)
        self.fine_s, self._fixed = self.step_s, step_s is not None
        self.tampered = False  # with the frames of the last case
        self._kinds: tuple[UnitKind, ...] = ()
        self._served, self._emulating = self.links, self.emulators
        self._resting_since: dict[Link, float] = {}
        self._plant: Plant = lambda row, step_s: None
        self._run_ticks = self._run_plant
        self._tape = self.judge.tape.wires.reshape(len(self.judge.tape.times_s), -1)

    @property
    def now_s(self) -> float:
        return self._now_us / 1e6

    @property
    def under_test(self) -> Units:
        """The units to test: only the external ones, if there are any."""
        linked = Units.gather(unit for link in self.links for unit in link.units)
        return self.external or linked or self.every_unit

    def links_of(self, kind: UnitKind, numbers: tuple[int, ...]) -> list[Link]:
        return [link for link in self.links if set(numbers) & set(link.units.of(kind))]

    def coarse_step_s(self, links: list[Link]) -> float:
        """The longest step with which no message of `links` misses a cycle.

        An emulated unit minds only the time-outs.
        """
        if self._fixed or self.real_time or any(link.fixed_step for link in links):
            return self.fine_s
        cycles_s = [
            flow.timeout_s / 4 if link.far else flow.cycle_s
            for link in links
            for flow in link.codec.flows()
            if flow.timeout_s
        ]
        return max(self.fine_s, round(min(_COARSE_STEP_S, *cycles_s, 1.0) - 0.004, 2))

    def serve(self, kind: UnitKind, links: list[Link], plant: Plant) -> None:
        """Run `plant` from now on. Time stands still for other links, if their units allow it."""
        self._read_tape()
        columns(self.judge.tape.trains)["on_line"] = False
        self._kinds, self._plant = (kind,), plant
        self._emulating = [e for e in self.emulators if any(e.serves(link) for link in links)]
        self._served = [
            link
            for link in self.links
            if link in links or link.paced or any(e.serves(link) for e in self._emulating)
        ]
        for link in self.links:
            if link not in self._served:
                self._resting_since.setdefault(link, self.now_s)
            elif link in self._resting_since:
                rested_s = self.now_s - self._resting_since.pop(link)
                for end in filter(None, (link, link.far)):
                    end.ahead_s = round(end.ahead_s - rested_s, 9)

    def put_in_service(self, index: int) -> None:
        """Has the bench leave a train's cab to its stand, and mind its unit's silence."""
        self._on_line[index] = True

    def set_step(self, step_s: float) -> None:
        self.step_s = step_s
        for link in self.links:
            if isinstance(link, LockStepLink):
                link.step_s = step_s

    def tick(self) -> None:
        self._now_us += round(self.step_s * 1e6)
        self._linked_tick(self._now_us / 1e6, self._served, self._emulating)
        if self._row == len(self._tape):
            self._read_tape()

    def advance(self, ticks: int) -> None:
        for _ in range(ticks):
            self.tick()

    def power_up(self) -> None:
        """Run to time 0, watching the units that are on links. The others wait for their stand."""
        self._kinds = tuple(kind for kind in KINDS if any(k.units.of(kind) for k in self.links))
        self.advance(round(-self.now_s / self.step_s))

    def findings(self, kind: UnitKind, numbers: tuple[int, ...]) -> Findings:
        """What the oracle has found of some units since it was last asked."""
        self._read_tape()
        return self.judge.collect((kind, numbers))

    def _run_plant(self, ticks: int) -> int:
        row = self._row
        self._plant(row, self.step_s)
        self._tape[row] = self.wiring.values
        self.judge.tape.times_s[row] = self._now_us / 1e6
        self._row += 1
        return ticks

    def _taped(self) -> int:
        return self._row

    def _read_tape(self) -> None:
        self.judge.read(self._row, self._kinds)
        self._row = 0


@contextmanager
def open_rig(
    layout: Layout,
    file: BenchFile | None = None,
    link: str = "can",
    *,
    limits: Limits | None = None,
    seed: int = 0,
    step_s: float | None = None,
    tell: Callable[[str], None] = lambda _: None,
) -> Iterator[ConformanceRig]:
    """Open and power up a rig. Without a `file`, each kind of emulated unit gets its own `link`."""
    trains = max(1, file.highest("onboard") if file else 0)
    with ExitStack() as stack:
        rig = stack.enter_context(ConformanceRig(layout, limits or Limits(), trains, seed, step_s))
        prepare_plant(rig.wiring.onboard)  # before any unit is kept waiting
        if file is None and link != "direct":
            file = _emulated(rig.every_unit, link)
        elif file and all(s.lock_step and (s.command or s.model) for s in file.spec.links):
            stack.enter_context(sharing_processor(any(s.address == PTY for s in file.spec.links)))
        attach(rig, file, tell=tell)
        rig.power_up()
        yield rig


def _emulated(units: Units, medium: str) -> BenchFile:
    links = [
        LinkSpec.model_validate({"name": name, "type": medium, "emulated": True, kind.key: "all"})
        for name, kind in KINDS.items()
        if units.of(name)
    ]
    return BenchFile(BenchSpec(links=tuple(links)))
