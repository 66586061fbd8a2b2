"""The kinds of event in a random drive: how each is drawn, and what it does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from hil.conform.classes import MODES
from railmodel.records import assign
from railmodel.wires import OnboardInputs

if TYPE_CHECKING:
    from hil.conform.onboard import OnboardStand

Drawn = tuple[Any, float]  # a value, and after how long it is undone; 0 for never
_MESSAGES = ("TrainCode", "WheelA", "WheelB", "Cab", "Marker", "Stop", "TrainRunning", "Authority")
_SILENCE_S = 4.0  # longer than any time-out, so that no frame comes back just as one runs out


class DriveEvent(NamedTuple):
    at_s: float
    kind: str
    value: Any  # None undoes the last of its kind

    def __str__(self) -> str:
        return f"{self.at_s:.1f} s {self.kind} {'ends' if self.value is None else self.value}"


@dataclass(frozen=True)
class DriveEventKind:
    draw: Callable[["OnboardStand"], Drawn]
    act: Callable[["OnboardStand", Any], object]


def _any(
    values: Callable[["OnboardStand"], list[Any]], *lasts_s: float
) -> Callable[["OnboardStand"], Drawn]:
    """Draws one of some values, which lasts for one of some times, or for good."""
    return lambda stand: (stand.random.choice(values(stand)), stand.random.choice(lasts_s or [0]))


def _for(*lasts_s: float) -> Callable[["OnboardStand"], Drawn]:
    return _any(lambda _: [1], *lasts_s)


def _between(stand: "OnboardStand", low: float, high: float) -> float:
    return round(stand.random.uniform(low, high), 2)


def _falls(stand: "OnboardStand") -> list[int]:
    return [round(share * stand.classes.steep_permille) for share in (0, 0, 0.3, 1, 2)]


def _button(name: str, *lasts_s: float, pressed: int = 1) -> DriveEventKind:
    return DriveEventKind(
        _for(*lasts_s), lambda stand, on: stand.desk(**{name: pressed if on else 1 - pressed})
    )


def _set_code(stand: "OnboardStand", **signals: float) -> None:
    for name, value in signals.items():
        stand.need_signal(f"TrainCode.{name}", value)
    assign(stand.inputs.code, **signals)


def _enter_fall(stand: "OnboardStand", value: tuple[float, int]) -> None:
    """The block's steepest fall may lie elsewhere than under the train."""
    _set_code(stand, downgrade_permille=max(value[1], -stand.gradient_permille))
    stand.enter_block(value[0])


def _gap(stand: "OnboardStand", on: int | None) -> None:
    """The same block comes back."""
    _set_code(stand, block=0 if on else stand.block)


def _lay_stop(stand: "OnboardStand", value: tuple[float, float, float]) -> None:
    """A stop beyond braking distance, whose nearest marker lies `bare_m` or more before it."""
    spare_m, bare_m, dwell_s = value
    ahead_m = round(spare_m + stand.seen.speed_kmh**2 / 12 + 2 * stand.seen.speed_kmh)
    markers_m = [ahead_m - 1, *(each for each in (150, 25, 4) if bare_m < each < ahead_m - 10)]
    stand.lay_stop(stand.seen.x_m + ahead_m, markers_m, dwell_s)
    if stand.mode != "ato":
        stand.drive_at(15, stand.seen.x_m + ahead_m)


def _halt(stand: "OnboardStand", on: int | None) -> None:
    stand.order(running_kmh=0 if on else stand.classes.top_code_kmh)
    if stand.mode != "ato" and on:
        stand.desk(handle=-1)
    elif stand.mode != "ato":
        stand.drive_at(10)


def _roll(stand: "OnboardStand", push_ms2: float | None) -> None:
    stand.weaken_brake(push_ms2 is None)
    stand.train.most_traction = push_ms2 is None
    stand.push(0 if push_ms2 is None else push_ms2 + 0.009 * stand.gradient_permille)


def _misread(stand: "OnboardStand", value: tuple[str, float, float] | None) -> None:
    stand.mend_wheels()
    if value:
        stand.misread(*value)


def _phantom(stand: "OnboardStand", value: tuple[str, float] | None) -> None:
    stand.mend_wheels()
    if value:
        stand.misread(*value, at_rest=True)


def _silence(stand: "OnboardStand", message: str | None) -> None:
    stand.train.muted = OnboardInputs.new()
    if message:
        stand.mute(message)


