"""Carries out clients' commands on the bench, and brakes a train whose cab falls silent."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from hil.actions import Action, parse_action
from hil.actions.orders import Cab
from hil.api.access import Refusal
from hil.api.roles import Role, may_act_as
from hil.bench.apply import apply, in_force
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.store import Row
from railmodel import wires
from railmodel.errors import InputError

CAB_SILENT_AFTER_S = 1.0


class Handler(NamedTuple):
    """Carries out a command that is not an action. It may raise an `InputError` or a `Refusal`."""

    role: Role
    carry_out: Callable[[Row], Row]


class CommandGateway:
    def __init__(self) -> None:
        self.handlers: dict[str, Handler] = {}  # by the command's `do`
        self.cab_silent_after_s = CAB_SILENT_AFTER_S
        self._bench: Bench | None = None
        self._cabs: dict[int, float] = {}  # when each train's was last heard

    @property
    def cabs(self) -> tuple[int, ...]:
        """The trains whose cabs are being watched."""
        return tuple(self._cabs)

    def serve(self, bench: Bench) -> None:
        self._bench = bench
        self._cabs.clear()

    def in_force(self) -> list[Row]:
        actions = in_force(self._bench) if self._bench else []
        return [{**each.model_dump(exclude_none=True), "fault": each.is_fault} for each in actions]

    def carry_out(self, role: Role, command: Row) -> tuple[int, Any]:
        """Carries out a command. Returns an HTTP status, with the outcome or the cause."""
        try:
            return 200, self._carry_out(role, command)
        except Refusal as refusal:
            return refusal.status, refusal.cause
        except InputError as error:
            return 422, "; ".join(map(str, error.problems))

    def hear_cab(self, train: int, present: bool) -> None:
        if present:
            self._cabs[train] = time.monotonic()
        elif train in self._cabs:
            self._lose_cab(train, "has disconnected")

    def watch_cabs(self) -> None:
        """Brakes trains whose cabs are silent. It runs on the bench, in case the server fails."""
        for train, heard_at in [*self._cabs.items()]:
            if time.monotonic() - heard_at > self.cab_silent_after_s:
                self._lose_cab(train, "has fallen silent")

    def _carry_out(self, role: Role, command: Row) -> Row:
        name = command.get("do")
        if isinstance(name, str) and (handler := self.handlers.get(name)):
            _check_role(role, handler.role, name)
            return handler.carry_out(command)
        action = parse_action(command)
        _check_role(role, action.role, action.do)
        if not self._bench:
            raise Refusal(409, "no run is live")
        event = apply(self._bench, action)
        return {"t_s": event.t_s, "message": event.message}

    def _lose_cab(self, train: int, how: str) -> None:
        """Applies full service brake and drops vigilance, in manual: ATO ignores the handle."""
        del self._cabs[train]
        if not (bench := self._bench) or train > len(bench.services):
            return
        message = f"the cab of train {train} {how}, so the train is braked"
        bench.announce(Event(round(bench.now_s, 3), "cab_lost", message, train))
        automatic = bench.wiring.onboard[train - 1].inputs.cab.mode == wires.MODE_ATO
        mode = {"mode": "manual"} if automatic else {}
        controls = {"train": train, "handle": -1, "vigilance": False, **mode}
        apply(bench, Cab.model_validate(controls))


def command_schema() -> Row:
    return TypeAdapter(Action).json_schema(ref_template="#/components/schemas/{model}")


def _check_role(role: Role, needed: Role, name: str) -> None:
    if not may_act_as(role, needed):
        raise Refusal(403, f"{name} is for the {needed}, and you are the {role}")
