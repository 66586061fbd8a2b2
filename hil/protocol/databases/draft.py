"""The text of a draft mapping, and the list of what it leaves unmapped."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from cantools.database.can import Message, Signal

from hil.protocol.catalogue import MessageSpec, catalogue, link_message
from hil.protocol.databases.database import Database
from hil.protocol.databases.guessing import Guess, NodeGuess, is_code, why_not_convertible
from hil.protocol.databases.unsettled import UNSETTLED
from hil.protocol.databases.vocabulary import words_of
from hil.protocol.wiring import KINDS

_VITAL_NUMBERS = {  # whose sense a name and a unit do not show
    "signal_kmh": "the highest speed that the code allows",
    "restriction_kmh": "the highest speed that the block may show",
    "distance_m": "the distance from the train's head to the end of its authority",
    "downgrade_permille": "positive downhill",
    "clear_ahead": "a set of bits, with bit i set if the block i + 1 ahead is clear",
    "trip": "numbered as the bench's reasons are",
    "mode": "numbered as the bench's modes are",
}
_SET_WHEN = {
    "emergency_brake": "the emergency brake is applied",
    "door_enable": "the doors may open",
    "absolute_stop": "the train must stop, and may not creep on",
    "occupied": "the block is occupied",
    "circuit_clear": "the track circuit is clear",
    "doors_closed": "the doors are closed",
    "active": "the unit is switched on",
}
_PLAIN = re.compile(r"(?!(?:true|false|null|yes|no|on|off|y|n)$)[a-z_][\w.]*", re.I | re.ASCII)


@dataclass(frozen=True)
class DraftMapping:
    """A mapping that its user has yet to check. It cannot be loaded as it is."""

    database: Database
    node_guess: NodeGuess

    def text(self, dbc: str, encoding: str | None) -> str:
        """The YAML, for a database at the path `dbc` from the mapping's folder."""
        lines = [
            _comment(f"A draft for {self.subject}. Every wire in it is a guess."),
            f"# It does not load until each {UNSETTLED} is replaced, and the next line deleted.",
            f"{UNSETTLED}: check each wire against the unit's specification",
            "format: railhil-mapping",
            "version: 1",
            f"dbc: {_scalar(dbc)}",
            *([f"encoding: {_scalar(encoding)}"] if encoding else []),
            *self._messages(),
            *self._assumptions(),
        ]
        for title, items in self.unmapped().items():
            lines += ["", f"# {title}:", *(_comment(f"  {item}") for item in items)]
        return "\n".join([*lines, ""])

    @property
    def subject(self) -> str:
        node = f"the node {self.node_guess.node}" if self.node_guess.node else "an unnamed node"
        return f"{node}, as a unit of the kind {self.node_guess.kind}"

    def unmatched(self, needed: bool) -> list[str]:
        """The bench's wires with no signal: those that a mapping must have, or the others."""
        kind, guessed = self.node_guess.kind, {guess.wire for guess in self.node_guess.guesses}
        return [
            wire
            for spec in catalogue()
            if spec.kind == kind and (spec.wire == KINDS[kind].vital) == needed
            for signal in spec.signals
            if (wire := f"{spec.name}.{signal.name}") not in guessed
        ]

    def left(self) -> dict[str, list[str]]:
        """The user's signals that have no wire, by message."""
        used = {
            (guess.message.name, name)
            for guess in self.node_guess.guesses
            for name, _ in ((guess.theirs.name, 0), *_page(guess.message, guess.theirs))
        }
        left = {
            name: [s.name for s in self.database[name].signals if (name, s.name) not in used]
            for name in self.database
            if not self.database.flaw_of(name)
        }
        return {name: signals for name, signals in left.items() if signals}

    def flawed(self) -> list[str]:
        """The messages, and the signals of other messages, that a flaw bars from use."""
        whole = [name for name in self.database if self.database.flaw_of(name)]
        return whole + [
            f"{name}.{signal}"
            for name, signals in self.left().items()
            for signal in signals
            if self.database.flaw_of(name, signal)
        ]

    def unmapped(self) -> dict[str, list[str]]:
        """What the draft leaves unmapped, as lines for people under their titles."""
        needed, optional = self.unmatched(needed=True), self.unmatched(needed=False)
        sections = {
            "The bench's signals with no match, to be mapped or assumed": needed,
            "The bench's signals with no match, which keep their safe values": optional,
            "Your signals with no wire": [f"{m}: {', '.join(s)}" for m, s in self.left().items()],
            "Barred by a flaw in the database": self.flawed(),
        }
        return {title: items for title, items in sections.items() if items}

    def _messages(self) -> Iterator[str]:
        yield "messages:" if self.node_guess.guesses else f"messages: {UNSETTLED}"
        for name in self.database:
            pages: dict[tuple[tuple[str, float], ...], list[Guess]] = defaultdict(list)
            for guess in self.node_guess.guesses:
                if guess.message.name == name:
                    pages[_page(guess.message, guess.theirs)].append(guess)
            if len(pages) > 1 and () in pages:  # what is on every page is listed with one
                everywhere = pages.pop(())
                next(iter(pages.values())).extend(everywhere)
            for page, guesses in pages.items():
                message = guesses[0].message
                direction = "to" if guesses[0].spec.from_bench else "from"
                yield f"  - name: {_scalar(name)}  # {direction} the unit"
                yield from (f"    {_comment(hint)}" for hint in _protection(message))
                yield "    signals:"
                yield from (f"      {_scalar(multiplexer)}: {raw}" for multiplexer, raw in page)
                for guess in sorted(guesses, key=lambda guess: guess.theirs.start):
                    yield from (f"      {line}" for line in _signal(guess))

    def _assumptions(self) -> Iterator[str]:
        if wires := self.unmatched(needed=True):
            yield "assume:  # or map a signal to each, and delete it here"
            yield from (f"  {wire}: {UNSETTLED}" for wire in wires)


