"""A flying start: the train gathers speed on rollers, and is then put on the line.

An onboard unit releases its brake only at rest, so no real one could be switched on at speed. On
the rollers the train keeps its place, shunts nothing and is not judged. Its unit starts up as ever,
under a code that allows the speed, and the bench drives it there by hand.
"""

from hil.plant.world import TrainInService, World
from railmodel.kernel import kernel
from railmodel.profile import announced_downgrade
from railmodel.trainset import sense
from railmodel.units import KMH
from railmodel.wires import MODE_MANUAL, Cab, OnboardInputs
from trackside.encoder import describe_running

NEAR_ENOUGH_MS = 3 * KMH  # a train that has come this near is given its speed exactly
_SETTLING_S, _GATHERING_MS2 = 45.0, 0.4
_GAIN, _TRIM_GAIN, _TRIMS_WITHIN_MS = 0.4, 0.05, 1.5  # of the handle, for each m/s of error
_CODE_ABOVE_KMH = 2.0


@kernel
def run_up_s(speed_ms: float) -> float:
    """Returns how long a train spends on the rollers before its start."""
    return _SETTLING_S + speed_ms / _GATHERING_MS2 if speed_ms > 0 else 0.0


@kernel
def put_on_rollers(world: World, index: int) -> None:
    """Puts a train that has just been switched on onto the rollers."""
    train = world.trains[index]
    train.start.rolling, train.start.desk = True, world.onboard[index].inputs.cab
    world.rollers[world.clock.on_rollers] = index
    world.clock.on_rollers += 1


@kernel
def turn_rollers(world: World) -> None:
    """Puts back each train on the rollers once it has moved, and drives it. Its wheels count on."""
    for place in range(world.clock.on_rollers):
        _run_on_rollers(world, world.rollers[place])


@kernel
def _run_on_rollers(world: World, index: int) -> None:
    train, inputs = world.trains[index], world.onboard[index].inputs
    body, run_m = train.body, train.body.motion.x_m - train.start.x_m
    body.motion.x_m = train.start.x_m
    body.sensor_a.error_m += run_m
    body.sensor_b.error_m += run_m
    _drive(train, inputs.cab, world.onboard[index].outputs.demands.traction, world.clock.dt_s)
    sense(body, world.railway.markers, inputs)
    _show_code(world, train, inputs)


@kernel
def take_off_rollers(world: World, index: int) -> None:
    """Restores the driver's controls, and zeroes the energy that the run-up has used."""
    train, cab, clock = world.trains[index], world.onboard[index].inputs.cab, world.clock
    start, motion, energy = train.start, train.body.motion, train.body.motion.energy
    start.rolling, start.reached_ms = False, motion.v_ms
    if abs(motion.v_ms - start.speed_ms) <= NEAR_ENOUGH_MS:
        start.reached_ms = motion.v_ms = start.speed_ms
    cab.mode, cab.handle = start.desk.mode, start.desk.handle
    cab.vigilance, cab.open_doors = start.desk.vigilance, start.desk.open_doors
    energy.drawn_j = energy.regenerated_j = energy.auxiliary_j = 0.0
    energy.traction_work_j = energy.brake_work_j = energy.resistance_work_j = 0.0
    clock.on_rollers -= 1
    for place in range(clock.on_rollers):
        if world.rollers[place] == index:
            world.rollers[place] = world.rollers[clock.on_rollers]


@kernel
def _drive(train: TrainInService, cab: Cab, traction: float, dt_s: float) -> None:
    """Works the handle to reach the start speed. The rollers help if full power is too little."""
    start, motion = train.start, train.body.motion
    error_ms = start.speed_ms - motion.v_ms
    if abs(error_ms) < _TRIMS_WITHIN_MS:
        start.trim = min(max(start.trim + _TRIM_GAIN * error_ms * dt_s, -1.0), 1.0)
    cab.mode, cab.vigilance, cab.open_doors = MODE_MANUAL, 1, 0
    cab.handle = min(max(_GAIN * error_ms + start.trim, -1.0), 1.0)
    if traction > 0 and motion.v_ms > 0:
        lacking_ms2 = min(_GAIN * error_ms, _GATHERING_MS2) - motion.a_ms2
        motion.v_ms += max(lacking_ms2, 0.0) * dt_s * (cab.handle == 1)


@kernel
def _show_code(world: World, train: TrainInService, inputs: OnboardInputs) -> None:
    """Shows the plan's lowest code that leaves a margin. A mapped unit may know no other codes."""
    block, table = world.wayside.blocks[train.location.head], world.wayside.table
    speed_kmh = train.start.speed_ms / KMH
    code_kmh = max(table.level_kmh[table.levels - 1], speed_kmh)
    for level in range(table.levels - 1, -1, -1):
        if table.level_kmh[level] >= speed_kmh + _CODE_ABOVE_KMH:
            code_kmh = table.level_kmh[level]
    inputs.code.valid, inputs.code.block, inputs.code.signal_kmh = 1, block.number, code_kmh
    inputs.code.downgrade_permille = announced_downgrade(block.downgrade_permille)
    describe_running(block, inputs.running)