def _authority(stand: "OnboardStand", value: tuple[float, int] | None) -> None:
    """It ends at some multiple of the distance in which the train could stop."""
    if value is None:
        stand.inputs.code.needs_authority = 0
    else:
        stand.give_authority(value[0] * (8 + stand.seen.speed_kmh**2 / 20), value[1])


KINDS = {
    "code": DriveEventKind(_any(lambda s: s.classes.codes_kmh), lambda s, kmh: s.enter_block(kmh)),
    "stop_code": DriveEventKind(
        _for(1, 4, 12, 25), lambda s, on: s.enter_block(0 if on else s.classes.top_code_kmh)
    ),
    "fall": DriveEventKind(
        _any(lambda s: [(kmh, fall) for kmh in s.classes.codes_kmh for fall in _falls(s)]),
        _enter_fall,
    ),
    "joint": DriveEventKind(_for(), lambda s, _: s.enter_block(s.inputs.code.signal_kmh)),
    "gap": DriveEventKind(_for(0.2, 0.2, 0.2, 1.2), _gap),
    "absolute_stop": DriveEventKind(
        _for(0.3, 3), lambda s, on: _set_code(s, absolute_stop=bool(on))
    ),
    "running": DriveEventKind(
        _any(lambda s: s.classes.codes_kmh), lambda s, kmh: s.order(running_kmh=kmh)
    ),
    "coast": DriveEventKind(
        _any(lambda _: [(m, kmh) for m in (0, 30, 120) for kmh in (0, 8, 8, 35)]),
        lambda s, order: s.order(coast_from_m=order[0], coast_floor_kmh=order[1]),
    ),
    "handle": DriveEventKind(
        _any(lambda s: [1, 1, 0, -1, _between(s, -1, 1)]), lambda s, share: s.desk(handle=share)
    ),
    "speed": DriveEventKind(
        _any(lambda s: [_between(s, 1, s.classes.top_code_kmh + 3), s.classes.top_code_kmh - 3]),
        lambda s, kmh: s.drive_at(kmh),
    ),
    "halt": DriveEventKind(_for(3, 8, 15), _halt),
    "mode": DriveEventKind(
        _any(lambda _: [*MODES]), lambda s, mode: s.choose_mode(mode, attended=True)
    ),
    "off": _button("active", 1.2, pressed=0),
    "vigilance": _button("vigilance", 1, 2.5, 4.5, pressed=0),
    "hold": _button("hold", 1, 6, 15),
    "skip": _button("skip", 1, 6, 15),
    "open_doors": _button("open_doors", 1, 3, 10),
    "door": DriveEventKind(_for(0.3, 3), lambda s, on: assign(s.train, door_ajar=bool(on))),
    "stop": DriveEventKind(
        _any(lambda _: [(m, b, d) for m in (3, 15, 60) for b in (0, 0, 60) for d in (7, 15)]),
        _lay_stop,
    ),
    "here": DriveEventKind(
        _any(lambda s: [(_between(s, -1.6, 1.6), m) for m in (4, 25, 60)]),
        lambda s, value: s.lay_stop(s.seen.x_m + value[0], [value[1]]),
    ),
    "authority": DriveEventKind(
        _any(lambda s: [(_between(s, 0.5, 4), fall) for fall in _falls(s)], 6, 15, 40), _authority
    ),
    "brake": DriveEventKind(
        _any(lambda _: [0, 0.15, 0.55], 3, 10),
        lambda s, share: s.weaken_brake(1 if share is None else share),
    ),
    "roll": DriveEventKind(_any(lambda _: [-0.2, -0.07, 0.07, 0.2], 1.5, 3, 7), _roll),
    "wheel": DriveEventKind(
        _any(
            lambda s: [
                (wheel, *error)
                for wheel in "ab"
                for error in (
                    (_between(s, -2.5, 2.5), 0),
                    (_between(s, -1, 1), 0),
                    (0, -1),
                    (0, -2),
                )
            ],
            *(0.3, 1.2, 4, 10),
        ),
        _misread,
    ),
    "phantom": DriveEventKind(
        _any(lambda _: [(wheel, ms) for wheel in "ab" for ms in (-0.02, 0.002, 0.3)], 1, 4),
        _phantom,
    ),
    "silence": DriveEventKind(_any(lambda _: [*_MESSAGES], _SILENCE_S), _silence),
}
