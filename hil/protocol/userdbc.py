"""Reading a DBC that someone else wrote, and taking from it only the signals that are used."""

import copy
import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import cantools
from cantools.database.can import Message, Signal

from railmodel.errors import InputError, Problem
from railmodel.files import read_text, reading
from railmodel.reading import read_options, warn

_UNFLAGGED = re.compile(r"Standard frame id (0x\w+) is more than 11 bits in message (\w+)")
_SYNTAX = re.compile(r"line (\d+), column (\d+)")


def load_dbc(path: Path, encoding: str | None = None) -> dict[str, Message]:
    """By name. Real files are seldom flawless, so a flaw counts only in a signal that is used."""
    text = _text_of(path, encoding or read_options().encoding)
    logging.getLogger("cantools").setLevel(logging.ERROR)
    try:
        database: Any = cantools.database.load_string(text, "dbc", strict=False)
    except Exception as error:  # a flawed file can fail anywhere in the parser
        raise InputError.at(*_explain(str(error), text), str(path)) from None
    return {message.name: message for message in database.messages}


def bits_of(signal: Signal) -> frozenset[int]:
    """Each as 8 × byte + bit. A big-endian signal starts at its highest bit."""
    if signal.byte_order == "little_endian":
        return frozenset(range(signal.start, signal.start + signal.length))
    return frozenset(((signal.start ^ 7) + step) ^ 7 for step in range(signal.length))


def is_selected(signal: Signal, message: Message, constants: Mapping[str, float]) -> bool:
    """Whether the multiplexers, at their raw `constants`, put this signal in the frame."""
    for _ in message.signals:  # bounds the walk, should multiplexers select each other
        if signal.multiplexer_signal is None or signal.multiplexer_ids is None:
            return True
        if constants.get(signal.multiplexer_signal) not in signal.multiplexer_ids:
            return False
        signal = message.get_signal_by_name(signal.multiplexer_signal)
    return False


def flattened(message: Message, signals: Iterable[Signal]) -> Message:
    """The message with these signals alone, none of them multiplexed."""
    plain = [copy.copy(signal) for signal in signals]
    for signal in plain:
        signal.is_multiplexer, signal.multiplexer_ids, signal.multiplexer_signal = False, None, None
    return Message(0, message.name, message.length, plain)


def _text_of(path: Path, encoding: str | None) -> str:
    """A lone degree sign could be in any code page; the format's own is cp1252."""
    try:
        with reading(replace(read_options(), encoding=encoding)):
            return read_text(path)
    except InputError:
        if encoding:
            raise
    text = _text_of(path, "cp1252")
    warn(Problem("", "read as cp1252; if that is wrong, give the mapping an encoding", str(path)))
    return text


def _explain(error: str, text: str) -> tuple[str, str]:
    """The place and the cause."""
    if found := _UNFLAGGED.search(error):
        frame_id, name = int(found[1], 16), found[2]
        defined = re.search(rf"BO_\s+{frame_id}\b", text)
        line = text.count("\n", 0, defined.start() if defined else 0) + 1
        return f"line {line}", (
            f"{name} has the 29-bit identifier {found[1]} without the extended flag; add "
            f"2147483648 to every such identifier, so that {frame_id} is {frame_id | 1 << 31}"
        )
    if found := _SYNTAX.search(error):
        return f"line {found[1]}", f"is not valid DBC from column {found[2]}"
    return "", f"cannot be read as a DBC: {error.removeprefix('DBC: ')[:200]}"
