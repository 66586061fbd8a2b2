"""The dynamics stage: each train does as its demands say, and its wheels shunt the blocks."""

from hil.plant.occupancy import follow_wheels
from hil.plant.train_faults import inject_into_demands
from hil.plant.world import World, powered_train
from railmodel.kernel import kernel
from railmodel.trainset import step_trainset
from trackside.wayside import BERTHED


@kernel
def move_trains(world: World) -> None:
    clock = world.clock
    for place in range(clock.on_line + clock.on_rollers):
        _move(world, powered_train(world, place))
    for place in range(clock.on_line):
        index = world.roster[place]
        train, at = world.trains[index], world.trains[index].location
        at.standing_s = at.standing_s + clock.dt_s if train.body.motion.v_ms == 0 else 0.0
        if at.phase != BERTHED:
            follow_wheels(world, train, world.vehicles[index].length_m)


@kernel
def _move(world: World, index: int) -> None:
    """Steps one train. If its unit is silent, its emergency brake applies."""
    clock, train, demands = world.clock, world.trains[index], world.onboard[index].outputs.demands
    if not demands.valid:
        demands.emergency_brake, demands.traction, demands.door_enable = 1, 0, 0
        if train.body.motion.v_ms != 0:
            train.faults.present = train.faults.unheard = True
    if train.faults.present:
        demands = inject_into_demands(train, world.onboard[index], clock.now_s)
    step_trainset(train.body, world.vehicles[index], world.railway.profile, demands, clock.dt_s)
