"""The shipped DBC with its comments and value tables, which the bench itself has no use for."""

from typing import Any

from hil.protocol.catalogue import database

_FIRST_SIGNAL_BIT = 24  # the CRC and the counter come before it


def messages() -> list[Any]:
    return list(database().messages)


def signals(message: Any) -> list[Any]:
    return [signal for signal in message.signals if signal.start >= _FIRST_SIGNAL_BIT]


def type_of(message: Any) -> int:
    return int(message.frame_id >> 16)


def timing_ms(message: Any) -> tuple[int, int]:
    """A message's cycle and time-out. Both are 0 for a message of the link itself."""
    timeout = message.dbc.attributes.get("TimeoutMs")
    return message.cycle_time or 0, timeout.value if timeout else 0


def is_sent_on_change(signal: Any) -> bool:
    return "SendOnChange" in signal.dbc.attributes
