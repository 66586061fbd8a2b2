"""The events of a run, and their messages."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hil.actions.signals import TRIPS
from hil.plant.logs import EventKind, EventRecord
from railmodel.line import Line

if TYPE_CHECKING:
    from hil.protocol.codec import Subject

TRIP_REASONS = {value: name for name, value in TRIPS.items()}
_WORDS = {
    EventKind.PLACED: "entered service at {station}",
    EventKind.DEPARTED: "left {station}",
    EventKind.ARRIVED: "arrived at {station}",
    EventKind.RAN_THROUGH: "ran through {station}",
    EventKind.EMERGENCY_BRAKE: "had its emergency brake applied: {reason}",
    EventKind.EMERGENCY_RELEASED: "had its emergency brake released",
    EventKind.INTERVENTION: "was braked by ATP",
    EventKind.TURNED_BACK: "changed cab at {station}",
    EventKind.WITHDRAWN: "left the line",
    EventKind.OUT_OF_SEQUENCE: "cleared out of sequence, and is held occupied",
}


@dataclass(frozen=True)
class Event:
    t_s: float
    kind: str
    message: str
    train: int | None = None
    block: int | None = None
    action: dict[str, Any] | None = None  # the order or fault that it announces, as it was given


@dataclass(frozen=True, kw_only=True)
class TimeOut(Event):
    """A message that was needed has not been heard."""

    subject: "Subject"


def describe_event(record: EventRecord, line: Line) -> Event:
    kind, value = EventKind(record.kind), int(record.value)
    en_route = kind == EventKind.PLACED and not value
    words = ("entered service in block {block}" if en_route else _WORDS[kind]).format(
        block=record.block,
        station=line.stations[min(value, len(line.stations)) - 1].name,
        reason=TRIP_REASONS.get(value or -1, "no reason received").replace("_", " "),
    )
    subject = f"train {record.train}" if record.train else f"block {record.block}"
    return Event(
        t_s=round(float(record.t_s), 3),
        kind=kind.name.lower(),
        message=f"{subject} {words}",
        train=int(record.train) or None,
        block=int(record.block),
    )
