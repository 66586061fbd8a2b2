"""The orders and faults that can be applied to a running bench, and their parser.

Scenario files, remote commands, exercises and replays all use them. This module imports no kernel,
so the API's process can use it; `hil.bench.apply` carries an action out.

To add a fault (an order needs only steps 1, 2 and 6):

1. Declare its model in `faults.py` (points: `routes.py`; links: `threats.py`), and list it in
   `_AnyAction` below.
2. Register what it sets with `take_effect`, in `hil/bench/effects.py`.
3. If that is new state, add a field in `hil/plant/faults.py` and act on it in the plant: in
   `hil/plant/train_faults.py` for a train, or in the stage that it disturbs for the track.
   List a train's fault in `_is_sound` (`hil/plant/logbook.py`), or the oracle blames the unit.
4. Record that it took effect, or a scenario fails it as having none. For the track, see
   `last_effect` in `hil/bench/apply.py`. For a train, add an `Influence` in `hil/plant/logs.py`,
   set it in `hil/plant/influence.py`, and list it in `hil/scenario/history.py` and `causes.py`.
5. Give it a `Recipe` in `RECIPES`, in `hil/campaign/draws.py`. Campaigns draw each recipe in turn.
6. Add it to the tables of docs/faults.md, with when it takes effect. Then run
   `railhil schema scenario -o docs/schemas/scenario.json`.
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

_AnyAction = (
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
    model.model_fields["do"].default: model for model in get_args(_AnyAction)
}


def _check_names(data: Any) -> Any:
    """Rejects an unknown action or key. Pydantic's own error would list every one of them."""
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


Action = Annotated[_AnyAction, Field(discriminator="do"), BeforeValidator(_check_names)]


class _Parsed(RootModel[Action]):
    pass


def parse_action(data: object, extent: Extent | None = None) -> BaseAction:
    """Parses an action, and checks it against `extent` if given. Raises `InputError`."""

    def locate(location: Location, cause: str) -> Problem:
        return Problem(".".join(map(str, location)) or "action", cause)

    with checked_against(extent):
        return validate(_Parsed, data, locate).root
