"""Shrinks a failing run to the smallest scenario that still fails in the same way."""

import copy
import math
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from hil.campaign.traffic import Script, run_script
from trackside.layout import Layout

_KEPT_AFTER_S = 5  # so that a plot shows what followed


def shrink(layout: Layout, script: Script, kind: str) -> tuple[Script, dict[str, Any]]:
    """Simplifies greedily while a violation of `kind` remains. Returns the script and that."""
    violation = _violation(layout, script, kind)
    assert violation, "a run is repeatable"
    while True:
        for simpler in _simplifications(script, violation["t_s"]):
            if simpler != script and (still := _violation(layout, simpler, kind)):
                script, violation = simpler, still
                break
        else:
            return script, violation


def _violation(layout: Layout, script: Script, kind: str) -> dict[str, Any] | None:
    try:
        found = run_script(layout, script).result["violations"]
    except ValidationError:  # a key that was left out is needed
        return None
    return next((violation for violation in found if violation["kind"] == kind), None)


def _simplifications(script: Script, failed_s: float) -> Iterator[Script]:
    """Yields simpler scripts, boldest first. Each removes or rounds something, so it all ends."""
    yield script | {"duration_s": min(script["duration_s"], math.ceil(failed_s) + _KEPT_AFTER_S)}
    events, trains = script["events"], script["trains"]
    for number in range(len(trains), 0, -1) if len(trains) > 1 else ():
        yield _without_train(script, number)
    for index in reversed(range(len(events))):
        yield script | {"events": events[:index] + events[index + 1 :]}
    yield script | {"seed": 0}
    for place, row in enumerate(_rows(script)):
        for key, value in row.items():
            if key not in ("do", "action", "train", "block", "points"):
                yield _changed(script, place, key, None)
            if isinstance(value, float):
                yield from (_changed(script, place, key, round(value, n)) for n in (None, 1, 2))


def _rows(script: Script) -> list[Script]:
    return [*script["trains"], *script["events"], *(event["action"] for event in script["events"])]


def _changed(script: Script, place: int, key: str, value: float | None) -> Script:
    """Returns a copy with one key changed. None leaves the key to its default."""
    changed = copy.deepcopy(script)
    row = _rows(changed)[place]
    if value is None:
        del row[key]
    else:
        row[key] = value
    return changed


def _without_train(script: Script, number: int) -> Script:
    changed = copy.deepcopy(script)
    del changed["trains"][number - 1]
    changed["events"] = [e for e in changed["events"] if e["action"].get("train") != number]
    for event in changed["events"]:
        if event["action"].get("train", 0) > number:
            event["action"]["train"] -= 1
    return changed
