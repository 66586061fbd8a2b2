"""Reading a DBC statement by statement. cantools takes a file whole or not at all."""

import re
from collections import defaultdict

from cantools.database.errors import Error as CantoolsError

from hil.protocol.databases import blame
from hil.protocol.databases.database import Database, Flaw
from hil.protocol.databases.definitions import (
    ATTRIBUTES,
    COMMENT,
    CYCLE,
    FORMAT,
    OF_MESSAGES,
    PAGES,
    START,
    TABLE,
    TYPE,
    Definition,
    nodes,
)
from hil.protocol.databases.statements import NUMBER, TEXT, Statement, statements, unquoted
from railmodel.errors import InputError

_UNASSIGNED = "VECTOR__INDEPENDENT_SIG_MSG"  # holds the signals that are in no message
_FD_FORMATS = ("14", "15")  # unless the file lists the formats itself


def read_dbc(text: str, file: str) -> Database:
    """Every message of the file. Those that a flaw may touch are barred from use."""
    reader = _Reader(file)
    for statement in reader.define(list(statements(text))):
        reader.annotate(statement)
    database = reader.finish()
    if not database and database.flaws:
        flaw = min(database.flaws)
        cause = f"is not valid DBC, nor is the file KCD, SYM or ARXML ({flaw.cause})"
        raise InputError.at(flaw.place, cause, file)
    return database


