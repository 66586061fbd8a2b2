"""What should make no difference to a case: inputs that it does not use, and what went before.

Every case but the first of its family runs on a background that the seed draws. A protection that
depends on something that it should not is thus tried with it, though no case names the two.
"""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from hil.conform.case import NotTestedError

if TYPE_CHECKING:
    from hil.conform.onboard import OnboardStand

_Part = Callable[["OnboardStand"], None]
_ENDLESS_M = 1e6


def set_scene(stand: "OnboardStand") -> None:
    """Draw the inputs that should not matter. Call it before the unit is switched on."""
    for chance, part in ((0.35, _far_authority), (0.3, _far_stop), (0.4, _idle_controls)):
        _try(stand, part, chance)


def play_prologue(stand: "OnboardStand") -> None:
    """Perhaps play an earlier event after start-up. The train stands, and is left as found."""
    inputs, code = stand.inputs, stand.inputs.code
    is_plain = code.block and not (code.absolute_stop or stand.train.door_ajar)
    if stand.mode == "restricted" or not is_plain or stand.random.random() > 0.3:
        return
    running_kmh, inputs.running.running_kmh = inputs.running.running_kmh, 0
    prologues = _earlier_trip, _earlier_mode, _earlier_code, _earlier_stop
    _try(stand, stand.random.choice(prologues), 1)
    inputs.running.running_kmh = running_kmh


def _try(stand: "OnboardStand", part: _Part, chance: float) -> None:
    """Play a part with a given chance, unless this unit or its link lacks it."""
    if stand.random.random() < chance:
        with contextlib.suppress(NotTestedError):
            part(stand)


def _far_authority(stand: "OnboardStand") -> None:
    downgrade_permille = stand.random.choice([0, 1, 2.5]) * stand.classes.steep_permille // 1
    stand.give_authority(_ENDLESS_M, downgrade_permille)


def _far_stop(stand: "OnboardStand") -> None:
    ahead_m = stand.random.choice([6000, 40_000])
    stand.lay_stop(ahead_m + 2, [ahead_m])


def _idle_controls(stand: "OnboardStand") -> None:
    """Set some controls that the present mode must ignore. `choose_mode` lets them go."""
    draw = stand.random
    if stand.mode == "ato":
        controls = {"handle": draw.choice([-1, 0.5, 1]), "open_doors": 1, "vigilance": 1}
    else:
        controls = {"hold": 1, "skip": 1}
    chosen = draw.sample(sorted(controls), draw.randint(1, 2))
    stand.desk(**{name: controls[name] for name in chosen})
    stand.idle_controls = [name for name in chosen if name != "vigilance"]


def _earlier_trip(stand: "OnboardStand") -> None:
    stand.need_signal("Cab.reset", 1)
    stand.need_signal("TrainCode.block", 0)
    block, stand.inputs.code.block = stand.inputs.code.block, 0
    stand.wait(stand.limits.signal_gap_s + stand.blur_s + stand.cycle_s("TrainCode"))
    stand.inputs.code.block = block
    stand.wait(0.2)
    stand.desk(reset=1)
    stand.release_s(stand.limits.reset_s + 3)
    stand.desk(reset=0)


def _earlier_mode(stand: "OnboardStand") -> None:
    mode = stand.mode
    if stand.has_mode("restricted"):
        for each in ("restricted", mode):
            stand.choose_mode(each)
            stand.wait(0.5)


def _earlier_code(stand: "OnboardStand") -> None:
    for code_kmh in (stand.classes.top_code_kmh, 0, stand.inputs.code.signal_kmh):
        stand.enter_block(code_kmh)
        stand.wait(0.3)


def _earlier_stop(stand: "OnboardStand") -> None:
    """Lay a stop where the train stands, and have it served."""
    if stand.mode == "ato":
        stand.lay_stop(0, [4], dwell_s=6)
        stand.wait(10)
        return
    stand.need_signal("Cab.open_doors", 1)
    stand.lay_stop(0, [4], dwell_s=6)
    for pressed, duration_s in ((1, 2), (0, 2.5)):
        stand.desk(open_doors=pressed)
        stand.wait(duration_s)
