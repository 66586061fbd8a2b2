"""What happens on a bench, as plain rows for whoever is keeping or showing them."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.bench.result import legs_run
from hil.monitor.verdict import violations

Row = dict[str, Any]
Reader = Callable[[str, Row], None]  # is given "event", "violation" or "leg", and the row


class Journal:
    def __init__(self, bench: Bench, readers: list[Reader]) -> None:
        self._bench, self._readers = bench, readers
        self._ledger = bench.world.monitor.status.ledger
        self._violations = 0
        self._legs: dict[int, int] = {}  # how many of each train's have been told
        bench.on_event.append(self._tell_event)

    def tell_violations(self) -> None:
        if self._ledger["written"] > self._violations:  # type: ignore[index]
            for violation in violations(self._bench.world.monitor, self._violations):
                self._violations += 1
                self._tell("violation", asdict(violation))

    def close(self) -> None:
        self.tell_violations()
        self._bench.on_event.remove(self._tell_event)

    def _tell_event(self, event: Event) -> None:
        self._tell("event", dict(vars(event)))
        if event.train and event.kind in ("arrived", "ran_through"):
            self._tell_legs(event.train)

    def _tell_legs(self, train: int) -> None:
        """`number` counts a train's own legs, and stations are counted from 1."""
        told, legs = self._legs.get(train, 0), legs_run(self._bench, train - 1)
        self._legs[train] = len(legs)
        first = self._bench.services[train - 1].from_station
        for number, leg in enumerate(legs[told:], start=told + 1):
            ends = {"from_station": first + number, "to_station": first + number + 1}
            self._tell("leg", {"train": train, "number": number, **ends, **vars(leg)})

    def _tell(self, kind: str, row: Row) -> None:
        for reader in self._readers:
            reader(kind, row)
