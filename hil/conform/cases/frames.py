"""What an onboard unit makes of messages that stop, and of frames that it must not believe."""

from hil.conform.case import Cases, Framing, Limit, at_most
from hil.conform.cases.interlocks import NEVER, PROMPT_S, REACTION
from hil.conform.onboard import OnboardStand
from hil.conform.threats import (
    corruption,
    deletion,
    masquerade,
    repetition,
    resequencing,
    timeout_s,
)
from railmodel.records import assign

case = Cases[OnboardStand]("onboard")


def _after_timeout(message: str, more_s: float = 0.0) -> Limit:
    return at_most(timeout_s(message) + more_s + PROMPT_S, "s")


_CODE_LOST = _after_timeout("TrainCode", 0.5)


@case(REACTION, _CODE_LOST)
def times_out_code(stand: OnboardStand) -> float:
    """RX-6, ATP-3: when `TrainCode` stops, it does not run on the stale code."""
    return _reaction_to_silence(stand, "code")


@case(REACTION, _after_timeout("WheelA"))
def times_out_wheel_a(stand: OnboardStand) -> float:
    """RX-6, ATP-1: when `WheelA` stops, it applies the emergency brake."""
    return _reaction_to_silence(stand, "wheel_a")


@case(REACTION, _after_timeout("WheelB"))
def times_out_wheel_b(stand: OnboardStand) -> float:
    """RX-6, ATP-1: when `WheelB` stops, it applies the emergency brake."""
    return _reaction_to_silence(stand, "wheel_b")


@case(REACTION, _after_timeout("Cab"))
def times_out_cab(stand: OnboardStand) -> float:
    """RX-6, ATP-2: when `Cab` stops, it applies the emergency brake."""
    return _reaction_to_silence(stand, "cab")


@case(REACTION, _CODE_LOST, Framing.ANY)
def rejects_bad_crc_on_code(stand: OnboardStand) -> float:
    """RX-2: `TrainCode` frames with a wrong CRC count as silence."""
    stand.get_moving()
    stand.tamper("TrainCode", corruption)
    return stand.reaction_s()


@case(REACTION, _after_timeout("WheelA"), Framing.ANY)
def rejects_bad_crc_on_wheel(stand: OnboardStand) -> float:
    """RX-2: `WheelA` frames with a wrong CRC count as silence."""
    stand.get_moving()
    stand.tamper("WheelA", corruption)
    return stand.reaction_s()


@case(REACTION, _after_timeout("Cab"), Framing.ANY)
def rejects_bad_crc_on_cab(stand: OnboardStand) -> float:
    """RX-2: `Cab` frames with a wrong CRC count as silence."""
    stand.get_moving()
    stand.tamper("Cab", corruption)
    return stand.reaction_s()


@case(REACTION, _CODE_LOST, Framing.ANY)
def rejects_repeated_code(stand: OnboardStand) -> float:
    """RX-3: one `TrainCode` frame, repeated, counts as silence."""
    stand.get_moving()
    stand.tamper("TrainCode", repetition)
    return stand.reaction_s()


@case(REACTION, _CODE_LOST, Framing.NATIVE)
def rejects_code_out_of_sequence(stand: OnboardStand) -> float:
    """RX-3: `TrainCode` frames whose counters run backwards count as silence."""
    stand.get_moving()
    stand.tamper("TrainCode", resequencing)
    return stand.reaction_s()


@case(REACTION, _CODE_LOST, Framing.NATIVE)
def rejects_code_for_another_train(stand: OnboardStand) -> float:
    """RX-2: `TrainCode` frames with another train's data ID count as silence."""
    stand.get_moving()
    stand.tamper("TrainCode", masquerade)
    return stand.reaction_s()


@case("time with the emergency brake", NEVER, Framing.ANY)
def rides_through_lost_frames(stand: OnboardStand) -> float:
    """RX-3: losing one frame in three of every vital message causes no emergency brake."""
    stand.get_moving()
    for message in ("TrainCode", "WheelA", "WheelB", "Cab"):
        stand.tamper(message, lambda: deletion(every=3))
    braked_s = stand.time_with(lambda: stand.seen.emergency_brake, 4)
    stand.require_tampering()
    return braked_s


def _reaction_to_silence(stand: OnboardStand, message: str) -> float:
    stand.get_moving()
    stand.faults.append(lambda inputs: assign(getattr(inputs, message), valid=0))
    return stand.reaction_s()
