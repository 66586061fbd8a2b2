"""What a DBC says about one message, and the cantools message that is made of it."""

import math
import re
from collections import OrderedDict
from dataclasses import dataclass, field

from cantools.database.can import Message, Signal
from cantools.database.conversion import BaseConversion
from cantools.database.namedsignalvalue import NamedSignalValue

from hil.protocol.databases.database import Flaw
from hil.protocol.databases.statements import TEXT, Statement, unquoted

TABLE, TYPE, PAGES, COMMENT = "VAL_", "SIG_VALTYPE_", "SG_MUL_VAL_", "CM_"
CYCLE, FORMAT, START = "GenMsgCycleTime", "VFrameFormat", "GenSigStartValue"
MESSAGE_NAME, SIGNAL_NAME = "SystemMessageLongSymbol", "SystemSignalLongSymbol"
OF_MESSAGES = (CYCLE, FORMAT, MESSAGE_NAME)
ATTRIBUTES = (*OF_MESSAGES, START, SIGNAL_NAME)  # those that change what a mapping does
EXTENDED = 1 << 31
_MOST_PAGES = 1 << 16


@dataclass
class Definition:
    """A `BO_` statement, its `SG_` statements, and what later statements add to them."""

    line: int
    id: int
    name: str
    length: int = 0
    senders: list[str] = field(default_factory=list)
    signals: list[Statement] = field(default_factory=list)
    facts: dict[tuple[str, str], str] = field(default_factory=dict)  # by signal ("": none), kind
    flaws: list[tuple[str, Flaw]] = field(default_factory=list)  # with the signal, likewise

    @property
    def fields(self) -> list[dict[str, str]]:
        return [signal.fields for signal in self.signals if signal.fields]

    @property
    def signal_names(self) -> list[str]:
        return [fields["name"] for fields in self.fields]

    def full_name(self, signal: str = "") -> str:
        """The name of the message or a signal. An attribute gives one of over 32 characters."""
        attribute = SIGNAL_NAME if signal else MESSAGE_NAME
        return self.facts.get((signal, attribute)) or signal or self.name

    def add_fact(self, signal: str, kind: str, value: str) -> bool:
        """Keep the first value that is given. Returns whether this one agrees with it."""
        return self.facts.setdefault((signal, kind), value).split() == value.split()

    def blame(self, flaw: Flaw, signal: str = "") -> None:
        self.flaws.append((signal, flaw))

    def message(self, cycle_ms: str, is_fd: bool) -> Message:
        """Build the cantools message, blaming any bad signal. Raises `ValueError`."""
        frame_id = self.id & ~EXTENDED
        if frame_id >> 29:
            raise ValueError(f"{self.name} has the identifier {frame_id:#x}, of over 29 bits")
        if frame_id >> 11 and not self.id & EXTENDED:
            raise ValueError(
                f"{self.name} has the 29-bit identifier {frame_id:#x} without the extended flag; "
                f"add {EXTENDED} to every such identifier, so that {self.id} is "
                f"{self.id | EXTENDED}"
            )
        signals = []
        for line, _, _, fields in self.signals:
            assert fields is not None
            try:
                signals.append(self._signal(fields))
            except ValueError as error:
                self.blame(Flaw(line, f"{fields['name']} {error}"), fields["name"])
        return Message(
            frame_id,
            self.full_name(),
            self.length,
            signals,
            senders=self.senders,
            comment=self.facts.get(("", COMMENT)),
            cycle_time=int(number(cycle_ms)) or None,
            is_extended_frame=bool(self.id & EXTENDED),
            is_fd=is_fd,
            strict=False,
        )

    def _signal(self, fields: dict[str, str]) -> Signal:
        name = fields["name"]
        if not int(fields["length"]):
            raise ValueError("has no bits")
        pairs = re.findall(rf"([-+]?\d+)\s*({TEXT})", self.facts.get((name, TABLE), ""))
        choices: OrderedDict[int, str | NamedSignalValue] = OrderedDict(
            (int(raw), NamedSignalValue(int(raw), unquoted(text))) for raw, text in pairs
        )
        is_float = self.facts.get((name, TYPE), "0") != "0"
        has_range = (fields["low"], fields["high"]) != ("0", "0")
        initial = number(self.facts[name, START]) if (name, START) in self.facts else None
        multiplexer, pages = self._pages(name, fields["mux"])
        return Signal(
            self.full_name(name),
            int(fields["start"]),
            int(fields["length"]),
            "big_endian" if fields["order"] == "0" else "little_endian",
            is_signed=fields["sign"] == "-",
            raw_initial=initial if is_float or initial is None else int(initial),
            conversion=BaseConversion.factory(
                number(fields["scale"]), number(fields["offset"]), choices or None, is_float
            ),
            minimum=number(fields["low"], may_be_infinite=True) if has_range else None,
            maximum=number(fields["high"], may_be_infinite=True) if has_range else None,
            unit=unquoted(fields["unit"]) or None,
            comment=self.facts.get((name, COMMENT)),
            receivers=nodes(fields["nodes"]),
            is_multiplexer=fields["mux"].endswith("M"),
            multiplexer_ids=pages,
            multiplexer_signal=multiplexer,
        )

    def _pages(self, name: str, mark: str) -> tuple[str | None, list[int] | None]:
        """The multiplexer of a signal, and the values at which it selects the signal."""
        stated = self.facts.get((name, PAGES))
        if not (stated or mark.startswith("m")):
            return None, None
        others = [f["name"] for f in self.fields if f["mux"].endswith("M") and f["name"] != name]
        pages = {int(mark.strip("mM"))} if mark.startswith("m") and len(others) == 1 else set()
        if stated:
            multiplexer, ranges = stated.split(maxsplit=1)
            others = [other for other in others if other == multiplexer]
            pages = pages if sum(f["mux"].endswith("M") for f in self.fields) == 1 else set()
            for low, high in re.findall(r"(\d+)\s*-\s*(\d+)", ranges):
                if not 0 <= int(high) - int(low) < _MOST_PAGES:
                    raise ValueError(f"is on the pages {low} to {high}, which cannot be listed")
                pages.update(range(int(low), int(high) + 1))
        if len(others) != 1:
            raise ValueError("is multiplexed, but its multiplexer cannot be told")
        return self.full_name(others[0]), sorted(pages)


def number(text: str, may_be_infinite: bool = False) -> float:
    """Parse a number. An integer stays one, so that 64 bits keep their precision."""
    if math.isfinite(value := float(text)):
        return int(text) if text.lstrip("+-").isdecimal() else value
    if may_be_infinite:
        return value
    raise ValueError(f"has the number {text[:20]}, which is too large")


def nodes(text: str) -> list[str]:
    return [node for node in re.findall(r"\w+", text) if node != "Vector__XXX"]
