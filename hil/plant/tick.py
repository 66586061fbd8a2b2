"""Runs ticks, each by calling its stages in turn."""

from hil.plant.logbook import has_room_for_a_tick
from hil.plant.logs import SAMPLE_EVERY_S
from hil.plant.world import When, World
from railmodel.kernel import kernel
from railmodel.kernel.stages import call_stage


@kernel
def run_ticks(world: World, ticks: int) -> int:
    """Runs ticks and returns how many: fewer if a buffer fills, a watch fires or the run ends."""
    clock = world.clock
    for done in range(ticks):
        if is_over(world) or clock.woken or not has_room_for_a_tick(world):
            return done
        clock.tick += 1
        clock.now_s = clock.tick * clock.dt_s
        clock.woken = clock.now_s >= clock.wake_at_s - clock.dt_s / 2
        clock.at_sample = clock.now_s >= clock.sample_due_s - clock.dt_s / 2
        clock.sample_due_s += SAMPLE_EVERY_S * clock.at_sample
        when, called = When.ALWAYS.value, True
        for place in range(clock.stages):
            stage = world.stages[place]
            if stage.when != when:  # neighbours of one kind are called or left out together
                when, called = stage.when, _is_called(world, stage.when)
            if called:
                call_stage(stage.address, world)
    return ticks


@kernel
def _is_called(world: World, when: int) -> bool:
    clock = world.clock
    if when != When.WORK_DUE.value:
        return when == When.ALWAYS.value or clock.at_sample
    trackside_s = min(clock.trackside_due_s, clock.next_block_s, world.monitor.status.codes_due_s)
    due = clock.now_s >= min(clock.placing_due_s, trackside_s)
    return due or clock.finishing or clock.on_line == 0


@kernel
def is_over(world: World) -> bool:
    """Whether the last train has left the line, or one has been wrecked."""
    all_gone = world.clock.on_line == 0 and 0 < len(world.trains) == world.clock.dispatched
    return all_gone or world.monitor.status.collided
