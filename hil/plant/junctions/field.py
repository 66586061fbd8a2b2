"""A junction's cycle: points move, track circuits follow the trains, and the interlocking acts."""

import math

from hil.monitor.junctions import watch_junction
from hil.plant.forced_wires import force_wires
from hil.plant.junctions.platforms import dropped_platforms, shunts_platform
from hil.plant.logs import SAMPLE_EVERY_S
from hil.plant.occupancy import mark_changed
from hil.plant.world import World, powered_train
from railmodel.junction import MOST_SECTIONS, PLATFORMS
from railmodel.kernel import kernel
from trackside.circuit import step_circuit
from trackside.interlocking.points import step_points_controller
from trackside.signal_box import SignalBox, give_up_failed_routes, set_routes, step_box
from trackside.trackwork import Trackwork, sections_under
from trackside.wayside import ARRIVING, BERTHED, DEPARTING, OPEN_LINE, guard_entry

CIRCUITS = MOST_SECTIONS + PLATFORMS  # of each junction: its sections, then its platforms


@kernel
def step_junctions(world: World) -> None:
    """Runs every junction's cycle, once in 0.1 s."""
    wayside = world.wayside
    for junction in range(len(wayside.boxes)):
        box, work = wayside.boxes[junction], wayside.works[junction]
        _move_points(world, box, work, SAMPLE_EVERY_S)
        _read_circuits(world, junction)
        if box.automatic:
            give_up_failed_routes(box, world.clock.now_s, SAMPLE_EVERY_S)
            leaving = _next_to_leave(world, junction)
            set_routes(box, leaving, _is_approached(world, box, work), world.clock.now_s)
        step_box(box, SAMPLE_EVERY_S)
        _call_points(world, box, work)
        if guard_entry(wayside, box, work):
            for block in range(work.entry_block, work.arrival_block + 1):
                mark_changed(world, block)


@kernel
def _next_to_leave(world: World, junction: int) -> int:
    """Returns the route of the berthed train that is due first, if its time is near; else −1."""
    box, now_s, leaving, first_s = world.wayside.boxes[junction], world.clock.now_s, -1, math.inf
    for place in range(world.clock.on_line):
        train = world.trains[world.roster[place]]
        at, route = train.location, PLATFORMS + train.location.platform
        waiting = at.phase == BERTHED and at.junction == junction and not train.held
        if waiting and at.ready_s < first_s and now_s >= box.retry_at_s[route]:
            leaving, first_s = route, at.ready_s
    return leaving if now_s >= first_s - box.lead_s else -1


@kernel
def _is_approached(world: World, box: SignalBox, work: Trackwork) -> bool:
    """Whether a train is near enough to need a route in, or is about to be put there."""
    approached = False
    for place in range(world.clock.on_line + world.clock.on_rollers):
        train = world.trains[powered_train(world, place)]
        in_time = train.on_line or world.clock.now_s >= train.start_s - box.lead_s
        x_m = train.body.motion.x_m if train.on_line else train.start.x_m
        approached |= in_time and box.trigger_m <= x_m < work.entry_m
    return approached


@kernel
def _move_points(world: World, box: SignalBox, work: Trackwork, dt_s: float) -> None:
    """Moves the blades and reads their detection, unless their controller is silent."""
    box.field.normal = box.field.reverse = 0
    for own in range(work.points):
        machine = world.machines[work.first_points + own]
        state = world.points[work.first_points + own].state
        if state.valid:
            travel = (state.drive_reverse - state.drive_normal) * dt_s / (box.throw_s - 1e-6)
            position = min(max(machine.position + travel, 0.0), 1.0)
            if not machine.jammed:
                machine.position = position
            elif position != machine.position:
                machine.jammed_s = world.clock.now_s
            box.field.normal |= (state.detected_normal != 0) << own
            box.field.reverse |= (state.detected_reverse != 0) << own
        world.monitor.blades[work.first_points + own].position = machine.position


@kernel
def _call_points(world: World, box: SignalBox, work: Trackwork) -> None:
    """Tells each points controller its call and its contacts, and steps those that are direct."""
    for own in range(work.points):
        machine = world.machines[work.first_points + own]
        wires = world.points[work.first_points + own]
        wires.call.valid = 1
        wires.call.reverse = box.interlocking.called_reverse >> own & 1
        wires.call.may_move = box.field.clear >> own & 1
        wires.call.contact_normal = machine.position == 0 and not machine.blind
        wires.call.contact_reverse = machine.position == 1 and not machine.blind
        if machine.blind and machine.position in (0.0, 1.0):
            machine.blind_s = world.clock.now_s
        force_wires(world, True)
        if machine.direct:
            step_points_controller(wires.call, wires.state)


@kernel
def _read_circuits(world: World, junction: int) -> None:
    box, work = world.wayside.boxes[junction], world.wayside.works[junction]
    shunted, box.field.berthed = dropped_platforms(world, work) << MOST_SECTIONS, 0
    for place in range(world.clock.on_line):
        index = world.roster[place]
        location, x_m = world.trains[index].location, world.trains[index].body.motion.x_m
        if location.phase == OPEN_LINE or location.junction != junction:
            continue
        length_m, in_platform = world.vehicles[index].length_m, True
        if location.phase == ARRIVING:
            shunted |= sections_under(work, location.platform, x_m, length_m)
            in_platform = x_m >= work.entry_m + work.points_m
        elif location.phase == DEPARTING:
            shunted |= sections_under(work, PLATFORMS + location.platform, x_m, length_m)
            in_platform = x_m - length_m < work.exit_m
        in_platform &= shunts_platform(world, world.trains[index], work)
        shunted |= in_platform << (MOST_SECTIONS + location.platform)
        box.field.berthed |= (location.phase == BERTHED) << location.platform

    clear = 0
    for own in range(CIRCUITS):
        circuit = world.junction_circuits[junction * CIRCUITS + own]
        step_circuit(circuit, shunted >> own & 1 == 1, world.clock.now_s)
        clear |= circuit.clear << own
    box.field.clear = clear & ((1 << MOST_SECTIONS) - 1)
    box.field.platform_clear = clear >> MOST_SECTIONS
    box.field.approach_clear = True
    for block in range(box.approach_block, work.entry_block + 1):
        box.field.approach_clear &= world.wayside.states[block].reports_clear
    watch_junction(world.monitor, work, junction, world.clock.now_s)
