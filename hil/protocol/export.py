"""The DBC with every unit's messages spelt out, so that a CAN tool can decode any address."""

import copy
from typing import Any

import cantools

from hil.protocol.catalogue import catalogue, dbc_text
from hil.protocol.wiring import Units


def expanded_dbc(units: Units) -> str:
    """The DBC's text with a message for each unit: train 7's `Demands` is `Demands_7`."""
    database: Any = cantools.database.load_string(dbc_text(), "dbc")
    originals = {message.name: message for message in database.messages}
    expanded = []
    for spec in catalogue():
        original = originals.pop(spec.name)
        for number in units.of(spec.kind):
            expanded.append(message := copy.copy(original))
            message.name, message.frame_id = f"{spec.name}_{number}", spec.frame_id(number)
    database.messages[:] = [*expanded, *originals.values()]
    return str(database.as_dbc_string())
