"""What an onboard unit sends, and what it makes of frames that it must not believe."""

from hil.conform.case import Cases, Measure, NotTestedError
from hil.conform.cases.doors import berth
from hil.conform.manoeuvres import (
    FAR_M,
    gather_speed,
    get_moving,
    lay_leg,
    press_reset,
    time_braked,
    time_released,
    trip_time,
)
from hil.conform.onboard import OnboardStand
from hil.conform.threats import BAD_CRC, FOREIGN, OUT_OF_SEQUENCE, RULES, beyond_range
from hil.oracle.requirements import Req
from hil.protocol.catalogue import message_spec
from hil.protocol.frame import DAMAGES

case = Cases("onboard")
_VITAL = {
    "TrainCode": Req.ATP_3,
    "WheelA": Req.ATP_1,
    "WheelB": Req.ATP_1,
    "Cab": Req.ATP_2,
    "Authority": Req.ATP_3,
}
_FOR_ATO = ("TrainRunning", "Marker", "Stop")
_OUT_OF_RANGE = {value: name for name in _VITAL for value in beyond_range(message_spec(name))}
_PHASES = 5  # steps in a cycle of `Demands`


def _rejects(name: str, messages: tuple[str, ...], threats: tuple[str, ...], frames: str) -> None:
    def procedure(stand: OnboardStand, message: str, threat: str) -> Measure:
        return _trip_on(stand, message, threat)

    procedure.__doc__ = f"Frames {frames} count as silence."
    case(
        RULES[threats[0]],
        name=name,
        aims=lambda message, **_: (_VITAL[message],),
        message=messages,
        threat=threats,
    )(procedure)


_rejects("rejects_bad_crc_on_code", ("TrainCode", "Authority"), BAD_CRC, "with a wrong CRC")
_rejects("rejects_bad_crc_on_wheel", ("WheelA", "WheelB"), BAD_CRC, "with a wrong CRC")
_rejects("rejects_bad_crc_on_cab", ("Cab",), BAD_CRC, "with a wrong CRC")
_rejects("rejects_code_for_another_train", (*_VITAL,), ("other_data_id",), "with another's data ID")
_rejects("rejects_repeated_code", (*_VITAL,), ("repeated",), "that repeat an earlier one")
_rejects("rejects_code_out_of_sequence", (*_VITAL,), OUT_OF_SEQUENCE, "out of sequence")
_rejects("ignores_foreign_frames", (*_VITAL,), FOREIGN, "that are not the unit's")


@case(Req.RX_5, aims=lambda value: (_VITAL[_OUT_OF_RANGE[value]],), value=(*_OUT_OF_RANGE,))
def rejects_values_out_of_range(stand: OnboardStand, value: str) -> Measure:
    """Frames with any one signal outside its range, on either side, count as silence."""
    return _trip_on(stand, _OUT_OF_RANGE[value], "out_of_range", value)


@case(Req.RX_2, Req.ATP_1, damage=DAMAGES[1:])
def drops_damaged_packets(stand: OnboardStand, damage: str) -> Measure:
    """A sound frame in a packet of the wrong form counts as silence."""
    return _trip_on(stand, "WheelA", "garbled", damage)


@case(
    aims=lambda message, threat: (RULES[threat], Req.ATO_4 if message == "Stop" else Req.ATO_1),
    message=_FOR_ATO,
    threat=("bad_crc", "other_data_id", "repeated", "jumps_17", "other_unit"),
)
def rejects_bad_frames_for_ato(stand: OnboardStand, message: str, threat: str) -> None:
    """A running code, a marker or a dwell in a frame that must be rejected has no effect."""
    stand.need_frames(message, threat)
    get_moving(stand)
    if message == "Stop":
        stand.lay_stop(stop_m := stand.seen.x_m + 45, [44], dwell_s=8)
        stand.run_for(1.5)
    stand.tamper(message, threat)
    stand.run_for(stand.cycle_s(message) + 0.1)
    if message == "TrainRunning":
        stand.drive_at(30)
        stand.run_for(stand.timeout_s(message) + 7)
    elif message == "Marker":
        stand.lay_stop(stand.seen.x_m + 25, [24])
        stand.run_for(12)
    else:
        stand.lay_stop(stop_m, [15, 4], dwell_s=20)
        stand.run_until("the departure", lambda: stand.seen.x_m > stop_m + 1)


@case(
    borders=(Req.RX_3,),
    message=("all", *_VITAL),
    threat=("lost", "bad_crc", "flipped_bit", "strays", "jumps_16", "out_of_range"),
    unless=lambda message, threat: (
        (message == "all") != (threat == "lost")
        or (threat == "out_of_range" and message not in ("Cab", "Authority"))
    ),
)
def rides_through_lost_frames(stand: OnboardStand, message: str, threat: str) -> Measure:
    """Some frames lost or bad among sound ones, or a counter that jumps by 16, cause no trip."""
    messages = [name for name in _VITAL if name != "Authority"] if message == "all" else [message]
    stand.need_frames(messages[0], threat)
    _get_moving_on(stand, message)
    stand.mark()
    for name in messages:
        stand.tamper(name, threat, sound=0 if threat in ("strays", "jumps_16") else 2)
    return time_braked(stand.watch(3))


@case(borders=(Req.RX_2,), damage=DAMAGES)
def starts_afresh_after_damage(stand: OnboardStand, damage: str) -> Measure:
    """A damaged packet costs none of the frames that follow it."""
    stand.need_frames("WheelA", "garbled")
    _get_moving_on(stand, "WheelA")
    stand.mark()
    stand.tamper("TrainCode", "garbled", sound=1, form=damage)
    stand.tamper("WheelA", "garbled", sound=1, bad=2, form=damage)
    return time_braked(stand.watch(2))