def _signal(guess: Guess) -> Iterator[str]:
    """The YAML lines of one signal, under comments that say what each side means."""
    theirs, ours, key = guess.theirs, guess.ours, _scalar(guess.theirs.name)
    meaning = _meaning(guess.spec, ours.name)
    if theirs.comment:
        yield _comment(f"Yours: {theirs.comment[:200]}")
    if ours.bits == 1 or is_code(theirs):
        yield _comment(f"The bench's: {meaning}")
        yield from (f"{key}:", f"  wire: {guess.wire}", "  values:")
        names = {raw: str(name) for raw, name in (theirs.choices or {}).items()}
        both = {0, -1 if theirs.is_signed and theirs.length == 1 else 1} if ours.bits == 1 else ()
        for raw in sorted({*names, *both}):
            yield f"    {raw}: {UNSETTLED}" + (f"  {_comment(names[raw])}" if raw in names else "")
        return
    if cause := why_not_convertible(theirs, guess.spec, ours):
        yield _comment(f"{theirs.name} {cause}")
    if ours.name in _VITAL_NUMBERS:
        yield _comment(f"Write {guess.wire} if yours is {_VITAL_NUMBERS[ours.name]}.")
        yield _comment(f"If not, add a scale or values. The bench's: {meaning}")
        yield f"{key}: {{wire: {UNSETTLED}}}"
    elif cause:
        yield f"{key}: {{wire: {guess.wire}, scale: {UNSETTLED}}}"
    else:
        yield f"{key}: {guess.wire}"


def _meaning(spec: MessageSpec, name: str) -> str:
    signal = link_message(spec.name).get_signal_by_name(name)
    if signal.choices:
        return ", ".join(f"{raw} {meaning}" for raw, meaning in signal.choices.items())
    if signal.length == 1 and name in _SET_WHEN:
        return f"1 if {_SET_WHEN[name]}"
    if signal.length == 1:
        return f"1 for {name}. {signal.comment or ''}"
    return f"{signal.minimum:g} to {signal.maximum:g} {signal.unit or ''}"


def _page(message: Message, signal: Signal) -> tuple[tuple[str, float], ...]:
    """The multiplexers, each with a value, that put a signal in the frame."""
    page: dict[str, float] = {}
    while signal.multiplexer_signal and signal.multiplexer_ids:
        if signal.multiplexer_signal in page:
            break
        raw = min(signal.multiplexer_ids)
        signal = message.get_signal_by_name(signal.multiplexer_signal)
        page[signal.name] = raw * signal.scale + signal.offset
    return tuple(reversed(page.items()))


def _protection(message: Message) -> Iterator[str]:
    """Hints on a message's protection. A database does not say how a checksum is made."""
    crc, counter = (
        next((s for s in message.signals if word in words_of(s.name)), None)
        for word in ("crc", "counter")
    )
    seen = " and ".join(signal.name for signal in (crc, counter) if signal)
    if not seen:
        return
    yield f"{seen} may protect this message. Without `protection`, nothing is checked or counted."
    if counter and not crc:
        yield f"protection: {{counter: {counter.name}}}"
        return
    if crc and counter and counter.start // 8 == crc.start // 8 + crc.length // 8:
        profile = {(16, 8): "5", (8, 4): "1 or 11"}.get((crc.length, counter.length))
        if profile:
            yield f"protection: {{profile: {profile}, data_id: ?, offset: {crc.start // 8}}}"
            return
    yield "protection: {plugin: file.py:Class, data_id: ?}"


def _scalar(text: str) -> str:
    """Text that YAML reads back as the same text."""
    if _PLAIN.fullmatch(text):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _comment(text: str) -> str:
    return f"# {printable(text)}".rstrip()


def printable(text: str) -> str:
    """The text on one line, and with nothing that a terminal would act on."""
    return "".join(char if char.isprintable() else " " for char in text)
