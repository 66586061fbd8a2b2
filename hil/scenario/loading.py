"""Reads scenarios, and refuses one that does not fit its line."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from hil.actions.base import Extent, checked_against, unknown
from hil.plant.service import Service
from hil.scenario.model import Scenario
from railmodel.errors import InputError, Problem
from railmodel.files import Document, InputWarning
from railmodel.files.document import Locator, in_file_order
from railmodel.schema import Fault
from trackside.layout import Layout

S = TypeVar("S", bound=Scenario)


def read_as(model: type[S], document: Document, layout: Layout, trains: int = 1) -> S:
    """Parses a scenario whose parameters are filled in. `trains` will run if it lists none."""
    problems, listed = list[Problem](), document.root.child("trains")
    if listed and isinstance(listed.value, list) and listed.value:
        trains = len(listed.value)
    if "parameters" in document:
        raise InputError([document.problem(("parameters",), "is only for `railhil run`")])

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
    for warning in scenario.warnings():
        warnings.warn(f"{document.file}: {warning}", InputWarning, stacklevel=2)
    return scenario


def services_of(
    scenario: Scenario, layout: Layout, otherwise: Sequence[Service] = (Service(),)
) -> Sequence[Service]:
    extent = Extent.of(layout, len(scenario.trains))
    return [train.service(extent) for train in scenario.trains] or otherwise


def _bad_references(data: Any) -> Iterator[Fault]:
    """Finds bad event names in the raw data, so they are reported with the file's other errors."""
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
