"""A drive drawn at random from a seed, which can be cut down to the events that matter.

A drive that mixed every kind of event would be tripped most of the time. So each draws on a theme
of kinds that bear on each other, and on two more from anywhere (swarm testing).
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hil.conform.case import NotTestedError
from hil.conform.classes import GRADIENTS, MODES
from hil.conform.events import KINDS, DriveEvent

if TYPE_CHECKING:
    from hil.conform.onboard import OnboardStand

_DURATION_S, _AFTERMATH_S = 75.0, 6.0


@dataclass(frozen=True)
class Theme:
    modes: tuple[str, ...]
    speed_kmh: float  # at the start, at most
    apart_s: float  # between two events, on average
    kinds: str  # one that is named twice comes twice as often


THEMES = {
    "codes": Theme(
        MODES[:2], 400, 3.5, "code code code fall stop_code gap joint handle speed brake"
    ),
    "authority": Theme(
        MODES[:2], 40, 3.5, "authority authority code handle speed mode brake wheel"
    ),
    "stations": Theme(
        MODES, 12, 3, "stop stop stop here open_doors open_doors hold skip mode halt off silence"
    ),
    "ato": Theme(
        ("ato",), 50, 3.5, "coast coast joint gap code running halt stop stop hold skip stop_code"
    ),
    "rolling": Theme(
        MODES, 0, 1.5, "roll roll roll mode door vigilance absolute_stop stop_code here phantom"
    ),
    "faults": Theme(
        MODES, 25, 1.5, "gap door vigilance wheel wheel silence mode off absolute_stop"
    ),
}


@dataclass(frozen=True)
class RandomDrive:
    mode: str
    gradient: str
    speed_kmh: float
    events: tuple[DriveEvent, ...]
    end_s: float

    def __str__(self) -> str:
        events = ", ".join(map(str, self.events)) or "no event"
        return f"in {self.mode} on the {self.gradient}, at {self.speed_kmh:.0f} km/h: {events}"

    def play(self, stand: "OnboardStand") -> None:
        """Play the drive, less any event the link cannot carry. A trip is reset at rest."""
        stand.prepare_train(self.mode, gradient=self.gradient, plain=True)
        stand.start_up()
        stand.drive_at(self.speed_kmh)
        stand.stimulus_s = stand.now_s
        for event in self.events:
            _run_to(stand, event.at_s)
            with contextlib.suppress(NotTestedError):
                KINDS[event.kind].act(stand, event.value)
        _run_to(stand, self.end_s)

    def simpler(self, failed_s: float) -> Iterator["RandomDrive"]:
        """The same drive without a half of its events, then without a quarter, and so on."""
        events = tuple(event for event in self.events if event.at_s <= failed_s)
        sizes = {max(len(events) >> halvings, 1) for halvings in range(1, 8)}
        for size in sorted(sizes, reverse=True):
            for first in range(0, len(events), size):
                kept = events[:first] + events[first + size :]
                yield replace(self, events=kept, end_s=min(self.end_s, failed_s + _AFTERMATH_S))


def draw_drive(stand: "OnboardStand", name: str) -> RandomDrive:
    draw, theme = stand.random, THEMES[name]
    modes = [mode for mode in theme.modes if stand.has_mode(mode)]
    if not modes:
        raise NotTestedError("the unit lacks ATO")
    kinds = [*theme.kinds.split(), *draw.sample(sorted(KINDS), 2)]
    speed_kmh = min(theme.speed_kmh, stand.classes.top_code_kmh - 3) * draw.uniform(0.7, 1)
    events, at_s = [], speed_kmh / 3
    end_s = at_s + _DURATION_S
    while (at_s := at_s + 0.3 + draw.expovariate(1 / theme.apart_s)) < end_s:
        kind = draw.choice(kinds)
        value, lasts_s = KINDS[kind].draw(stand)
        events.append(DriveEvent(round(at_s, 2), kind, value))
        if lasts_s:
            events.append(DriveEvent(round(at_s + lasts_s, 2), kind, None))
    events.sort(key=lambda event: event.at_s)
    return RandomDrive(draw.choice(modes), draw.choice(GRADIENTS), speed_kmh, tuple(events), end_s)


def _run_to(stand: "OnboardStand", at_s: float) -> None:
    while (left_s := stand.stimulus_s + at_s - stand.now_s) > 1e-6:
        stand.wait(min(left_s, 0.7))
        if left_s > 0.3 and stand.can_say("Cab.reset", 1):
            stand.desk(reset=bool(stand.seen.emergency_brake) and not stand.inputs.cab.reset)
