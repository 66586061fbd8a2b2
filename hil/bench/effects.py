"""What each action does to the plant.

A persistent action is never undone. The plant is made sound, and all those in force are imposed on
it afresh, so any number of them can overlap and end in any order.
"""

import math
from functools import singledispatch
from typing import Any

import numpy as np

from hil.actions import faults, forcing, orders, routes, threats
from hil.actions.base import BaseAction, Extent, Persistent
from hil.plant.faults import ForcedWire, SensorFailure, TrackFaults, TrainFaults
from hil.plant.world import World
from hil.protocol.wiring import Wiring
from railmodel import wires
from railmodel.errors import InputError
from railmodel.junction import PATHS, route_name
from railmodel.records import Ints, assign, columns
from trackside.interlocking import logic
from trackside.layout import Layout
from trackside.restrictions import restricted_codes
from trackside.signal_box import SignalBox

RESET_PRESSED_S = 1.0
_ROUTES = [route_name(path.move, path.platform) for path in PATHS["terminal"]]  # as at a loop
_MODES = {
    "ato": wires.MODE_ATO,
    "manual": wires.MODE_MANUAL,
    "restricted": wires.MODE_RESTRICTED,
    "cut_out": wires.MODE_RESTRICTED,
}
_FAILURES = {
    "nothing": SensorFailure.SILENT,
    "zero": SensorFailure.ZERO,
    "frozen": SensorFailure.FROZEN,
}


class ActionTarget:
    """The world that an action changes, with the means to find trains, blocks and wires in it."""

    def __init__(self, world: World, layout: Layout, wiring: Wiring) -> None:
        self.world, self.layout, self.wiring = world, layout, wiring
        self.changed: Persistent | None = None  # the action that has just begun or ended
        self.extent = Extent.of(layout, len(world.trains))
        self.limits_kmh = np.full(len(layout.blocks), math.inf)

    def reimpose(self, changed: Persistent, in_force: list[Persistent]) -> None:
        """Clears the faults and applies those in force again. Trains not named are left alone."""
        self.changed = changed
        self._clear_track_faults()
        columns(self.world.forces)["active"] = False
        for action in (changed, *in_force):
            if isinstance(action, faults.TrainFault | orders.Hold | orders.Authorise):
                self._clear_train_faults(action.train - 1)
        for action in in_force:
            take_effect(action, self)
        self._post_restrictions()

    def inject(self, fault: faults.TrainFault) -> TrainFaults:
        """Marks a train as faulty, and returns the record of its faults."""
        state = self.world.trains[fault.train - 1].faults
        state.present = True
        return state.injected

    def box(self, junction: int | str) -> SignalBox:
        return self.world.wayside.boxes[self.extent.junction(junction)]

    def force(self, action: forcing.ForceWire) -> ForcedWire:
        """Returns the row of a wire that is or was forced; or else a free one, made ready."""
        message, signal = action.specs()[action.wire]
        wire = f"{message.wire}.{signal.name}"
        slot = self.wiring.slot(action.kind, action.number(self.extent), wire)
        clock, forces = self.world.clock, self.world.forces
        if own := [force for force in forces[: clock.forces] if force.slot == slot]:
            return own[0]
        clock.forces = min(clock.forces + 1, len(forces))
        force = next(row for row in list(forces[: clock.forces])[::-1] if not row.active)
        train = (action.train or 0) - 1
        return assign(force, slot=slot, to_unit=message.from_bench, train=train, imposed=False)

    def restrict(self, blocks: Any, limit_kmh: float) -> None:
        self.limits_kmh[blocks] = np.minimum(self.limits_kmh[blocks], limit_kmh)

    def _clear_track_faults(self) -> None:
        columns(self.world.equipment)["faults"] = TrackFaults.new()
        columns(self.world.wayside.states)["closed"] = False
        columns(self.world.railway.markers)["station"] = columns(self.layout.markers)["station"]
        machines = columns(self.world.machines)
        machines["jammed"] = machines["blind"] = False
        self.limits_kmh[:] = math.inf

    def _clear_train_faults(self, index: int) -> None:
        world = self.world
        assign(world.trains[index].faults, injected=TrainFaults.new())
        world.trains[index].held = world.monitor.trains[index].authorised = False
        sound = columns(world.trains)["faults"]["sound"][index]
        assign(world.vehicles[index], **{name: sound[name] for name in sound.dtype.names})

    def _post_restrictions(self) -> None:
        """Gives the encoders the restricted codes, and the monitor the orders to judge them by."""
        world, limits_kmh = self.world, self.limits_kmh
        states, watched = columns(world.wayside.states), columns(world.monitor.blocks)
        codes_kmh = restricted_codes(self.layout, limits_kmh.tolist())
        states["restriction_kmh"] = np.minimum(codes_kmh, wires.UNRESTRICTED_KMH)
        newly_closed = states["closed"] > watched["closed"]
        tightened = newly_closed | (limits_kmh < watched["restricted_kmh"])
        watched["ordered_s"][tightened] = world.clock.now_s
        watched["restricted_kmh"], watched["closed"] = limits_kmh, states["closed"]
        world.monitor.status.restricted = bool(np.isfinite(limits_kmh).any())
        world.clock.trackside_due_s = -math.inf


