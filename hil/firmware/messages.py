"""The C structs and tables of the DBC's messages, for `wire/codec.c` to work from."""

import textwrap
from typing import Any

from hil.firmware import dbc
from hil.firmware.source import c_braces, c_file, c_float, c_name

_C_TYPES = {"AS_FLAG": "bool", "AS_INTEGER": "int32_t", "AS_REAL": "float"}


def message_sources() -> dict[str, str]:
    messages = dbc.messages()
    enumerations = [_enumeration(s) for m in messages for s in dbc.signals(m) if s.choices]
    header = [
        "#ifndef MESSAGES_H\n#define MESSAGES_H",
        '#include "wire/codec.h"',
        *enumerations,
        "/* Each struct begins with `alive`, which an inlet keeps and an outlet ignores. */",
        *map(_declaration, messages),
        "#endif",
    ]
    tables = ['#include "wire/messages.h"', *map(_definition, messages)]
    return {
        "wire/messages.h": c_file("railhil.dbc", *header),
        "wire/messages.c": c_file("railhil.dbc", *tables),
    }


def _member_type(signal: Any) -> str:
    if signal.scale != 1:
        return "AS_REAL"
    return "AS_FLAG" if signal.length == 1 else "AS_INTEGER"


def _enumeration(signal: Any) -> str:
    rows = [f"{signal.name}_{name} = {raw}".upper() for raw, name in signal.choices.items()]
    return f"enum {c_braces(rows)};"


def _declaration(message: Any) -> str:
    members = [
        f"    {_C_TYPES[_member_type(s)]} {s.name};" + (f" /* {s.comment} */" if s.comment else "")
        for s in dbc.signals(message)
    ]
    return "\n".join(
        [
            *textwrap.wrap(f"/* {message.comment} */", 100, subsequent_indent=" * "),
            "typedef struct {",
            "    bool alive;",
            *members,
            f"}} {c_name(message.name)}_t;",
            f"extern const message_t {c_name(message.name).upper()}_MESSAGE;",
        ]
    )


def _definition(message: Any) -> str:
    name, signals = c_name(message.name), dbc.signals(message)
    cycle_ms, timeout_ms = dbc.timing_ms(message)
    on_change = sum((2**s.length - 1) << s.start for s in signals if dbc.is_sent_on_change(s))
    members = [
        f".type = {dbc.type_of(message)}",
        f".cycle_us = {cycle_ms * 1000}",
        f".timeout_us = {timeout_ms * 1000}",
        f".on_change = UINT64_C(0x{on_change:016X})",
        f".signals = {name}_signals",
        f".signal_count = {len(signals)}",
    ]
    rows = [_signal_row(name, signal) for signal in signals]
    return (
        f"static const signal_t {name}_signals[] = {c_braces(rows)};\n"
        f"const message_t {name.upper()}_MESSAGE = {c_braces(members)};"
    )


def _signal_row(struct: str, signal: Any) -> str:
    cells = [
        f"offsetof({struct}_t, {signal.name})",
        _member_type(signal),
        signal.start,
        signal.length,
        c_float(1 / signal.scale),
        round(signal.minimum / signal.scale),
        round(signal.maximum / signal.scale),
        signal.raw_initial or 0,
    ]
    return "{" + ", ".join(map(str, cells)) + "}"
