"""How far a train may run on after its code has dropped.

Blocks are sized for a code that falls one step at a time, at a joint. A failure or an alarm can
take it from full speed to stop anywhere, and no train can be blamed for the braking distance that
follows. That excuses a code overrun and a stop thrown in its face, and never a block that a train
ahead has barred.
"""

from hil.monitor.state import Monitor, WatchedTrain
from railmodel.braking import Braking, safe_braking_distance
from railmodel.kernel import kernel
from railmodel.units import KMH

CODE_TOLERANCE_KMH = 0.011  # the resolution of the wire
_LONGEST_GRACE_M = 5000.0  # where no brake holds the gradient


@kernel
def note_code_drop(monitor: Monitor, watched: WatchedTrain, code_kmh: float, v_ms: float) -> None:
    """Allows a train its braking distance after a code drop, but none for earlier overspeed."""
    x_m, rules = watched.at.x_m, monitor.status.rules
    excused = is_surprised(watched)
    from_ms = v_ms if x_m < watched.braking_until_m else min(v_ms, watched.code_kmh * KMH)
    braking = Braking(
        rules.acceleration_ms2, rules.deceleration_ms2, rules.jerk_ms3, rules.reaction_s
    )
    room_m, downgrade = 0.0, 0.0
    for block in monitor.blocks[watched.head :]:
        if block.start_m > x_m + room_m:
            break
        downgrade = max(downgrade, block.downgrade_permille)
        room_m = safe_braking_distance(from_ms, min(from_ms, code_kmh * KMH), braking, -downgrade)
    watched.braking_until_m = max(watched.braking_until_m, x_m + min(room_m, _LONGEST_GRACE_M))
    unforeseen = code_kmh < code_for_traffic(monitor, watched.head) - CODE_TOLERANCE_KMH
    watched.surprised = excused or unforeseen


@kernel
def is_surprised(watched: WatchedTrain) -> bool:
    """Whether it is still braking for a drop that neither traffic nor the line explains."""
    return watched.surprised and watched.at.x_m < watched.braking_until_m


@kernel
def code_for_traffic(monitor: Monitor, index: int) -> float:
    """The code that a block would show with no fault and no order, and every route set."""
    rank, rules = len(monitor.rank_kmh) - 1, monitor.status.rules
    for ahead in range(index + 1, min(index + 1 + rank + rules.overlap, len(monitor.blocks))):
        if monitor.system.moving_block or monitor.blocks[ahead - 1].buffered:
            break
        if monitor.blocks[ahead].trains > 0:
            rank = max(0, ahead - index - 1 - rules.overlap)
            break
    return float(min(monitor.rank_kmh[rank], monitor.blocks[index].civil_kmh))
