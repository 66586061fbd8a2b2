"""Applies an action to a bench, between two ticks."""

from contextlib import suppress

import numpy as np
from pydantic import TypeAdapter

from hil.actions import ACTIONS, Action, BaseAction, Extent, Persistent, faults, routes, threats
from hil.actions.forcing import ForceWire
from hil.actions.orders import RestrictSpeed
from hil.bench.bench import Bench
from hil.bench.effects import ActionTarget, markers_of, take_effect
from hil.bench.events import Event
from hil.bench.link_faults import frames_tampered, impose_on_links
from hil.plant.service import Service
from railmodel.errors import InputError, Problem
from railmodel.records import columns
from trackside.layout import Layout

_ACTIONS: TypeAdapter[list[Action]] = TypeAdapter(list[Action])


def extent_of(bench: Bench) -> Extent:
    return Extent.of(bench.layout, len(bench.services))


def apply(bench: Bench, action: BaseAction) -> Event:
    """Applies an action and announces it, or raises an `InputError` and changes nothing."""
    target = ActionTarget(bench.plant.world, bench.layout, bench.wiring)
    if refusals := list(action.validate_for(target.extent)):
        raise InputError(Problem(f"{action.do}.{key}", cause) for (key, *_), cause in refusals)
    if isinstance(action, Persistent):
        _update_in_force(bench, target, action)
    else:
        take_effect(action, target)
    bench.plant.world.clock.acted_on = True
    bench.plant.arrange_stages()
    block = getattr(action, "block", None)
    event = Event(
        t_s=round(bench.now_s, 3),
        kind="fault" if action.is_fault else "cab" if action.role == "driver" else "order",
        message=str(action),
        train=getattr(action, "train", None),
        block=None if block is None else target.extent.block(block) + 1,
        action=action.model_dump(mode="json", exclude_none=True),
    )
    bench.announce(event)
    return event


def rehearse(layout: Layout) -> None:
    """Loads the code that actions need, on a spare bench. It takes seconds, too long for a tick."""
    for model in ACTIONS.values():
        model.model_rebuild()
    actions: list[BaseAction] = [threats.Deletion(block=1), RestrictSpeed(block=2)]
    with Bench(layout, [Service()]) as spare:
        for arrival, _ in extent_of(spare).junctions[:1]:
            route = {"junction": arrival + 1, "move": "arrive", "platform": 1}
            actions += [
                each.model_validate(route) for each in (routes.SetRoute, routes.CancelRoute)
            ]
        spare.advance_to(-1.0)  # the circuits have picked up, and no train is in the way
        for action in actions:
            with suppress(InputError):  # a route table under test may refuse
                apply(spare, action)


def in_force(bench: Bench) -> list[Persistent]:
    """Returns the orders and faults that have begun and not ended, oldest first."""
    stored = bench.plant.world.in_force.tobytes().partition(b"\0")[0]
    return [a for a in _ACTIONS.validate_json(stored or b"[]") if isinstance(a, Persistent)]


def _update_in_force(bench: Bench, target: ActionTarget, action: Persistent) -> None:
    """Starts or ends an action. The list is in the world, whose arrays are a run's whole state."""
    world = bench.plant.world
    subject, before = action.subject(target.extent), in_force(bench)
    after = [other for other in before if other.subject(target.extent) != subject]
    if action.active:
        after.append(action)
    elif len(after) == len(before):
        standing = "; ".join(str(other) for other in before if other.do == action.do) or "none"
        cause = f"cannot be ended, as it is not in force (there: {standing})"
        raise InputError.at(action.do, cause)
    text = f"[{','.join(other.model_dump_json() for other in after)}]\0".encode()
    if len(text) > len(world.in_force):
        raise InputError.at(action.do, f"{len(before)} orders and faults are in force; end some")
    if sum(isinstance(other, ForceWire) for other in after) > len(world.forces):
        raise InputError.at(action.do, f"{len(world.forces)} wires are forced; end some")
    world.in_force[: len(text)] = np.frombuffer(text, np.uint8)
    target.reimpose(action, after)
    impose_on_links(bench, target.extent, after)


def last_effect(bench: Bench, action: BaseAction) -> float:
    """Returns a number that grows whenever a fault of the track, a wire or a link takes effect."""
    world = bench.plant.world
    if isinstance(action, threats.LinkFault):
        return frames_tampered(bench, action)
    if isinstance(action, ForceWire):
        return float(ActionTarget(world, bench.layout, bench.wiring).force(action).acted_s)
    if isinstance(action, faults.MissingMarker):
        return float(world.markers_missed_s[markers_of(action, bench.layout)].max())
    if isinstance(action, routes.PointsFault):
        machine = world.machines[extent_of(bench).points(action.points)]
        jammed = isinstance(action, routes.JammedPoints)
        return float(machine.jammed_s if jammed else machine.blind_s)
    if isinstance(action, faults.BlockFault):
        blocks = sorted(action.blocks(extent_of(bench)))
        return float(columns(world.equipment)["acted"][action.do][blocks].max())
    return 0.0
