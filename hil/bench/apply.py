"""Carrying out an action on a bench, between two ticks."""

from contextlib import suppress

import numpy as np
from pydantic import TypeAdapter

from hil.actions import Action, BaseAction, Extent, Persistent
from hil.actions.forcing import ForceWire
from hil.actions.orders import RestrictSpeed
from hil.actions.routes import CancelRoute, SetRoute
from hil.actions.threats import Deletion
from hil.bench.bench import Bench
from hil.bench.effects import Plant, take_effect
from hil.bench.events import Event
from hil.bench.link_faults import impose_on_links
from hil.plant.service import Service
from railmodel.errors import InputError, Problem
from trackside.layout import Layout

_ACTIONS: TypeAdapter[list[Action]] = TypeAdapter(list[Action])


def extent_of(bench: Bench) -> Extent:
    return Extent.of(bench.layout, len(bench.services))


def apply(bench: Bench, action: BaseAction) -> Event:
    """Do it and announce it, or raise an `InputError` and change nothing."""
    plant = Plant(bench.world, bench.layout, bench.wiring)
    if validate_for := list(action.validate_for(plant.extent)):
        raise InputError(Problem(f"{action.do}.{key}", cause) for (key, *_), cause in validate_for)
    if isinstance(action, Persistent):
        _change_what_is_in_force(bench, plant, action)
    else:
        take_effect(action, plant)
    bench.world.clock.acted_on = True
    block = getattr(action, "block", None)
    event = Event(
        t_s=round(bench.now_s, 3),
        kind="fault" if action.is_fault else "cab" if action.role == "driver" else "order",
        message=str(action),
        train=getattr(action, "train", None),
        block=None if block is None else plant.extent.block(block) + 1,
        action=action.model_dump(mode="json", exclude_none=True),
    )
    bench.announce(event)
    return event


def rehearse(layout: Layout) -> None:
    """Load all that actions need, on a spare bench. It takes seconds, which no tick can spare."""
    actions: list[BaseAction] = [Deletion(block=1), RestrictSpeed(block=2)]
    with Bench(layout, [Service()]) as spare:
        for arrival, _ in extent_of(spare).junctions[:1]:
            route = {"junction": arrival + 1, "move": "arrive", "platform": 1}
            actions += [order.model_validate(route) for order in (SetRoute, CancelRoute)]
        spare.advance_to(-1.0)  # the circuits have picked up, and no train is in the way
        for action in actions:
            with suppress(InputError):  # a route table under test may refuse
                apply(spare, action)


def in_force(bench: Bench) -> list[Persistent]:
    """The orders and faults that have begun and not ended, oldest first."""
    stored = bench.world.in_force.tobytes().partition(b"\0")[0]
    return [a for a in _ACTIONS.validate_json(stored or b"[]") if isinstance(a, Persistent)]


def _change_what_is_in_force(bench: Bench, plant: Plant, action: Persistent) -> None:
    """They are kept in the world, so that a copy of its arrays is the whole state of a run."""
    subject, before = action.subject(plant.extent), in_force(bench)
    after = [other for other in before if other.subject(plant.extent) != subject]
    if action.active:
        after.append(action)
    elif len(after) == len(before):
        standing = "; ".join(str(other) for other in before if other.do == action.do) or "none"
        raise InputError.at(
            action.do, f"cannot be ended, as it is not in force (there: {standing})"
        )
    text = f"[{','.join(other.model_dump_json() for other in after)}]\0".encode()
    if len(text) > len(bench.world.in_force):
        raise InputError.at(action.do, f"{len(before)} orders and faults are in force; end some")
    if sum(isinstance(other, ForceWire) for other in after) > len(bench.world.forces):
        raise InputError.at(action.do, f"{len(bench.world.forces)} wires are forced; end some")
    bench.world.in_force[: len(text)] = np.frombuffer(text, np.uint8)
    plant.impose_afresh(action, after)
    impose_on_links(bench, plant.extent, after)
