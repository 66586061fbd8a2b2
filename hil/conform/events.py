"""The kinds of event in a random drive: how each is drawn, and what it does."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from hil.conform.classes import MODES
from railmodel.records import assign
from railmodel.wires import OnboardInputs

if TYPE_CHECKING:
    from hil.conform.onboard import OnboardStand

_MESSAGES = ("TrainCode", "WheelA", "WheelB", "Cab", "Marker", "Stop", "TrainRunning", "Authority")
_SILENCE_S = 4.0  # longer than any time-out, so that no frame comes back just as one runs out


class DriveEvent(NamedTuple):
    at_s: float
    kind: str
    value: Any  # None undoes the last of its kind

    def __str__(self) -> str:
        return f"{self.at_s:.1f} s {self.kind} {'ends' if self.value is None else self.value}"


class DriveEventKind(NamedTuple):
    """What an event does, and what its value and its duration are drawn from."""

    act: Callable[["OnboardStand", Any], object]
    values: Callable[["OnboardStand"], Sequence[Any]] = lambda _: [1]
    lasts_s: Sequence[float] = (0,)  # until it is undone; 0 for never

    def draw(self, stand: "OnboardStand") -> tuple[Any, float]:
        """Draw a value and a duration."""
        return stand.random.choice(self.values(stand)), stand.random.choice(self.lasts_s)


def _between(stand: "OnboardStand", low: float, high: float) -> float:
    return round(stand.random.uniform(low, high), 2)


def _falls(stand: "OnboardStand") -> list[int]:
    return [round(share * stand.classes.steep_permille) for share in (0, 0, 0.3, 1, 2)]


def _button(name: str, *lasts_s: float, pressed: int = 1) -> DriveEventKind:
    def press(stand: "OnboardStand", on: int | None) -> None:
        stand.desk(**{name: pressed if on else 1 - pressed})

    return DriveEventKind(press, lasts_s=lasts_s)


def _set_code(stand: "OnboardStand", **signals: float) -> None:
    for name, value in signals.items():
        stand.need_signal(f"TrainCode.{name}", value)
    assign(stand.inputs.code, **signals)


def _enter_fall(stand: "OnboardStand", value: tuple[float, int]) -> None:
    """Enter a block with a code and a downgrade, which may be steeper than under the train."""
    _set_code(stand, downgrade_permille=max(value[1], -stand.gradient_permille))
    stand.enter_block(value[0])


def _gap(stand: "OnboardStand", on: int | None) -> None:
    """Begin a gap in the signal, or end it in the same block."""
    _set_code(stand, block=0 if on else stand.block)


def _lay_stop(stand: "OnboardStand", value: tuple[float, float, float]) -> None:
    """Lay a stop beyond braking distance, with no marker within `bare_m` of it."""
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
    """Give an authority of some multiple of the stopping distance, or cease to ask for one."""
    if value is None:
        stand.inputs.code.needs_authority = 0
    else:
        stand.give_authority(value[0] * (8 + stand.seen.speed_kmh**2 / 20), value[1])


def _wheel_errors(stand: "OnboardStand") -> Iterator[tuple[str, float, float]]:
    """Each is a wheel, an offset in m/s and a share of the speed."""
    for wheel in "ab":
        yield from ((wheel, _between(stand, -most_ms, most_ms), 0) for most_ms in (2.5, 1))
        yield from ((wheel, 0, share) for share in (-1, -2))


KINDS = {
    "code": DriveEventKind(lambda s, kmh: s.enter_block(kmh), lambda s: s.classes.codes_kmh),
    "stop_code": DriveEventKind(
        lambda s, on: s.enter_block(0 if on else s.classes.top_code_kmh), lasts_s=(1, 4, 12, 25)
    ),
    "fall": DriveEventKind(_enter_fall, lambda s: [*product(s.classes.codes_kmh, _falls(s))]),
    "joint": DriveEventKind(lambda s, _: s.enter_block(s.inputs.code.signal_kmh)),
    "gap": DriveEventKind(_gap, lasts_s=(0.2, 0.2, 0.2, 1.2)),
    "absolute_stop": DriveEventKind(
        lambda s, on: _set_code(s, absolute_stop=bool(on)), lasts_s=(0.3, 3)
    ),
    "running": DriveEventKind(
        lambda s, kmh: s.order(running_kmh=kmh), lambda s: s.classes.codes_kmh
    ),
    "coast": DriveEventKind(
        lambda s, order: s.order(coast_from_m=order[0], coast_floor_kmh=order[1]),
        lambda _: [*product((0, 30, 120), (0, 8, 8, 35))],
    ),
    "handle": DriveEventKind(
        lambda s, share: s.desk(handle=share), lambda s: [1, 1, 0, -1, _between(s, -1, 1)]
    ),
    "speed": DriveEventKind(
        lambda s, kmh: s.drive_at(kmh),
        lambda s: [_between(s, 1, s.classes.top_code_kmh + 3), s.classes.top_code_kmh - 3],
    ),
    "halt": DriveEventKind(_halt, lasts_s=(3, 8, 15)),
    "mode": DriveEventKind(lambda s, mode: s.choose_mode(mode, attended=True), lambda _: MODES),
    "off": _button("active", 1.2, pressed=0),
    "vigilance": _button("vigilance", 1, 2.5, 4.5, pressed=0),
    "hold": _button("hold", 1, 6, 15),
    "skip": _button("skip", 1, 6, 15),
    "open_doors": _button("open_doors", 1, 3, 10),
    "door": DriveEventKind(lambda s, on: assign(s.train, door_ajar=bool(on)), lasts_s=(0.3, 3)),
    "stop": DriveEventKind(_lay_stop, lambda _: [*product((3, 15, 60), (0, 0, 60), (7, 15))]),
    "here": DriveEventKind(
        lambda s, value: s.lay_stop(s.seen.x_m + value[0], [value[1]]),
        lambda s: [(_between(s, -1.6, 1.6), m) for m in (4, 25, 60)],
    ),
    "authority": DriveEventKind(
        _authority, lambda s: [(_between(s, 0.5, 4), fall) for fall in _falls(s)], (6, 15, 40)
    ),
    "brake": DriveEventKind(
        lambda s, share: s.weaken_brake(1 if share is None else share),
        lambda _: [0, 0.15, 0.55],
        (3, 10),
    ),
    "roll": DriveEventKind(_roll, lambda _: [-0.2, -0.07, 0.07, 0.2], (1.5, 3, 7)),
    "wheel": DriveEventKind(_misread, lambda s: [*_wheel_errors(s)], (0.3, 1.2, 4, 10)),
    "phantom": DriveEventKind(_phantom, lambda _: [*product("ab", (-0.02, 0.002, 0.3))], (1, 4)),
    "silence": DriveEventKind(_silence, lambda _: _MESSAGES, (_SILENCE_S,)),
}
