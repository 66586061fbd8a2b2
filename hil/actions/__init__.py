"""The one vocabulary of things that can be done to a running bench.

Scenario files, remote commands, exercises and replays all speak it. This module imports no kernel,
so the API's process can use it; `hil.bench.apply` carries an action out.

To add an action: declare its model beside its like, list it in `Action`, and register its
effect in `hil.bench.effects`.
"""

from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field, RootModel

from hil.actions import faults, forcing, orders, routes, threats
from hil.actions.base import BaseAction as BaseAction
from hil.actions.base import Extent as Extent
from hil.actions.base import Persistent as Persistent
from hil.actions.base import checked_against, unknown
from railmodel.errors import Problem
from railmodel.files.document import validate
from railmodel.schema import Location, reject

_Any = (
    orders.Cab
    | orders.Hold
    | orders.SkipStop
    | orders.RestrictSpeed
    | orders.Authorise
    | orders.ResetSection
    | orders.PlatformStop
    | orders.WindAlarm
    | orders.EarthquakeAlarm
    | routes.SetRoute
    | routes.CancelRoute
    | routes.AutomaticRouting
    | routes.JammedPoints
    | routes.LostDetection
    | faults.FalseOccupancy
    | faults.LossOfShunt
    | faults.BrokenRail
    | faults.DeadEncoder
    | faults.StuckCode
    | faults.WrongCode
    | faults.SwappedWiring
    | faults.MissingMarker
    | faults.LowAdhesion
    | faults.FailedSensor
    | faults.WeakBrakes
    | faults.SlowBrakes
    | faults.StuckTraction
    | faults.DoorOpen
    | faults.Reboot
    | forcing.ForceWire
    | threats.Repetition
    | threats.Deletion
    | threats.Insertion
    | threats.Resequencing
    | threats.Corruption
    | threats.Delay
    | threats.Masquerade
)
ACTIONS: dict[str, type[BaseAction]] = {
    model.model_fields["do"].default: model for model in get_args(_Any)
}


def _known_words(data: Any) -> Any:
    """Pydantic would list every action, and every key of every action."""
    if not isinstance(data, dict):
        return data
    if "do" not in data:
        reject([((), "needs the key `do`, with the name of an order or a fault")])
    name = str(data["do"])
    if name not in ACTIONS:
        reject([(("do",), unknown("order or fault", name, ACTIONS))])
    keys = ACTIONS[name].model_fields
    listed = f"its keys are {', '.join(keys)}"
    strays = [key for key in data if key not in keys]
    reject(((key,), f"{unknown(f'key of {name}', key, keys)}; {listed}") for key in strays)
    return data


Action = Annotated[_Any, Field(discriminator="do"), BeforeValidator(_known_words)]


class _Parsed(RootModel[Action]):
    pass


def parse_action(data: object, extent: Extent | None = None) -> BaseAction:
    """The action that `data` spells, checked against `extent` if given; else an `InputError`."""

    def locate(location: Location, cause: str) -> Problem:
        return Problem(".".join(map(str, location)) or "action", cause)

    with checked_against(extent):
        return validate(_Parsed, data, locate).root
