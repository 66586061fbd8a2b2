"""Supervision of an authority: a point ahead that the train must be able to stop before.

Closing-in and lineside signals give one, besides the code. Under fixed-block cab signals there is
one only into a junction's platform. The code says whether there is one.
"""

import math

from railmodel.kernel import kernel
from railmodel.units import PERMILLE, G
from railmodel.wires import OnboardInputs


@kernel
def authority_speed(inputs: OnboardInputs, rate_ms2: float, lag_s: float, margin_m: float) -> float:
    """The highest speed from which a brake of this rate and lag stops within the authority.

    This is the service curve of AUTH-2, or the emergency curve of AUTH-3.
    """
    authority = inputs.authority
    if not (inputs.code.needs_authority and authority.valid):
        return math.inf  # silence is a lost code, and is dealt with as one (AUTH-1)
    rate_ms2 = max(0.0, rate_ms2 - authority.downgrade_permille * PERMILLE * G)
    room_m, lost_ms = max(0.0, authority.distance_m - margin_m), rate_ms2 * lag_s
    return math.sqrt(lost_ms**2 + 2 * rate_ms2 * room_m) - lost_ms
