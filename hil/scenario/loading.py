"""Reading a scenario, and refusing one that does not fit its line."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from hil.actions.base import Extent, checked_against, unknown
from hil.bench.service import Service
from hil.scenario.model import Scenario
from railmodel.errors import InputError, Problem
from railmodel.files import load_document
from railmodel.files.document import Locator, in_file_order
from railmodel.files.text import Source
from railmodel.schema import Fault
from railmodel.sensors import WHEEL_WEAR
from trackside.layout import Layout

S = TypeVar("S", bound=Scenario)


def load_scenario(source: Source, layout: Layout, trains: int = 1) -> Scenario:
    """`trains` is how many will run if the file lists none."""
    return load_as(Scenario, source, layout, trains)


def load_as(model: type[S], source: Source, layout: Layout, trains: int = 1) -> S:
    """For a kind of scenario with more keys."""
    document, problems = load_document(source), list[Problem]()
    listed = document.root.child("trains")
    if listed and isinstance(listed.value, list) and listed.value:
        trains = len(listed.value)

    def check_names(data: Any, locate: Locator) -> tuple[Any, Locator]:
        problems.extend(locate(*fault) for fault in _bad_references(data))
        return data, locate

    try:
        with checked_against(Extent.of(layout, trains)):
            scenario = document.parse(model, check_names)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(in_file_order(problems))
    return scenario


def services_of(
    scenario: Scenario, layout: Layout, otherwise: Sequence[Service] = (Service(),)
) -> Sequence[Service]:
    extent = Extent.of(layout, len(scenario.trains))
    services = [
        Service(
            start_s=train.start_s,
            from_station=extent.station(train.from_station),
            trips=train.trips,
            load=train.load,
            wheel_wear=WHEEL_WEAR if train.wheel_wear is None else train.wheel_wear,
            brake_share=train.brake_share,
            lag_share=train.lag_share,
        )
        for train in scenario.trains
    ]
    return services or otherwise


def _bad_references(data: Any) -> Iterator[Fault]:
    """Reads the file as it came, so that these are reported along with its other faults."""
    names: list[str] = []
    for key in ("events", "expect"):
        rows = data.get(key) if isinstance(data, dict) else None
        for index, row in enumerate(rows if isinstance(rows, list) else ()):
            after, name = (row.get("after"), row.get("name")) if isinstance(row, dict) else ("", "")
            if after and after not in names:
                cause = unknown("earlier event", after, names) if names else "no event is named yet"
                yield (key, index, "after"), cause
            if key == "events" and name and isinstance(name, str):
                if name in names:
                    yield (key, index, "name"), f"an earlier event is called {name!r} too"
                names.append(name)
