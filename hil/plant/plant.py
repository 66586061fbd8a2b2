"""The plant, as code outside the bench sees it. It is the only way in to the world."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.monitor.verdict import Violation, violations
from hil.oracle.tape import Tape
from hil.plant.occupancy import shunt, unshunt
from hil.plant.probes import check_watches
from hil.plant.stages import ON_DEMAND, Stage
from hil.plant.tick import is_over, run_ticks
from hil.plant.train import TrainView
from hil.plant.world import When, World
from hil.protocol.wiring import Units
from railmodel.errors import InputError
from railmodel.kernel import prepare
from railmodel.kernel.bundle import by_reference
from railmodel.kernel.stages import stage_addresses
from railmodel.records import assign, columns, field_view


class Plant:
    """The trains and the track of one run, with its monitor. Trains and blocks count from 0."""

    def __init__(self, world: World, stages: Mapping[str, Stage]) -> None:
        self.world, self._stages = world, dict(stages)
        self.wayside, self.monitor, self.configs = world.wayside, world.monitor, world.configs
        self.machines = world.machines
        self._bundle, self._tick = by_reference(world), field_view(world.clock, "tick")
        self.arrange_stages()
        self._run = prepare(run_ticks, self._bundle, 1)
        self._is_over = prepare(is_over, self._bundle)

    @cached_property
    def trains(self) -> list[TrainView]:
        return [TrainView(self.world, index) for index in range(len(self.world.trains))]

    @property
    def tick(self) -> int:
        """How many ticks have run since time 0."""
        return int(self._tick[0])

    @property
    def over(self) -> bool:
        """Whether the last train has left the line, or one has been wrecked."""
        return self._is_over(self._bundle)

    @property
    def collided(self) -> bool:
        return bool(self.monitor.status.collided)

    @property
    def dispatched(self) -> int:
        """How many trains have been put on the line so far."""
        return int(self.world.clock.dispatched)

    @property
    def headways(self) -> NDArray[Any]:
        """A live view, by block, of when a head last entered, the last headway and the least."""
        return columns(self.world.equipment)[["entered_s", "headway_s", "min_headway_s"]]

    def violations(self, since: int = 0) -> list[Violation]:
        """Returns what the monitor has found, without the first `since`."""
        return violations(self.monitor, since)

    def run(self, ticks: int) -> int:
        """Runs ticks and returns how many: fewer if a log fills, a watch fires or the run ends."""
        return self._run(self._bundle, ticks)

    def arrange_stages(self) -> None:
        """Selects the stages that each tick now needs, and compiles any that are new."""
        stages = [stage for stage in self._stages.values() if stage.needed(self.world)]
        calls = columns(self.world.stages)[: len(stages)]
        calls["address"] = stage_addresses([stage.step for stage in stages], self._bundle)
        calls["when"] = [stage.when for stage in stages]
        self.world.clock.stages = len(stages)

    def replace_stage(self, name: str, step: Callable[[World], None]) -> None:
        """Puts another kernel in the place of one of `hil.plant.stages.STAGES`."""
        old = self._stages[name]
        when = When.ALWAYS if old.when == When.WORK_DUE else old.when  # its work is not known
        self._stages[name] = Stage(step, old.needed, when)
        self.arrange_stages()

    def prepare_for_actions(self) -> None:
        """Compiles the stages that an order or a fault may need, which no real-time tick could."""
        late = [stage.step for name, stage in self._stages.items() if name in ON_DEMAND]
        stage_addresses(late, self._bundle)

    def record_on(self, tape: Tape) -> None:
        """Records every tick from now on on an oracle's tape."""
        self.world = self.world._replace(tape=tape)
        self._bundle = by_reference(self.world)
        self.arrange_stages()

    def set_direct(self, units: Units, direct: bool) -> None:
        """Sets whether the tick steps these units, or leaves their outputs to a link or a test."""
        tables = self.world.trains, self.world.equipment, self.world.machines
        by_kind = units.onboard, units.encoder, units.points
        for table, numbers in zip(tables, by_kind, strict=True):
            columns(table)["direct"][np.array(numbers, int) - 1] = direct

    def rescan(self) -> None:
        """Makes every block due in the next tick, after a change from outside."""
        self.world.clock.trackside_due_s = -math.inf

    def shunt(self, block: int, trains: int = 1, second_half: bool = False) -> None:
        """Adds that many trains' wheels to a block. With `second_half`, its first half is clear."""
        shunt(self._bundle, block, trains)
        self.wayside.states[block].half_clear = second_half

    def unshunt(self, block: int) -> None:
        unshunt(self._bundle, block)

    def is_forced(self, slot: int) -> bool:
        """Whether a wire is being held by `force_wire`."""
        forces = self.world.forces[: self.world.clock.forces]
        return any(force.active and force.slot == slot for force in forces)

    def set_watches(self, watches: Sequence[tuple[int, int, float, float]]) -> None:
        """Stops the ticks when a signal crosses a bound. Each is (signal, index, low, high)."""
        if len(watches) > (most := len(self.world.watches)):
            raise InputError.at("scenario", f"has more than {most} different conditions")
        for row, (signal, index, low, high) in zip(self.world.watches, watches, strict=False):
            assign(row, signal=signal, index=index, low=low, high=high)
        self.world.clock.watches = len(watches)
        if watches:
            self.arrange_stages()
            prepare(check_watches, self._bundle)(self._bundle)

    def read_watch(self, slot: int) -> tuple[float, bool]:
        """Returns a watched signal's value, or NaN, and whether that is within its bounds."""
        return float(self.world.watches[slot].value), bool(self.world.watches[slot].holds)

    @property
    def woken(self) -> bool:
        """Whether a watch or the time has stopped the ticks. None runs until `sleep_until`."""
        return bool(self.world.clock.woken)

    def sleep_until(self, time_s: float) -> None:
        assign(self.world.clock, woken=False, wake_at_s=time_s)

    def keep_waiting(self) -> None:
        """Notes that something is still to come, so that a line at rest has not stalled."""
        self.world.clock.awaited_s = self.world.clock.now_s