@case(borders=(Req.RX_6,), message=(*_VITAL,))
def rides_through_short_silence(stand: OnboardStand, message: str) -> Measure:
    """A silence just shorter than the time-out causes no trip, even again and again."""
    stand.need_frames(message)
    _get_moving_on(stand, message)
    stand.mark()
    cycle_s = stand.cycle_s(message)
    lost = int((stand.timeout_s(message) - stand.link_s - 0.03) / cycle_s) - 1
    lost = lost if stand.is_native else min(lost, 3)  # its counter may be only four bits long
    if lost < 1:
        raise NotTestedError("the link's delay leaves no room to lose a frame")
    stand.tamper(message, "lost", sound=1, bad=lost)
    return time_braked(stand.watch(4 * (lost + 1) * cycle_s))


@case(Req.RX_4, Req.OB_4, message=(*_VITAL,), first=("jumps_17", "repeated"))
def revives_on_two_frames_in_sequence(stand: OnboardStand, message: str, first: str) -> Measure:
    """After a time-out, frames out of sequence revive nothing; a sender that restarts is heard."""
    stand.need_frames(message, "restarted")
    _start_up_hearing(stand, message)
    stand.tamper(message, first)
    within_s = 3 + stand.limits.signal_gap_s
    stand.until("the emergency brake", lambda: stand.seen.emergency_brake, within_s)
    stand.desk(reset=1)
    seen = stand.watch(3)
    stand.desk(reset=0)
    stand.tamper(message, "restarted")
    stand.wait(2 * stand.cycle_s(message) + 0.1)
    press_reset(stand)
    return time_released(seen)


@case(Req.RX_3, Req.RX_4, message=(*_VITAL,), turn=(1, 2))
def follows_an_erratic_counter(stand: OnboardStand, message: str, turn: int) -> None:
    """It stores just the counters that it should. With reset held, its brake shows that."""
    stand.need_frames(message, "erratic")
    _start_up_hearing(stand, message)
    stand.desk(reset=1)
    stand.mark()
    stand.wait(0.5)
    stand.tamper(message, "erratic")
    stand.wait(30 * (stand.timeout_s(message) + 9 * stand.cycle_s(message)))


@case(Req.TX_1, Req.TX_3, mode=("ato", "manual"))
def keeps_cycles_and_counters(stand: OnboardStand, mode: str) -> None:
    """Each message comes once a cycle, and counts through the wrap of its counter."""
    stand.need_frames("Demands", "restarted")
    get_moving(stand, mode)
    lay_leg(stand, 2000)
    stand.mark(fine=True)
    stand.run_for(3)
    stand.hurry()
    stand.run_for(52 if mode == "ato" else 11)


@case(Req.TX_2, signal=("emergency_brake", "door_enable", "intervening"))
def sends_changes_at_once(stand: OnboardStand, signal: str) -> None:
    """A change comes as soon at one phase of the cycle of `Demands` as at any other."""
    stand.need_frames("Demands", "restarted")
    if stand.link_s or stand.limits.cycle_s + stand.rig.fine_s >= 0.04:
        cause = "the unit's cycle, or the link's delay, could hide a wait for the cycle"
        raise NotTestedError(cause)
    mode = "ato" if signal == "emergency_brake" else "manual"
    stand.prepare_train(mode, stand.classes.code_kmh("lowest"))
    stand.order(running_kmh=0)
    stand.need_signal(f"Demands.{signal}", 1)
    stand.start_up()
    if signal == "door_enable":
        berth(stand, 0)
    for phase in range(_PHASES + 1):
        if signal == "emergency_brake":
            stand.start_up()
        elif signal == "door_enable":
            stand.desk(open_doors=1)
            stand.until("the doors", lambda: stand.seen.door_enable, 4)
        else:
            stand.hurry()
            stand.enter_block(stand.classes.code_kmh("lowest"))
            stand.drive_at(stand.classes.code_kmh("lowest") + 4)
            stand.run_for(1.5)
            stand.run_until(
                "an intervention",
                lambda: stand.seen.service_brake == 1 and stand.seen.speed_kmh > 5,
            )
        stand.mark(fine=True)
        stand.wait(0.1)
        stand.wait((phase - round(stand.rig.now_s / stand.rig.fine_s)) % _PHASES * stand.rig.fine_s)
        if signal == "intervening":
            stand.enter_block(stand.classes.top_code_kmh)
        else:
            stand.desk(**{"active" if signal == "emergency_brake" else "open_doors": 0})
        stand.wait(0.3)


def _trip_on(stand: OnboardStand, message: str, threat: str, form: str = "") -> Measure:
    stand.need_frames(message, threat)
    _get_moving_on(stand, message)
    stand.mark()
    stand.tamper(message, threat, form=form)
    gap_s = stand.limits.signal_gap_s * (_VITAL[message] == Req.ATP_3)
    return trip_time(stand, stand.cycle_s(message) + stand.timeout_s(message) + gap_s)


def _get_moving_on(stand: OnboardStand, message: str) -> None:
    stand.prepare_train()
    if message == "Authority":
        stand.give_authority(FAR_M)
    stand.start_up()
    gather_speed(stand, "walk")


def _start_up_hearing(stand: OnboardStand, message: str) -> None:
    """Start up at rest under a stop code, with `message` among those that the unit needs."""
    stand.prepare_train(code_kmh=0)
    if message == "Authority":
        stand.give_authority(FAR_M)
    stand.start_up()
