"""Interruptions: what may happen while a unit counts or holds something, and must not upset it."""

from collections.abc import Callable
from functools import partial

from hil.conform.manoeuvres import FAR_M
from hil.conform.onboard import OnboardStand
from railmodel.wires import MODE_ATO, MODE_RESTRICTED

_BRIEFLY_S = 0.15


def _move_control(signal: str, moved: Callable[[float], float], stand: OnboardStand) -> None:
    """Move one control of the desk, and put it back."""
    before, driving = getattr(stand.inputs.cab, signal), stand.train.driver.driving
    stand.desk(**{signal: moved(before)})
    stand.wait(_BRIEFLY_S)
    stand.desk(**{signal: before})
    stand.train.driver.driving = driving


def _change_code(by_kmh: float, stand: OnboardStand) -> None:
    stand.enter_block(max(stand.inputs.code.signal_kmh + by_kmh, 0))


def _steepen(stand: OnboardStand) -> None:
    stand.need_signal("TrainCode.downgrade_permille", stand.inputs.code.downgrade_permille + 1)
    stand.inputs.code.downgrade_permille += 1
    _change_code(0, stand)


def _cross_joint(stand: OnboardStand) -> None:
    stand.need_signal("TrainCode.block", 0)
    stand.inputs.code.block = 0
    stand.wait(min(_BRIEFLY_S, 0.3 * stand.limits.signal_gap_s))
    _change_code(0, stand)


def _slide(stand: OnboardStand) -> None:
    stand.misread(stand.random.choice("ab"), -0.5 * stand.limits.wheel_difference_ms)
    stand.wait(_BRIEFLY_S)
    stand.mend_wheels()


OF_THE_CODE: dict[str, Callable[[OnboardStand], object]] = {
    "new_block": partial(_change_code, 0),
    "higher_code": partial(_change_code, 0.2),
    "lower_code": partial(_change_code, -0.2),
    "steeper": _steepen,
    "joint": _cross_joint,
}
INTERRUPTIONS: dict[str, Callable[[OnboardStand], object]] = {
    **OF_THE_CODE,
    **{
        button: partial(_move_control, button, lambda pressed: not pressed)
        for button in ("reset", "hold", "skip", "open_doors", "vigilance")
    },
    "handle": partial(_move_control, "handle", lambda share: round(0.9 * share - 0.03, 2)),
    "ato": partial(_move_control, "mode", lambda _: MODE_ATO),
    "restricted": partial(_move_control, "mode", lambda _: MODE_RESTRICTED),
    "marker": lambda stand: stand.lay_stop(stand.seen.x_m + 900, [900]),
    "authority": lambda stand: stand.give_authority(FAR_M),
    "running_code": lambda stand: stand.order(running_kmh=stand.classes.code_kmh("lowest")),
    "slide": _slide,
}
