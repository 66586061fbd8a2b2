"""Reading a database that someone else wrote, and taking from it only the signals that are used."""

import codecs
import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from cantools.database.can import Message, Signal

from hil.protocol.databases.database import Database as Database
from hil.protocol.databases.dbc import read_dbc
from hil.protocol.databases.others import read_sym, read_xml
from railmodel.errors import InputError, Problem
from railmodel.files import read_text, reading
from railmodel.files.text import read_bytes
from railmodel.reading import read_options, warn

_SYM = re.compile(r"(?:\s+|//.*)*+FormatVersion\s*=")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")


def load_dbc(path: Path, encoding: str | None = None) -> Database:
    """The messages of a DBC, KCD, ARXML or SYM file, by name.

    Real files are seldom flawless, so a flaw is an error only in what is used: looking up a
    flawed message raises `ValueError`, and so does `Database.check_signal` for a flawed signal.
    """
    text = _text_of(path, encoding or read_options().encoding or _declared_encoding(path))
    read = read_xml if text.lstrip().startswith("<") else read_sym if _SYM.match(text) else read_dbc
    database = read(text, str(path))
    if database.flaws:
        warn(database.summary())
    return database


def bits_of(signal: Signal) -> frozenset[int]:
    """A signal's bits, each as 8 × byte + bit. A big-endian one starts at its highest bit."""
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
    """A file's text. If its encoding cannot be told, it is read in the format's own cp1252."""
    try:
        with reading(replace(read_options(), encoding=encoding)):
            return read_text(path)
    except InputError:
        if encoding:
            raise
    text = _text_of(path, "cp1252")
    warn(Problem("", "read as cp1252; if that is wrong, give the mapping an encoding", str(path)))
    return text


def _declared_encoding(path: Path) -> str | None:
    """The encoding that an XML file states, if Python reads text in it."""
    found = _DECLARED.match(read_bytes(path))
    try:
        name = codecs.lookup(found[1].decode()).name if found else None
        return name if name and b"<?xml".decode(name) == "<?xml" else None
    except (LookupError, ValueError):
        return None
