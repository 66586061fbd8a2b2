"""The message tables and the example bytes of the interface document."""

import re
from collections.abc import Sequence
from typing import Any

from hil.firmware import dbc
from hil.protocol.catalogue import link_message, message_spec
from hil.protocol.e2e import Profile5
from hil.protocol.frame import Frame
from hil.protocol.framing import SerialFraming

_SECTION = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_EXAMPLES = (  # message, number, counter, and the signals that are not 0
    ("TrainCode", 1, 0, {"block": 3, "signal_kmh": 62.96, "downgrade_permille": 8}),
    ("WheelA", 1, 255, {"speed_ms": -0.25, "odometer_m": 262.143}),
    ("Demands", 2, 7, {"service_brake": 1, "emergency_brake": 1, "trip": 5}),
    ("Track", 4, 0, {"clear_ahead": 7, "restriction_kmh": 327.67, "circuit_clear": 1}),
    ("BlockCode", 4, 0, {"block": 4, "signal_kmh": 62.96, "downgrade_permille": 8}),
)


def with_generated_sections(page: str) -> str:
    messages = dbc.messages()
    sections = {
        "messages": [_overview(messages), *map(_layout, messages)],
        "examples": [_example(*example) for example in _EXAMPLES],
    }
    return _SECTION.sub(lambda m: m[1] + "\n\n".join(sections[m[2]]) + "\n" + m[3], page)


def _table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def _overview(messages: list[Any]) -> str:
    def row(message: Any) -> list[object]:
        cycle_ms, timeout_ms = dbc.timing_ms(message)
        ends = [message.senders[0], ", ".join(sorted(message.receivers))]
        if not cycle_ms:
            ends = [end if end == "Bench" else "Any unit" for end in ends]
        return [f"`{message.name}`", dbc.type_of(message), *ends, cycle_ms or "", timeout_ms or ""]

    header = ["Message", "Type", "From", "To", "Cycle ms", "Time-out ms"]
    return _table(header, list(map(row, messages)))


def _layout(message: Any) -> str:
    header = ["Signal", "First bit", "Bits", "Step", "Range", "Safe", "On change", "Meaning"]
    rows = list(map(_signal_row, dbc.signals(message)))
    return f"### {message.name}\n\n{message.comment}\n\n{_table(header, rows)}"


def _signal_row(signal: Any) -> list[object]:
    choices = ", ".join(f"{raw} `{name}`" for raw, name in (signal.choices or {}).items())
    return [
        f"`{signal.name}`",
        signal.start,
        signal.length,
        f"{signal.scale:g}",
        f"{signal.minimum:.10g} to {signal.maximum:.10g}",
        f"{(signal.raw_initial or 0) * signal.scale:g}",
        "yes" if dbc.is_sent_on_change(signal) else "",
        f"{signal.comment or ''} {choices}".strip(),
    ]


def _example(name: str, number: int, counter: int, values: Any) -> str:
    message, spec = link_message(name), message_spec(name)
    data = bytearray(message.encode({signal.name: 0 for signal in message.signals} | values))
    Profile5(spec.data_id(number)).protect(data, counter)
    frame = Frame(spec.frame_id(number), bytes(data))
    given = ", ".join(f"`{signal}` {value}" for signal, value in values.items())
    return (
        f"`{message.name}` number {number}, counter {counter}: {given}.\n\n"
        f"    frame   {frame.id:08X}  {frame.data.hex(' ').upper()}\n"
        f"    slcan   T{frame.id:08X}8{frame.data.hex().upper()}\n"
        f"    serial  {SerialFraming().encode([frame]).hex(' ').upper()}"
    )
