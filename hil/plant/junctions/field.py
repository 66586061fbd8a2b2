"""A junction's cycle: points move, track circuits follow the trains, and the interlocking acts."""

from hil.monitor.junctions import watch_junction
from hil.plant.forced_wires import press
from hil.plant.junctions.platforms import dropped_platforms, shunts_platform
from hil.plant.junctions.routing import set_routes
from hil.plant.junctions.state import ARRIVING, BERTHED, CIRCUITS, DEPARTING, OPEN_LINE, SignalBox
from hil.plant.track import mark_changed
from hil.plant.world import World
from railmodel.junction import MOST_SECTIONS, PLATFORMS, ROUTES
from railmodel.kernel import kernel
from trackside.circuit import step_circuit
from trackside.interlocking.logic import step_interlocking
from trackside.interlocking.points import step_points_controller
from trackside.trackwork import Trackwork, sections_under

ARRIVALS = (1 << PLATFORMS) - 1  # the bits of the two arrival routes


@kernel
def step_junctions(world: World, dt_s: float) -> None:
    junctions = world.junctions
    for junction in range(len(junctions.boxes)):
        box, work = junctions.boxes[junction], junctions.works[junction]
        _move_points(world, box, work, dt_s)
        _read_circuits(world, junction)
        if box.automatic:
            set_routes(world, junction, dt_s)
        step_interlocking(box.interlocking, box.routes, box.field, dt_s)
        for route in range(ROUTES):
            clear = box.interlocking.proceed >> route & 1
            box.proceed_s[route] = box.proceed_s[route] + dt_s if clear else 0.0
        _call_points(world, box, work)
        _guard_entry(world, box, work)


@kernel
def _move_points(world: World, box: SignalBox, work: Trackwork, dt_s: float) -> None:
    """Points whose controller is silent are neither driven nor detected."""
    junctions = world.junctions
    box.field.normal = box.field.reverse = 0
    for own in range(work.points):
        machine = junctions.machines[work.first_points + own]
        state = junctions.wires[work.first_points + own].state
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
    for own in range(work.points):
        machine = world.junctions.machines[work.first_points + own]
        wires = world.junctions.wires[work.first_points + own]
        wires.call.valid = 1
        wires.call.reverse = box.interlocking.called_reverse >> own & 1
        wires.call.may_move = box.field.clear >> own & 1
        wires.call.contact_normal = machine.position == 0 and not machine.blind
        wires.call.contact_reverse = machine.position == 1 and not machine.blind
        if machine.blind and machine.position in (0.0, 1.0):
            machine.blind_s = world.clock.now_s
        press(world, True)
        if machine.direct:
            step_points_controller(wires.call, wires.state)


@kernel
def _read_circuits(world: World, junction: int) -> None:
    box, work = world.junctions.boxes[junction], world.junctions.works[junction]
    shunted, box.field.berthed = dropped_platforms(world, work) << MOST_SECTIONS, 0
    for place in range(world.clock.on_line):
        index = world.roster[place]
        transit, x_m = world.trains[index].transit, world.trains[index].set.motion.x_m
        if transit.phase == OPEN_LINE or transit.junction != junction:
            continue
        length_m, in_platform = world.vehicles[index].length_m, True
        if transit.phase == ARRIVING:
            shunted |= sections_under(work, transit.platform, x_m, length_m)
            in_platform = x_m >= work.entry_m + work.points_m
        elif transit.phase == DEPARTING:
            shunted |= sections_under(work, PLATFORMS + transit.platform, x_m, length_m)
            in_platform = x_m - length_m < work.exit_m
        in_platform &= shunts_platform(world, world.trains[index], work)
        shunted |= in_platform << (MOST_SECTIONS + transit.platform)
        box.field.berthed |= (transit.phase == BERTHED) << transit.platform

    clear = 0
    for own in range(CIRCUITS):
        circuit = world.junctions.circuits[junction * CIRCUITS + own]
        step_circuit(circuit, shunted >> own & 1 == 1, world.clock.now_s)
        clear |= circuit.clear << own
    box.field.clear = clear & ((1 << MOST_SECTIONS) - 1)
    box.field.platform_clear = clear >> MOST_SECTIONS
    box.field.approach_clear = True
    for block in range(box.approach_block, work.entry_block + 1):
        box.field.approach_clear &= world.sections[block].reports_clear
    watch_junction(world.monitor, work, junction, world.clock.now_s)


@kernel
def _guard_entry(world: World, box: SignalBox, work: Trackwork) -> None:
    """With no signal the first block counts as occupied; with no proven route, all show stop."""
    entry = world.sections[work.entry_block]
    unsignalled = box.interlocking.proceed & ARRIVALS == 0
    unproven = box.interlocking.proven & ARRIVALS == 0
    if entry.unsignalled != unsignalled or entry.unproven != unproven:
        entry.unsignalled = unsignalled
        for block in range(work.entry_block, work.arrival_block + 1):
            world.sections[block].unproven = unproven
            mark_changed(world, block)
