"""What happens on a bench, as plain rows for whoever is keeping or showing them."""

from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any

from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.monitor.verdict import violations
from railmodel.leg_figures import leg_figures

Row = dict[str, Any]
Reader = Callable[[str, Row], None]  # is given "event", "violation" or "leg", and the row


class Journal:
    def __init__(self, bench: Bench, readers: list[Reader]) -> None:
        self._bench, self._readers = bench, readers
        self._ledger = bench.world.monitor.status.ledger
        self._violations = 0
        self._told: dict[int, tuple[int, int]] = {}  # by train: how many legs, and the last's log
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
        self._tell("event", {field.name: getattr(event, field.name) for field in fields(Event)})
        if event.train and event.kind in ("arrived", "ran_through"):
            self._tell_legs(event.train)

    def _tell_legs(self, number: int) -> None:
        """Only the new ones, since a train may circulate all day. Stations are counted from 1."""
        world, legs_a_lap = self._bench.world, len(self._bench.layout.plan.legs)
        train = world.trains[number - 1]
        count, last = self._told.get(number, (0, None))
        start = train.first_log + train.from_station if last is None else last + 1
        for index in range(start, train.logged):
            if not world.legs[index].arrived_s:  # a turnback's log is empty
                continue
            figures = leg_figures([world.legs[i] for i in (last, index) if i is not None])[-1]
            self._told[number] = count, last = count + 1, index
            station = int(index - train.first_log) % legs_a_lap + 1
            ends = {"from_station": station, "to_station": station + 1}
            self._tell("leg", {"train": number, "number": count, **ends, **vars(figures)})

    def _tell(self, kind: str, row: Row) -> None:
        for reader in self._readers:
            reader(kind, row)
