"""Which messages and signals a damaged or stale DBC statement may have been meant for."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches

from hil.protocol.databases.definitions import (
    ATTRIBUTES,
    EXTENDED,
    OF_MESSAGES,
    PAGES,
    START,
    TABLE,
    TYPE,
    Definition,
)
from hil.protocol.databases.statements import Statement

Suspects = Iterator[tuple[Definition, str]]  # each with a signal, or "" for the whole message
_SLIP_IN_ATTRIBUTE, _SLIP_IN_SIGNAL = 0.9, 0.8  # how alike two names are if one is a slip


def attribute_meant(name: str) -> str | None:
    """The attribute that matters to a mapping, and that this name is or is a slip for."""
    return next(iter(get_close_matches(name, ATTRIBUTES, 1, _SLIP_IN_ATTRIBUTE)), None)


def of_damaged(statement: Statement, definitions: Sequence[Definition]) -> Suspects:
    """What a damaged statement may have been meant for: the more, the less of it is legible."""
    keyword, text = statement.keyword, statement.text
    quoted = re.match(r'[^"]*"\w+"\s', text)
    attribute = _attribute_in(text)
    kind = keyword if keyword in (TABLE, TYPE, PAGES) else attribute
    if keyword in ("BA_", "BA_DEF_DEF_"):
        if quoted and not attribute:
            return
    elif keyword and kind != keyword:
        return
    found = re.search(r"(?:^|\s)(\d{1,12})\s+([^\s;:]+)", text)
    ids = {found[1], found[1] + found[2]} if found and "DEF_" not in keyword else set()
    named = [d for d in definitions if ids & {str(d.id), str(d.id ^ EXTENDED)}]
    if kind is None:
        yield from ((d, "") for d in named or (definitions if keyword else ()))
        return
    words = set(re.findall(r"\w+", text))
    is_clear = bool(named and found and any(found[2] in d.signal_names for d in named))
    for definition in named or definitions:
        if is_clear and found and kind not in OF_MESSAGES:
            yield definition, found[2]
        elif named and kind in OF_MESSAGES:
            yield definition, ""
        else:
            signals = _lacking(definition, kind)
            yield from ((definition, s) for s in signals if named or kind != TABLE or s in words)


def of_stale(kind: str, frame_id: int, signal: str, definitions: Sequence[Definition]) -> Suspects:
    """What a statement about something undefined may have been meant for, by a slip."""
    for definition in definitions:
        if kind != TYPE and definition.id & ~EXTENDED != frame_id & ~EXTENDED:
            continue
        lacking = list(_lacking(definition, kind))
        if definition.id != frame_id:
            meant = [name for name in lacking if name == signal]
        elif kind in (TYPE, PAGES):
            meant = lacking if kind == TYPE else _alike(signal, lacking)
        else:
            meant = _alike(signal, lacking) if kind in (START, TABLE) else []
        yield from ((definition, name) for name in meant)


def _alike(name: str, names: list[str]) -> list[str]:
    return [n for n in names if get_close_matches(name.lower(), [n.lower()], 1, _SLIP_IN_SIGNAL)]


def _lacking(definition: Definition, kind: str) -> Iterable[str]:
    """Whatever in a message could have a fact of this kind, and has none."""
    could = [
        fields["name"]
        for fields in definition.fields
        if (kind != TYPE or fields["length"] in ("16", "32", "64"))
        and (kind != PAGES or fields["mux"].startswith("m"))
    ]
    subjects = [""] if kind in OF_MESSAGES else could
    return (s for s in subjects if (s, kind) not in definition.facts)


def may_be_start_value(statement: Statement) -> bool:
    return _attribute_in(statement.text) == START


def _attribute_in(text: str) -> str | None:
    return next(filter(None, map(attribute_meant, re.findall(r"\w{10,}", text)[:4])), None)
