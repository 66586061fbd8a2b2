"""The control stage: each onboard unit that is on the direct link answers its inputs."""

from controller.onboard import step_onboard
from hil.plant.world import World, powered_train
from railmodel.kernel import kernel


@kernel
def step_units(world: World) -> None:
    for place in range(world.clock.on_line + world.clock.on_rollers):
        index = powered_train(world, place)
        if world.trains[index].direct:
            unit, wires = world.units[index], world.onboard[index]
            step_onboard(unit, world.configs[index], wires.inputs, wires.outputs, world.clock.dt_s)
