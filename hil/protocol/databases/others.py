"""Reading KCD, ARXML and SYM through cantools, and barring what it would misread."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import cantools
from cantools.database.can import Message
from defusedxml import DefusedXmlException, ElementTree

from hil.protocol.databases.database import Database, Flaw
from railmodel.errors import InputError

_ROOTS = {"NetworkDefinition": "kcd", "AUTOSAR": "arxml"}
_KCD_ATTRIBUTES = {  # with the values allowed, where there is a list
    "Message": {"format": "standard extended"}
    | dict.fromkeys(["id", "name", "length", "interval", "triggered", "count", "remote"], ""),
    "Signal": {"endianess": "little big", "name": "", "offset": "", "length": ""},
    "Value": {"type": "unsigned signed single double"}
    | dict.fromkeys(["slope", "intercept", "unit", "min", "max"], ""),
}
_LINEAR = ("IDENTICAL", "LINEAR", "TEXTTABLE", "SCALE_LINEAR_AND_TEXTTABLE", "BITFIELD_TEXTTABLE")

Misread = Iterator[tuple[str | None, str | None, str]]  # message (None: any), signal, cause


def read_xml(text: str, file: str) -> Database:
    """Read a KCD or an ARXML file. One with a DTD is refused, so no entity is ever expanded."""
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError.at("", "has a DOCTYPE, which is not read; remove it", file) from None
    except ParseError as error:
        line = error.position[0] + text[: len(text) - len(text.lstrip())].count("\n")
        cause = f"is not well-formed XML: {str(error).partition(':')[0]}"
        raise InputError.at(f"line {line}", cause, file) from None
    if (kind := _ROOTS.get(_tag(root))) is None:
        raise InputError.at("", f"is XML, but <{_tag(root)}> is neither KCD nor ARXML", file)
    database = _read(text.lstrip(), kind, file)
    for message, signal, cause in _misread_kcd(root) if kind == "kcd" else _misread_arxml(root):
        for name in [message] if message else _holding(database, signal):
            database.bar(Flaw(0, cause), name, signal)
    return database


def read_sym(text: str, file: str) -> Database:
    """Read a PCAN symbol file of format version 6.0."""
    database = _read(f"{text}\n", "sym", file)
    for line, content in enumerate(text.split("\n"), 1):
        if re.search(r"\s/d:(?!0+(?:\s|$))", content.partition("//")[0]):
            cause = "the default value is not read, so 0 is sent; map the signal to a constant"
            database.flaws.append(Flaw(line, cause))
    return database


def _read(text: str, kind: str, file: str) -> Database:
    with _complaints() as records:
        try:
            loaded: Any = cantools.database.load_string(text, kind, strict=False)
        except Exception as error:  # a flawed file can fail anywhere in the parser
            said = str(error).removeprefix(f"{kind.upper()}: ")[:200]
            line = re.search(r"line \d+", said)
            cause = f"cannot be read as {kind.upper()}: {said}"
            raise InputError.at(line[0] if line else "", cause, file) from None
    database = Database(file)
    said_by_readers = (record for record in records if ".formats." in record.name)
    database.flaws += [Flaw(0, record.getMessage()) for record in said_by_readers]
    for message in loaded.messages:
        if not (message.name and all(signal.name for signal in message.signals)):
            database.flaws.append(Flaw(0, f"{message.frame_id:#x} or a signal of it has no name"))
            continue
        _join_pages(message)
        database.add(message)
        if message.is_container:
            database.bar(Flaw(0, f"{message.name} is a container of other PDUs"), message.name)
    return database


def _join_pages(message: Message) -> None:
    """Make one signal of each that is listed on several pages of a multiplexer."""
    pages: dict[tuple[str, str | None], set[int]] = defaultdict(set)
    for signal in message.signals:
        pages[signal.name, signal.multiplexer_signal].update(signal.multiplexer_ids or ())
    for signal in message.signals:
        signal.multiplexer_ids = sorted(pages[signal.name, signal.multiplexer_signal]) or None


@contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """What cantools logs meanwhile, which is kept from the terminal."""
    logger, handler = logging.getLogger("cantools"), BufferingHandler(1 << 30)
    before = logger.level, logger.propagate
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.setLevel(before[0])
        logger.propagate = before[1]


def _misread_kcd(root: Element) -> Misread:
    """Find misspelt KCD attributes, which cantools takes for ones that are left out."""
    for message in root.iterfind(".//{*}Message"):
        name = message.get("name")
        yield from ((name, None, f"{name} {cause}") for cause in _unknown(message, "Message"))
        for signal in [*message.iterfind(".//{*}Signal"), *message.iterfind("{*}Multiplex")]:
            causes = [*_unknown(signal, "Signal")]
            causes += [c for value in signal.iterfind("{*}Value") for c in _unknown(value, "Value")]
            for cause in causes:
                yield name, signal.get("name"), f"{signal.get('name')} of {name} {cause}"


def _unknown(element: Element, kind: str) -> Iterator[str]:
    for key, value in element.attrib.items():
        allowed = _KCD_ATTRIBUTES[kind].get(key)
        if allowed is None or (allowed and value not in allowed.split()):
            yield f"has {key}={value!r}, which KCD does not know"


def _misread_arxml(root: Element) -> Misread:
    """Find signals with a non-linear COMPU-METHOD, to which cantools gives one factor."""
    uneven = set()
    for method in root.iterfind(".//{*}COMPU-METHOD"):
        scales = method.findall("{*}COMPU-INTERNAL-TO-PHYS//{*}COMPU-RATIONAL-COEFFS")
        if len(scales) > 1 or method.findtext("{*}CATEGORY", "IDENTICAL").strip() not in _LINEAR:
            uneven.add(_short_name(method))
    systems = {
        _short_name(signal)
        for signal in root.iterfind(".//{*}SYSTEM-SIGNAL")
        if _refers(signal, "COMPU-METHOD", uneven)
    }
    for signal in root.iterfind(".//{*}I-SIGNAL"):
        if _refers(signal, "COMPU-METHOD", uneven) or _refers(signal, "SYSTEM-SIGNAL", systems):
            name = _short_name(signal)
            yield None, name, f"{name} has a COMPU-METHOD that is not one straight line"


def _refers(element: Element, kind: str, names: set[str]) -> bool:
    references = element.iterfind(f".//{{*}}{kind}-REF")
    return any((each.text or "").strip().rpartition("/")[2] in names for each in references)


def _holding(database: Database, signal: str | None) -> list[str]:
    sound = [name for name in database if not database.flaw_of(name)]
    return [name for name in sound if any(s.name == signal for s in database[name].signals)]


def _short_name(element: Element) -> str:
    return element.findtext("{*}SHORT-NAME", "").strip()


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
