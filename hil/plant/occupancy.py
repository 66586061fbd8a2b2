"""Keeps track of which blocks are occupied by trains."""

import math

from hil.plant.world import TrainInService, World
from railmodel.kernel import kernel


@kernel
def follow_wheels(world: World, train: TrainInService, length_m: float) -> None:
    """Keeps the blocks under a train shunted, whichever way it moves."""
    blocks, states = world.wayside.blocks, world.wayside.states
    at, head_m = train.location, train.body.motion.x_m
    while at.head + 1 < len(blocks) and head_m >= blocks[at.head].end_m:
        if states[at.head].buffered:
            break
        at.head += 1
        enter_block(world, at.head)
    while at.tail < at.head and head_m - length_m >= blocks[at.tail].end_m:
        shunt(world, at.tail, -1)
        at.tail += 1
    if world.wayside.system.half_overlap:
        _follow_half(world, at.tail, head_m - length_m)
    while at.tail > 0 and head_m - length_m < blocks[at.tail].start_m:
        if states[at.tail - 1].buffered:
            break
        at.tail -= 1
        shunt(world, at.tail, 1)
    while at.head > at.tail and head_m < blocks[at.head].start_m:
        shunt(world, at.head, -1)
        world.equipment[at.head].entered_s = -math.inf  # or it would follow itself
        at.head -= 1


@kernel
def enter_block(world: World, block: int) -> None:
    """Shunts a block that a head has come into, and measures the headway."""
    shunt(world, block, 1)
    meter, now_s = world.equipment[block], world.clock.now_s
    meter.headway_s = now_s - meter.entered_s
    meter.min_headway_s = min(meter.min_headway_s, meter.headway_s)
    meter.entered_s = now_s


@kernel
def shunt(world: World, block: int, trains: int) -> None:
    """Adds a train's wheels to a block, or with −1 takes them away."""
    world.wayside.states[block].trains += trains
    world.wayside.states[block].half_clear = False
    mark_changed(world, block)


@kernel
def unshunt(world: World, block: int) -> None:
    """Takes a train's wheels off a block on purpose, so that the block does not latch."""
    shunt(world, block, -1)
    state = world.wayside.states[block]
    state.sequence.holds_train = state.sequence.holds_train and state.trains > 0


@kernel
def mark_changed(world: World, block: int) -> None:
    """Makes a block due to be stepped in this tick."""
    world.blocks_due_s[block] = world.clock.next_block_s = -math.inf


@kernel
def _follow_half(world: World, index: int, tail_m: float) -> None:
    state, block = world.wayside.states[index], world.wayside.blocks[index]
    half_clear = state.trains == 1 and 2 * tail_m >= block.start_m + block.end_m
    if half_clear != state.half_clear:
        state.half_clear = half_clear
        mark_changed(world, index)
