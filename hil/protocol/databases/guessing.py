"""Guessing which of a user's signals stands for each of the bench's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from cantools.database.can import Message, Signal

from hil.protocol.catalogue import MessageSpec, SignalSpec, catalogue
from hil.protocol.conversion import conversion
from hil.protocol.databases.database import Database
from hil.protocol.databases.vocabulary import CONTEXT, FOREIGN, phrases_for, words_of
from hil.protocol.mappingfile import SignalMap
from hil.protocol.wires import wire_named
from hil.protocol.wiring import KINDS, UnitKind
from railmodel.errors import InputError

_LONGEST_CODE = 8  # bits; a longer signal with a value table is a number with special values
_SAME_NAME = 20  # the score of a signal that is named as in the bench's own DBC
_COMPANY = 0.3  # the weight of the other signals of a message that suggest the same one of ours
_TELLING_UNITS = frozenset(["km/h", "m/s", "mph", "m", "mm", "cm", "s", "ms", "v", "a", "rpm"])


@dataclass(frozen=True)
class Guess:
    message: Message
    theirs: Signal
    spec: MessageSpec
    ours: SignalSpec
    score: float

    @property
    def wire(self) -> str:
        return f"{self.spec.name}.{self.ours.name}"


@dataclass(frozen=True)
class NodeGuess:
    """A database, taken as that of one node that is one kind of unit."""

    kind: UnitKind
    node: str | None  # None if the database names no senders
    guesses: tuple[Guess, ...]

    @property
    def score(self) -> float:
        """How well the node fits the kind. What the unit must answer counts most."""
        vital = KINDS[self.kind].vital
        return sum(g.score * (3 if g.spec.wire == vital else 1) for g in self.guesses)


def guess_node(database: Database, node: str | None, kind: UnitKind | None) -> NodeGuess:
    """Guess the wires of a node, choosing the node and kind that match best if not given."""
    messages = [database[name] for name in database if not database.flaw_of(name)]
    senders = list(dict.fromkeys(n for m in messages for n in m.senders if n))
    known = dict.fromkeys([*senders, *(n for m in messages for n in sorted(m.receivers) if n)])
    if node is not None and node not in known:
        there = f"its nodes are {', '.join(known)}" if known else "it names none"
        raise InputError.at("", f"has no node {node}; {there}", database.file)
    nodes: Sequence[str | None] = [node] if node else senders or [None]
    candidates: list[NodeGuess] = []
    for each in [kind] if kind else KINDS:
        likely = list(_likely(database, messages, each))
        candidates += (
            NodeGuess(each, n, _chosen([g for g in likely if _flows(g, n)])) for n in nodes
        )
    return max(candidates, key=lambda candidate: candidate.score)


def is_code(signal: Signal) -> bool:
    return bool(signal.choices) and signal.length <= _LONGEST_CODE and not signal.is_float


def why_not_convertible(theirs: Signal, spec: MessageSpec, ours: SignalSpec) -> str | None:
    """Why the signal cannot stand for the wire as it is, or None if it can."""
    try:
        wire = wire_named(f"{spec.name}.{ours.name}")
        conversion(theirs, wire, SignalMap(wire=wire.name))
    except (ValueError, OverflowError) as error:
        return str(error)
    return None


def _likely(database: Database, messages: list[Message], kind: UnitKind) -> Iterator[Guess]:
    wires = [
        (spec, ours, phrases_for(spec.name, ours.name))
        for spec in catalogue()
        if spec.kind == kind
        for ours in spec.signals
    ]
    for message in messages:
        around = words_of(message.name)
        for theirs in message.signals:
            told = " ".join(map(str, [theirs.comment or "", *(theirs.choices or {}).values()]))
            name, comment = words_of(theirs.name), words_of(told)
            is_flawed = database.flaw_of(message.name, theirs.name)
            if theirs.is_multiplexer or name & FOREIGN or is_flawed:
                continue
            for spec, ours, phrases in wires:
                score = max(_match(phrase, name, comment, around) for phrase in phrases)
                if (message.name.partition("_")[0], theirs.name) == (spec.name, ours.name):
                    yield Guess(message, theirs, spec, ours, _SAME_NAME)
                elif score and (fit := _fit(theirs, spec, ours)) is not None:
                    context = len((name | around) & set(CONTEXT[spec.name].split()))
                    yield Guess(message, theirs, spec, ours, score + fit + context)


def _match(phrase: list[str], name: set[str], comment: set[str], around: set[str]) -> float:
    """Score a phrase. A name counts more than a comment or table, and less the more it says."""
    if phrase[0] in name and set(phrase) <= name | around:
        return 1 + len(phrase) + len(name & set(phrase)) / len(name)
    return 1.0 if len(phrase) > 1 and set(phrase) <= comment else 0.0


def _fit(theirs: Signal, spec: MessageSpec, ours: SignalSpec) -> float | None:
    """How well the size and the unit suit the wire, or None if they rule it out."""
    if ours.bits == 1:
        return 1 if theirs.length == 1 else 0 if theirs.length == 2 or is_code(theirs) else None
    if theirs.length == 1:
        return None
    if why_not_convertible(theirs, spec, ours) is None:
        return 2 if ours.unit else 1
    cause = why_not_convertible(theirs, spec, replace(ours, name="any"))  # by the unit alone
    return None if cause and (theirs.unit or "").lower() in _TELLING_UNITS else 0


def _flows(guess: Guess, node: str | None) -> bool:
    """Whether the message runs the wire's way, as far as the database tells."""
    senders, receivers = guess.message.senders, guess.message.receivers
    if node is None or not senders:
        return True
    if not guess.spec.from_bench:
        return node in senders
    return senders != [node] and (not receivers or node in receivers)


def _chosen(likely: list[Guess]) -> tuple[Guess, ...]:
    """Choose among guesses, best first: one signal to a wire, and one direction to a message."""
    company: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for guess in sorted(likely, key=lambda guess: guess.score):
        company[guess.message.name, guess.spec.name][guess.wire] = guess.score

    def merit(guess: Guess) -> float:
        return guess.score + _COMPANY * sum(company[guess.message.name, guess.spec.name].values())

    chosen: dict[str, Guess] = {}
    for guess in sorted(likely, key=merit, reverse=True):
        beside = [other for other in chosen.values() if other.message is guess.message]
        if guess.wire not in chosen and not any(
            other.theirs is guess.theirs or other.spec.from_bench != guess.spec.from_bench
            for other in beside
        ):
            chosen[guess.wire] = guess
    return tuple(chosen.values())
