"""A drive drawn at random from a seed, which can be cut down to the events that matter."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from hil.conform.case import NotTestedError
from hil.conform.classes import GRADIENTS, MODES
from railmodel.records import assign

if TYPE_CHECKING:
    from hil.conform.onboard import OnboardStand

_EVENTS = 45
_AFTERMATH_S = 6.0
_MESSAGES = ("TrainCode", "WheelA", "WheelB", "Cab", "Marker", "Stop", "TrainRunning", "Authority")


class Event(NamedTuple):
    at_s: float
    what: str
    value: float | str

    def __str__(self) -> str:
        return f"{self.at_s:.1f} s {self.what} {self.value}"


@dataclass(frozen=True)
class Drive:
    mode: str
    gradient: str
    events: tuple[Event, ...]
    end_s: float

    def __str__(self) -> str:
        return f"in {self.mode} on the {self.gradient}: {', '.join(map(str, self.events)) or 'no event'}"

    def play(self, stand: "OnboardStand") -> None:
        """An event that the link cannot carry is left out. A tripped train is reset at rest."""
        stand.prepare_train(self.mode, gradient=self.gradient)
        stand.start_up()
        stand.drive_at(stand.classes.top_code_kmh - 5)
        began_s = stand.now_s
        for at_s, what, value in (*self.events, Event(self.end_s, "block", 0)):
            while (left_s := began_s + at_s - stand.now_s) > 1e-6:
                stand.wait(min(left_s, 1.0))
                if stand.can_say("Cab.reset", 1):
                    stand.desk(
                        reset=bool(stand.seen.emergency_brake) and not stand.inputs.cab.reset
                    )
            with contextlib.suppress(NotTestedError):
                _ACTS[what](stand, value)

    def simpler(self, failed_s: float) -> Iterator["Drive"]:
        """The same drive without a half of its events, then without a quarter, and so on."""
        events = tuple(event for event in self.events if event.at_s <= failed_s)
        sizes = {max(len(events) >> halvings, 1) for halvings in range(1, 8)}
        for size in sorted(sizes, reverse=True):
            for first in range(0, len(events), size):
                kept = events[:first] + events[first + size :]
                yield replace(self, events=kept, end_s=min(self.end_s, failed_s + _AFTERMATH_S))


def draw_drive(draw: Random, stand: "OnboardStand") -> Drive:
    modes = [mode for mode in MODES if stand.has_mode(mode)]
    events, at_s = [], draw.uniform(2, 12)
    for _ in range(_EVENTS):
        at_s += draw.choice([0.3, 0.6, 1.5, 3, 6]) * draw.uniform(1, 1.5)
        what, value, undo, lasts_s = _draw_event(draw, stand, modes)
        events.append(Event(round(at_s, 2), what, value))
        if undo:
            events.append(Event(round(at_s + lasts_s, 2), *undo))
    mode = draw.choice(modes[:2] * 2 + modes)
    return Drive(
        mode,
        draw.choice(GRADIENTS),
        tuple(sorted(events, key=lambda e: e.at_s)),
        at_s + _AFTERMATH_S,
    )


def _draw_event(
    draw: Random, stand: "OnboardStand", modes: list[str]
) -> tuple[str, float | str, tuple[str, float | str] | None, float]:
    """What happens, and perhaps what undoes it and when. No fault ends near its own time-out."""
    codes_kmh, brief_s = stand.classes.codes_kmh, draw.choice([0.3, 0.3, 1.2, 4.0])
    wheel, message = draw.choice(("wheel_a", "wheel_b")), draw.choice(_MESSAGES)
    button, top_kmh = draw.choice(("hold", "skip", "open_doors")), codes_kmh[-1]
    choices: list[tuple[int, str, float | str, tuple[str, float | str] | None, float]] = [
        (14, "block", draw.choice([*codes_kmh, top_kmh]), None, 0),
        (3, "block", 0, ("block", top_kmh), draw.uniform(1, 25)),
        (5, "running", draw.choice(codes_kmh), None, 0),
        (9, "handle", draw.choice([1, 1, 0, -1, round(draw.uniform(-1, 1), 2)]), None, 0),
        (5, "speed", round(draw.uniform(1, top_kmh + 5)), None, 0),
        (4, "mode", draw.choice(modes), None, 0),
        (3, "gap", 1, ("gap", 0), min(brief_s, 1.2)),
        (1, "absolute_stop", 1, ("absolute_stop", 0), brief_s),
        (1, "door", 1, ("door", 0), brief_s),
        (3, "vigilance", 0, ("vigilance", 1), brief_s),
        (3, wheel, round(draw.uniform(-2.5, 2.5), 1), (wheel, 0), brief_s),
        (2, "mute", message, ("unmute", message), 4.0),
        (2, "brake", draw.choice([0, 0.5]), ("brake", 1), draw.uniform(2, 10)),
        (4, "stop_in", round(draw.uniform(20, 500)), None, 0),
        (4, "authority", round(draw.uniform(5, 700)), ("authority", 0), draw.uniform(5, 40)),
        (4, button, 1, (button, 0), draw.uniform(1, 15)),
        (2, "coast", draw.choice([0, 20, 40]), None, 0),
        (1, "active", 0, ("active", 1), 1.2),
    ]
    return draw.choices(choices, [choice[0] for choice in choices])[0][1:]


def _set_authority(stand: "OnboardStand", ahead_m: float) -> None:
    if ahead_m:
        stand.give_authority(ahead_m)
    else:
        stand.inputs.code.needs_authority = 0


def _set_code(signal: str, stand: "OnboardStand", value: float) -> None:
    stand.need_signal(f"TrainCode.{signal}", value)
    assign(stand.inputs.code, **{signal: value})


def _lay_stop(stand: "OnboardStand", ahead_m: float) -> None:
    markers_m = [ahead_m - 1, *(each for each in (150, 25, 4) if each < ahead_m - 10)]
    stand.lay_stop(stand.seen.x_m + ahead_m, markers_m)


_ACTS: dict[str, Callable[..., object]] = {
    "block": lambda stand, kmh: stand.enter_block(kmh),
    "running": lambda stand, kmh: stand.order(running_kmh=kmh),
    "coast": lambda stand, kmh: stand.order(coast_from_m=30, coast_floor_kmh=kmh),
    "speed": lambda stand, kmh: stand.drive_at(kmh),
    "mode": lambda stand, mode: stand.choose_mode(mode),
    "gap": lambda stand, on: _set_code("block", stand, 0 if on else 77),
    "absolute_stop": lambda stand, on: _set_code("absolute_stop", stand, on),
    "door": lambda stand, on: assign(stand.train, door_ajar=on),
    "wheel_a": lambda stand, error_ms: stand.misread("a", error_ms),
    "wheel_b": lambda stand, error_ms: stand.misread("b", error_ms),
    "mute": lambda stand, message: stand.mute(message),
    "unmute": lambda stand, message: stand.mute(message, False),
    "brake": lambda stand, share: stand.weaken_brake(share),
    "stop_in": _lay_stop,
    "authority": _set_authority,
    **{
        signal: lambda stand, value, signal=signal: stand.desk(**{signal: value})
        for signal in ("handle", "vigilance", "hold", "skip", "open_doors", "active")
    },
}
