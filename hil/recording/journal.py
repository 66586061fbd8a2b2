"""Passes a bench's events, violations and completed legs to readers, as plain rows."""

from collections.abc import Callable
from dataclasses import asdict, fields

from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.store import Row
from railmodel.journey import LegLog
from railmodel.leg_figures import leg_figures

Reader = Callable[[str, Row], None]  # is given "event", "violation" or "leg", and the row


class Journal:
    def __init__(self, bench: Bench, readers: list[Reader]) -> None:
        self._bench, self._readers = bench, readers
        self._ledger = bench.plant.monitor.status.ledger
        self._violations = 0
        self._last_legs: dict[
            int, tuple[int, int, list[LegLog]]
        ] = {}  # the count, and the last leg
        if readers:  # else the bench need not even put its events into words
            bench.on_event.append(self._tell_event)

    def tell_violations(self) -> None:
        if self._ledger["written"] > self._violations:  # type: ignore[index]
            for violation in self._bench.plant.violations(self._violations):
                self._violations += 1
                self._tell("violation", asdict(violation))

    def close(self) -> None:
        self.tell_violations()
        if self._readers:
            self._bench.on_event.remove(self._tell_event)

    def _tell_event(self, event: Event) -> None:
        self._tell("event", {field.name: getattr(event, field.name) for field in fields(Event)})
        if event.train and event.kind in ("arrived", "ran_through"):
            self._tell_legs(event.train)

    def _tell_legs(self, number: int) -> None:
        """Passes on a train's new legs. Old ones are not read again: it may circulate all day."""
        count, last, before = self._last_legs.get(number, (0, -1, []))
        for place, log in self._bench.plant.trains[number - 1].completed_legs(after=last):
            figures = leg_figures([*before, log])[-1]
            self._last_legs[number] = count, last, before = count + 1, place, [log]
            station = place % len(self._bench.layout.plan.legs) + 1
            ends = {"from_station": station, "to_station": station + 1}
            self._tell("leg", {"train": number, "number": count, **ends, **vars(figures)})

    def _tell(self, kind: str, row: Row) -> None:
        for reader in self._readers:
            reader(kind, row)