@singledispatch
def take_effect(action: BaseAction, target: ActionTarget) -> None:
    raise NotImplementedError(action.do)


@take_effect.register
def _set_cab_controls(action: orders.Cab, target: ActionTarget) -> None:
    train, onboard = target.world.trains[action.train - 1], target.world.onboard[action.train - 1]
    cab = train.start.desk if train.start.rolling else onboard.inputs.cab
    switches = action.model_dump(include={"handle", "open_doors", "vigilance"}, exclude_none=True)
    assign(cab, **switches)
    if action.mode:
        cab.mode = _MODES[action.mode]
        train.faults.cut_out.selected = action.mode == "cut_out"
        train.faults.present |= action.mode == "cut_out"
    if action.reset:
        assign(train.faults, present=True, reset_until_s=target.world.clock.now_s + RESET_PRESSED_S)


@take_effect.register
def _hold(action: orders.Hold, target: ActionTarget) -> None:
    target.world.trains[action.train - 1].held = True


@take_effect.register
def _skip_stop(action: orders.SkipStop, target: ActionTarget) -> None:
    train = target.world.trains[action.train - 1]
    station = int(train.journey.leg if train.on_line else train.from_station) + 1
    if any(station in stations for stations in target.extent.junctions):
        cause = f"every train stops at {target.extent.stations[station]}, which is a junction"
        raise InputError.at(action.do, cause)
    target.world.onboard[action.train - 1].inputs.cab.skip = 1


@take_effect.register
def _restrict_speed(action: orders.RestrictSpeed, target: ActionTarget) -> None:
    for block in action.blocks(target.extent):
        target.restrict([*target.extent.same_rails(block + 1)], action.limit_kmh)


@take_effect.register
def _authorise(action: orders.Authorise, target: ActionTarget) -> None:
    target.world.monitor.trains[action.train - 1].authorised = True


@take_effect.register
def _reset_section(action: orders.ResetSection, target: ActionTarget) -> None:
    for block in target.extent.same_rails(action.block):
        target.world.wayside.states[block].sequence.latched = False
    target.world.clock.trackside_due_s = -math.inf


@take_effect.register
def _close_platform(action: orders.PlatformStop, target: ActionTarget) -> None:
    """Closes a station's platforms; at a junction, for both arriving and departing trains."""
    extent, station = target.extent, target.extent.station(action.station)
    for each in next((pair for pair in extent.junctions if station in pair), (station,)):
        target.world.wayside.states[extent.platforms[each]].closed = True
        target.restrict(extent.platforms[each], 0)  # which also stops a train that is half-way out


@take_effect.register
def _set_route(order: routes.SetRoute, target: ActionTarget) -> None:
    box = target.box(order.junction)
    route, states = routes.route_index(order.move, order.platform), box.interlocking.state
    answer = logic.request_route(box.interlocking, box.routes, box.field, route)
    if answer == logic.GRANTED:
        return
    locked = ", ".join(name for name, state in zip(_ROUTES, states, strict=True) if state)
    causes = {
        logic.ALREADY_SET: f"it is {logic.STATE_NAMES[states[route]]} already",
        logic.CONFLICT: f"it conflicts with a route that is locked ({locked})",
        logic.OCCUPIED: "its track or its platform shows occupied",
    }
    raise InputError.at(order.do, f"{_ROUTES[route]} is refused: {causes[answer]}")


@take_effect.register
def _cancel_route(order: routes.CancelRoute, target: ActionTarget) -> None:
    box, route = target.box(order.junction), routes.route_index(order.move, order.platform)
    if box.interlocking.state[route] == logic.FREE:
        raise InputError.at(order.do, f"{_ROUTES[route]} is not set")
    logic.cancel_route(box.interlocking, box.routes, box.field, route)


@take_effect.register
def _switch_routing(order: routes.AutomaticRouting, target: ActionTarget) -> None:
    target.box(order.junction).automatic = order.active