class _Reader:
    def __init__(self, file: str) -> None:
        self._database = Database(file)
        self._definitions: list[Definition] = []
        self._by_id: dict[int, list[Definition]] = defaultdict(list)
        self._attributes: dict[str, str] = {}  # the type and range of each that is defined
        self._defaults: dict[str, str] = {}
        self._damaged: list[tuple[Statement, Flaw]] = []
        self._stale: list[tuple[str, int, str, Flaw]] = []

    def define(self, everything: list[Statement]) -> list[Statement]:
        """Take the messages and signals, and return the sound statements that remain."""
        rest, current = [], None
        for statement, following in zip(everything, [*everything[1:], None], strict=False):
            keyword, fields = statement.keyword, statement.fields
            if keyword == "BO_":
                current = self._open(statement)
            elif keyword == "SG_" and fields and current:
                current.signals.append(statement)
            elif keyword == "SG_" or fields is None:
                self._damaged.append((statement, flaw := _damage(statement)))
                if current and _may_be_of_a_message(statement, following):
                    current.blame(flaw)
            else:
                rest.append(statement)
                if keyword == "BA_DEF_":
                    self._attributes[fields["name"]] = fields["value"]
        return rest

    def annotate(self, statement: Statement) -> None:
        """Add what a sound statement says to its message or signal."""
        keyword, fields = statement.keyword, statement.fields or {}
        kind, value = fields.get("name", keyword), unquoted(fields.get("value", ""))
        if keyword in ("BA_", "BA_DEF_DEF_"):
            if cause := self._fault_in_attribute(keyword, fields):
                self._damaged.append((statement, Flaw(statement.line, cause)))
                return
            if keyword == "BA_DEF_DEF_" and self._defaults.setdefault(kind, value) != value:
                self._damaged.append((statement, Flaw(statement.line, f"{kind} has two defaults")))
        if not fields.get("id"):
            return
        frame_id, signal = int(fields["id"]), fields.get("signal", "")
        owners = [d for d in self._by_id[frame_id] if not signal or signal in d.signal_names]
        subject = f"{frame_id} {signal}".strip()
        if not owners:
            flaw = Flaw(statement.line, f"{kind} is for {subject}, which is not defined")
            self._stale.append((kind, frame_id, signal, flaw))
        for owner in owners:
            if keyword == "BO_TX_BU_":
                owner.senders = list(dict.fromkeys([*owner.senders, *nodes(fields["nodes"])]))
            elif keyword == COMMENT:
                owner.facts[signal, kind] = value
            elif _matters(kind) and not owner.add_fact(signal, kind, value):
                flaw = Flaw(statement.line, f"{kind} of {subject} differs from an earlier one")
                owner.blame(flaw, "" if kind == START else signal)

    def finish(self) -> Database:
        for statement, flaw in self._damaged:
            is_start = blame.may_be_start_value(statement)
            self._pass_over(flaw, blame.of_damaged(statement, self._definitions), is_start)
        for kind, frame_id, signal, flaw in self._stale:
            suspects = blame.of_stale(kind, frame_id, signal, self._definitions)
            self._pass_over(flaw, suspects if _matters(kind) else iter(()), kind == START)
        for definition in self._definitions:
            if definition.name != _UNASSIGNED:
                self._enter(definition)
        return self._database

    def _open(self, statement: Statement) -> Definition:
        if fields := statement.fields:
            definition = Definition(statement.line, int(fields["id"]), fields["name"])
            definition.length, definition.senders = int(fields["length"]), nodes(fields["nodes"])
        else:
            text = statement.text
            found = re.search(r"(\w+)\s*:", text) or re.search(r"\s([^\W\d]\w*)", text)
            definition = Definition(statement.line, -1, found[1] if found else "")
            definition.blame(_damage(statement))
            if frame_id := re.match(r"BO_\s+(\d{1,12})\s", text):
                definition.id = int(frame_id[1])
        self._definitions.append(definition)
        self._by_id[definition.id].append(definition)
        return definition

    def _fault_in_attribute(self, keyword: str, fields: dict[str, str]) -> str | None:
        name = fields["name"]
        if name not in ATTRIBUTES:
            meant = None if name in self._attributes else blame.attribute_meant(name)
            return meant and f"{name!r} is not defined; is it {meant}?"
        of = ("BO_", False) if name in OF_MESSAGES else ("SG_", True)
        if keyword == "BA_" and (fields["of"], bool(fields["signal"])) != of:
            return f"{name} is not given for a {'signal' if of[1] else 'message'}"
        is_number = re.fullmatch(NUMBER, unquoted(fields["value"]))
        if not is_number and (name, keyword) in ((CYCLE, keyword), (START, "BA_")):
            return f"{name} is not a number"
        return None

    def _pass_over(self, flaw: Flaw, suspects: blame.Suspects, is_start: bool) -> None:
        """Bar what a flaw may touch. A start value is sent even unmapped, so bars its message."""
        self._database.flaws.append(flaw)
        for definition, signal in suspects:
            definition.blame(flaw, "" if is_start else signal)

    def _enter(self, definition: Definition) -> None:
        facts, name = definition.facts, definition.full_name()
        try:
            cycle_ms = facts.get(("", CYCLE), self._defaults.get(CYCLE, "0"))
            is_fd = self._is_fd(facts.get(("", FORMAT), self._defaults.get(FORMAT, "")))
            self._database.add(definition.message(cycle_ms, is_fd), definition.line)
        except (ValueError, CantoolsError, RecursionError) as error:
            definition.blame(Flaw(definition.line, str(error)))
        for signal, flaw in definition.flaws:
            is_sent_unasked = float(facts.get((signal, START), 0)) != 0
            alone = definition.full_name(signal) if signal and not is_sent_unasked else None
            if name:
                self._database.bar(flaw, name, alone)
            else:
                self._database.flaws.append(flaw)

    def _is_fd(self, value: str) -> bool:
        listed = [unquoted(text) for text in re.findall(TEXT, self._attributes.get(FORMAT, ""))]
        if value.isdecimal() and (listed or FORMAT not in self._attributes):
            if int(value) >= len(listed):
                raise ValueError(f"{FORMAT} {value} is not among those that a sound BA_DEF_ lists")
            value = listed[int(value)]
        if not re.fullmatch(r"[\w -]*", value):
            raise ValueError(f"{value!r} is no {FORMAT}")
        return value.endswith("FD") or value in _FD_FORMATS


def _matters(kind: str) -> bool:
    return kind in (*ATTRIBUTES, TABLE, TYPE, PAGES)


def _may_be_of_a_message(statement: Statement, following: Statement | None) -> bool:
    """Whether a damaged statement may be a signal, or the head of the next message."""
    if statement.keyword:
        return statement.keyword == "SG_"
    is_among_signals = following is not None and following.keyword == "SG_"
    return is_among_signals or bool(re.search(r"\d\s*[|@]", statement.text))


def _damage(statement: Statement) -> Flaw:
    first = statement.text.partition("\n")[0]
    shown = repr(first if len(first) <= 50 else f"{first[:50]}…")
    if statement.fields is not None:
        return Flaw(statement.line, f"{shown} is in no message")
    if statement.keyword and next(statements(f"{statement.text};")).fields is not None:
        is_whole = statement.text.endswith(";") or statement.keyword in ("BO_", "SG_")
        cause = "stands inside another statement" if is_whole else "lacks its semicolon"
        return Flaw(statement.line, f"{shown} {cause}")
    return Flaw(statement.line, f"{shown} cannot be read")
