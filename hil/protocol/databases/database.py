"""A user's messages by name, with the flaws that bar some of them from use."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cantools.database.can import Message, Signal

from railmodel.errors import Problem

_MOST_SHOWN = 5


class Flaw(NamedTuple):
    line: int  # 0 if the format's reader cannot tell
    cause: str

    @property
    def place(self) -> str:
        return f"line {self.line}" if self.line else ""


class Database(Mapping[str, Message]):
    """Messages by name. Looking up a flawed one raises `ValueError` with its line and cause."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.flaws: list[Flaw] = []
        self._messages: dict[str, Message | None] = {}
        self._barred: dict[tuple[str, str | None], Flaw] = {}

    def __getitem__(self, name: str) -> Message:
        self._check(name, None)
        if (message := self._messages[name]) is None:
            raise KeyError(name)
        return message

    def __contains__(self, name: object) -> bool:
        return name in self._messages

    def __iter__(self) -> Iterator[str]:
        return iter(self._messages)

    def __len__(self) -> int:
        return len(self._messages)

    def check_signal(self, message: Message, name: str) -> None:
        """Raise `ValueError` with the line and the cause if a flaw touches this signal."""
        self._check(message.name, name)

    def flaw_of(self, message: str, signal: str | None = None) -> Flaw | None:
        return self._barred.get((message, signal))

    def bar(self, flaw: Flaw, message: str, signal: str | None = None) -> None:
        """Keep a message, or one of its signals, from being used."""
        self.flaws.append(flaw)
        self._messages.setdefault(message, None)
        self._barred.setdefault((message, signal), flaw)

    def add(self, message: Message, line: int = 0) -> None:
        """Take a message in, and bar what is ambiguous or impossible in any format."""
        name, earlier = message.name, self._messages.get(message.name)
        if earlier is not None and meaning_of(earlier) != meaning_of(message):
            self.bar(Flaw(line, f"{name} is defined twice, in different ways"), name)
        self._messages[name] = message
        for signal, cause in _unusable(message):
            flaw = Flaw(line, f"{signal.name} of {name} {cause}")
            self.bar(flaw, name, None if signal.raw_initial else signal.name)

    def summary(self) -> Problem:
        """All the flaws, for one warning."""
        flaws = sorted(set(self.flaws))
        shown = [str(Problem(flaw.place, flaw.cause)) for flaw in flaws[:_MOST_SHOWN]]
        if rest := flaws[_MOST_SHOWN:]:
            lines = ", ".join(dict.fromkeys(str(flaw.line) for flaw in rest[:40] if flaw.line))
            shown.append(f"and {len(rest)} more" + (f", among them lines {lines}" if lines else ""))
        return Problem("", f"passed over: {'; '.join(shown)}", self.file)

    def _check(self, message: str, signal: str | None) -> None:
        if flaw := self.flaw_of(message, signal):
            where = Problem(flaw.place, flaw.cause, self.file)
            raise ValueError(f"{signal or message} cannot be used until this is mended: {where}")


def meaning_of(message: Message) -> tuple[object, ...]:
    """All that decides how a message is sent and read."""
    frame = message.frame_id, message.is_extended_frame, message.is_fd, message.length
    return *frame, message.cycle_time, {s.name: meaning_of_signal(s) for s in message.signals}


def meaning_of_signal(signal: Signal) -> tuple[object, ...]:
    return (
        (signal.start, signal.length, signal.byte_order, signal.is_signed, signal.is_float),
        (signal.scale, signal.offset, signal.minimum, signal.maximum, signal.unit),
        (signal.is_multiplexer, signal.multiplexer_signal, sorted(signal.multiplexer_ids or ())),
        {raw: str(name) for raw, name in (signal.choices or {}).items()},
        signal.raw_initial,
    )


def _unusable(message: Message) -> Iterator[tuple[Signal, str]]:
    first: dict[str, Signal] = {}
    for signal in message.signals:
        if meaning_of_signal(first.setdefault(signal.name, signal)) != meaning_of_signal(signal):
            yield signal, "is defined twice, in different ways"
        if signal.is_float and signal.length not in (16, 32, 64):
            yield signal, f"is a float of {signal.length} bits"