@take_effect.register
def _fail_points(fault: routes.PointsFault, target: ActionTarget) -> None:
    machine = target.world.machines[target.extent.points(fault.points)]
    assign(machine, **{"jammed" if isinstance(fault, routes.JammedPoints) else "blind": True})


@take_effect.register
def _restrict_open_air(action: orders.WindAlarm, target: ActionTarget) -> None:
    tunnels = target.layout.plan.line.tunnels
    exposed = [
        not any(tunnel.from_m <= block.start_m and block.end_m <= tunnel.to_m for tunnel in tunnels)
        for block in target.layout.blocks
    ]
    target.restrict(exposed, action.limit_kmh)


@take_effect.register
def _stop_everything(_: orders.EarthquakeAlarm, target: ActionTarget) -> None:
    target.restrict(slice(None), 0)


@take_effect.register
def _fail_block(fault: faults.BlockFault, target: ActionTarget) -> None:
    for block in fault.blocks(target.extent):
        injected = assign(target.world.equipment[block].faults, **{fault.do: True})
        if isinstance(fault, faults.WrongCode):
            injected.wrong_code_kmh = fault.code_kmh


@take_effect.register
def _force_wire(action: forcing.ForceWire, target: ActionTarget) -> None:
    """Forces a wire. A ramp goes on from where it is, whatever other action begins or ends."""
    world, force = target.world, target.force(action)
    force.active = True
    if action is target.changed:
        start = world.wires[force.slot] if action.from_value is None else action.from_value
        assign(force, start=start, to=action.value, ramp_s=action.ramp_s or 0)
        force.began_s = world.clock.now_s
    if action.block:
        injected = world.equipment[target.extent.block(action.block)].faults
        injected.forced = True
        injected.forced_code |= action.wire == "BlockCode.signal_kmh"


@take_effect.register
def _swap_wiring(fault: faults.SwappedWiring, target: ActionTarget) -> None:
    name = "circuit_offset" if fault.wires == "circuits" else "feed_offset"
    offsets, (a, b) = columns(target.world.equipment)["faults"][name], fault.pair(target.extent)
    offsets[a], offsets[b] = b + offsets[b] - a, a + offsets[a] - b


@take_effect.register
def _remove_marker(fault: faults.MissingMarker, target: ActionTarget) -> None:
    columns(target.world.railway.markers)["station"][markers_of(fault, target.layout)] = -1


def markers_of(fault: faults.MissingMarker, layout: Layout) -> Ints:
    """The indices of the markers that a fault takes away."""
    station = Extent.of(layout, 0).station(fault.station)
    indices = np.flatnonzero(columns(layout.markers)["station"] == station)
    return indices[[-fault.marker]] if fault.marker else indices


@take_effect.register
def _lower_adhesion(fault: faults.LowAdhesion, target: ActionTarget) -> None:
    target.inject(fault).slippery = True
    vehicle = target.world.vehicles[fault.train - 1]
    vehicle.adhesion = min(vehicle.adhesion, fault.adhesion)


@take_effect.register
def _fail_sensor(fault: faults.FailedSensor, target: ActionTarget) -> None:
    assign(target.inject(fault), **{f"sensor_{fault.sensor}": _FAILURES[fault.reads]})


@take_effect.register
def _weaken_brakes(fault: faults.WeakBrakes, target: ActionTarget) -> None:
    target.inject(fault)
    for brake in fault.brakes:
        columns(target.world.vehicles)[f"{brake}_ms2"][fault.train - 1] *= fault.share


@take_effect.register
def _slow_brakes(fault: faults.SlowBrakes, target: ActionTarget) -> None:
    target.inject(fault)
    for brake in fault.brakes:
        columns(target.world.vehicles)[f"{brake}_lag_s"][fault.train - 1] += fault.extra_lag_s


@take_effect.register
def _stick_traction(fault: faults.StuckTraction, target: ActionTarget) -> None:
    target.inject(fault).stuck_traction = fault.share


@take_effect.register
def _open_door(fault: faults.DoorOpen, target: ActionTarget) -> None:
    target.inject(fault).door_open = True


@take_effect.register
def _ignore_link_fault(_: threats.LinkFault, target: ActionTarget) -> None:
    """Does nothing to the plant: `hil.bench.link_faults` applies these to the frames."""


@take_effect.register
def _reboot(fault: faults.Reboot, target: ActionTarget) -> None:
    """Wipes a unit's memory. One on a link is switched off by its cab's `active`, and forgets."""
    world, index = target.world, fault.train - 1
    assign(world.trains[index].faults, present=True, down_until_s=world.clock.now_s + fault.down_s)
    world.onboard[index].inputs.cab.active = 0
    columns(world.units)[index] = np.zeros((), columns(world.units).dtype)
