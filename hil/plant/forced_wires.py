"""Holds wires at a value, or takes them along a ramp, whatever their sender writes.

A force lies between a wire's sender and its reader. It is put on once the sender has written,
and released once the reader has read. So the monitor still sees the rails, the oracle still sees
what a unit really answered, and a unit never reads a forced answer as its own.
"""

from hil.plant.world import World
from railmodel.kernel import kernel


@kernel
def force_wires(world: World, to_unit: bool) -> None:
    """Put the forced values on the units' inputs, or on their outputs."""
    clock, wires = world.clock, world.wires
    for force in world.forces[: clock.forces]:
        if not force.active or force.to_unit != to_unit:
            continue
        if not force.imposed or wires[force.slot] != force.value:
            force.own = wires[force.slot]
        done = min((clock.now_s - force.began_s) / force.ramp_s, 1.0) if force.ramp_s else 1.0
        force.value = wires[force.slot] = force.to - (force.to - force.start) * (1 - done)
        force.imposed = True
        if force.value != force.own and (force.train < 0 or world.trains[force.train].on_line):
            force.acted_s = clock.now_s


@kernel
def release_wires(world: World, to_unit: bool) -> None:
    """Give the wires their senders' values again, unless they have since been written."""
    for force in world.forces[: world.clock.forces]:
        if force.imposed and force.to_unit == to_unit:
            force.imposed = False
            if world.wires[force.slot] == force.value:
                world.wires[force.slot] = force.own


@kernel
def force_outputs(world: World) -> None:
    """Releases the units' inputs and forces their outputs, once the units have been stepped."""
    release_wires(world, True)
    force_wires(world, False)


@kernel
def force_inputs(world: World) -> None:
    force_wires(world, True)


@kernel
def release_outputs(world: World) -> None:
    release_wires(world, False)
