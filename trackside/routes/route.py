"""One row of a route table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from railmodel.junction import Lie

Lies = Mapping[str, Lie]  # by the name of the points


@dataclass(frozen=True)
class SignalRoute:
    """A way from a signal or an open end to the next signal or track end, and what protects it."""

    name: str
    entry: str
    exit: str
    kind: Literal["main", "shunt"] = "main"
    length_m: float = 0.0
    points: Lies = field(default_factory=dict)
    sections: tuple[str, ...] = ()  # in running order
    overlap_points: Lies = field(default_factory=dict)
    overlap_sections: tuple[str, ...] = ()
    flank_points: Lies = field(default_factory=dict)
    flank_signals: tuple[str, ...] = ()  # held at stop
    open_flanks: tuple[str, ...] = ()  # track ends from which nothing protects it
    conflicts: tuple[str, ...] = ()
    onward_signals: tuple[str, ...] = ()  # its exit signal, and those that its overlap passes

    def leads_into(self, other: "SignalRoute") -> bool:
        """Whether the other route is ahead of this one, and so replaces its overlap."""
        return other.entry in self.onward_signals
