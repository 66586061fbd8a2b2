"""Starting up, the causes of an emergency brake, its release, and the doors."""

from hil.conform.case import Cases, Limit, UnmetError, at_most
from hil.conform.onboard import START_UP_S, OnboardStand
from railmodel.records import assign
from railmodel.wires import MODE_ATO, MODE_MANUAL

case = Cases[OnboardStand]("onboard")
PROMPT_S = 0.25  # a unit's own cycle and the link both ways
REACTION = "reaction time"
NEVER = at_most(0, "s")
STANDS = at_most(0.05, "m")


@case("time to release the brake", at_most(START_UP_S, "s"))
def starts_up(stand: OnboardStand) -> float:
    """OB-2: switched on at rest under a signal, it releases the emergency brake."""
    stand.prepare_train(0, MODE_ATO)
    stand.mark()
    return stand.start_up()


@case("time without the emergency brake", NEVER)
def stays_braked_without_signal(stand: OnboardStand) -> float:
    """OB-2: switched on with no signal in the rails, it keeps the emergency brake on."""
    stand.prepare_train(stand.fast_kmh, MODE_ATO)
    stand.lose_signal()
    stand.switch_on()
    return stand.time_with(lambda: not stand.seen.emergency_brake, 2 * START_UP_S)


@case(REACTION, at_most(PROMPT_S, "s"))
def brakes_when_switched_off(stand: OnboardStand) -> float:
    """OB-1: switched off on the move, it applies the emergency brake."""
    stand.get_moving()
    stand.cab.active = 0
    return stand.reaction_s()


@case(REACTION, at_most(0.5 + PROMPT_S, "s"))
def brakes_on_lost_code(stand: OnboardStand) -> float:
    """ATP-3: after 0.5 s with no signal in the rails, it applies the emergency brake."""
    stand.get_moving()
    stand.lose_signal()
    return stand.reaction_s()


@case("time with the emergency brake", NEVER)
def rides_through_block_joint(stand: OnboardStand) -> float:
    """ATP-3: a gap of 0.3 s in the signal causes no emergency brake."""
    stand.get_moving()
    block = stand.inputs.code.block
    stand.lose_signal()
    stand.mark()
    braked_s = stand.time_with(lambda: stand.seen.emergency_brake, 0.3)
    assign(stand.inputs.code, block=block + 1, signal_kmh=stand.fast_kmh)
    return braked_s + stand.time_with(lambda: stand.seen.emergency_brake, 2)


@case(REACTION, at_most(PROMPT_S, "s"))
def brakes_at_absolute_stop(stand: OnboardStand) -> float:
    """ATP-4: entering an absolute stop applies the emergency brake."""
    stand.get_moving()
    stand.enter_block(0, absolute_stop=True)
    return stand.reaction_s()


@case(REACTION, at_most(PROMPT_S, "s"))
def brakes_at_absolute_stop_in_manual(stand: OnboardStand) -> float:
    """ATP-4: entering an absolute stop applies the emergency brake, whoever is driving."""
    stand.get_moving(MODE_MANUAL)
    stand.enter_block(0, absolute_stop=True)
    return stand.reaction_s()


@case(REACTION, at_most(PROMPT_S, "s"))
def brakes_on_open_door(stand: OnboardStand) -> float:
    """ATP-5: a door that opens on the move applies the emergency brake."""
    stand.get_moving()
    stand.faults.append(lambda inputs: assign(inputs.cab, doors_closed=0))
    return stand.reaction_s()


@case(REACTION, at_most(2 + PROMPT_S, "s"))
def brakes_on_failed_sensor_a(stand: OnboardStand) -> float:
    """ATP-1: the first wheel sensor reading 0 for 2 s on the move applies the emergency brake."""
    return _reaction_to_failed_sensor(stand, "wheel_a")


@case(REACTION, at_most(2 + PROMPT_S, "s"))
def brakes_on_failed_sensor_b(stand: OnboardStand) -> float:
    """ATP-1: the second wheel sensor reading 0 for 2 s on the move applies the emergency brake."""
    return _reaction_to_failed_sensor(stand, "wheel_b")


@case("time with the emergency brake", NEVER)
def rides_through_wheel_slip(stand: OnboardStand) -> float:
    """ODO-2: one axle slipping by 2 m/s for 1 s causes no emergency brake."""
    stand.get_moving()
    stand.mark()
    stand.faults.append(lambda i: assign(i.wheel_b, speed_ms=i.wheel_b.speed_ms + 2))
    braked_s = stand.time_with(lambda: stand.seen.emergency_brake, 1)
    stand.faults.clear()
    return braked_s + stand.time_with(lambda: stand.seen.emergency_brake, 2)


@case(REACTION, Limit("s", 3 - PROMPT_S, 3 + PROMPT_S))
def brakes_without_vigilance(stand: OnboardStand) -> float:
    """ATP-9: 3 s of driving by hand without the vigilance device applies the emergency brake."""
    stand.get_moving(MODE_MANUAL)
    stand.cab.vigilance = 0
    return stand.reaction_s()


@case("traction demand", at_most(0, "%"))
def cuts_traction_in_emergency(stand: OnboardStand) -> float:
    """OB-3: with the emergency brake it demands no traction, whatever the driver asks."""
    _trip(stand, MODE_MANUAL)
    return 100 * stand.highest(lambda: stand.seen.traction, 1)


@case("time without the emergency brake", NEVER)
def latches_emergency_brake(stand: OnboardStand) -> float:
    """OB-4: the emergency brake stays on when its cause has gone, even at rest."""
    _trip(stand)
    released_s = stand.time_with(lambda: not stand.seen.emergency_brake, 8)
    if not released_s:
        stand.come_to_rest()
    return released_s + stand.time_with(lambda: not stand.seen.emergency_brake, 3)


@case("time without the emergency brake", NEVER)
def ignores_reset_on_the_move(stand: OnboardStand) -> float:
    """OB-4: a reset does not release the emergency brake while the train moves."""
    _trip(stand)
    stand.cab.reset = 1
    return stand.time_with(lambda: stand.seen.speed_kmh > 1 and not stand.seen.emergency_brake, 2)


@case("time to release the brake", at_most(1, "s"))
def releases_on_reset_at_rest(stand: OnboardStand) -> float:
    """OB-4: a reset at rest, with no cause left, releases the emergency brake."""
    _trip(stand)
    stand.come_to_rest()
    stand.wait(0.5)
    stand.cab.reset = 1
    stand.mark()
    return stand.until("the brake's release", lambda: not stand.seen.emergency_brake, 5)


@case("traction demand", at_most(0, "%"))
def gives_no_traction_with_open_door(stand: OnboardStand) -> float:
    """ATP-14: it demands no traction while a door is not closed."""
    stand.faults.append(lambda inputs: assign(inputs.cab, doors_closed=0))
    stand.set_off(stand.fast_kmh, MODE_MANUAL)
    return 100 * stand.highest(lambda: stand.seen.traction, 4)


@case("time with the doors enabled", NEVER)
def keeps_doors_shut_on_the_move(stand: OnboardStand) -> float:
    """ATP-14: the driver cannot open the doors of a moving train."""
    stand.get_moving(MODE_MANUAL)
    stand.cab.open_doors = 1
    stand.mark()
    return stand.time_with(lambda: stand.seen.door_enable, 2)


@case("time with the doors enabled", NEVER)
def keeps_doors_shut_between_stations(stand: OnboardStand) -> float:
    """ATP-14: the driver cannot open the doors of a train that stands away from its stop."""
    stand.get_moving(MODE_MANUAL)
    stand.lay_stop(stand.seen.x_m + 400, dwell_s=10)
    stand.cab.handle = -1
    stand.come_to_rest()
    stand.cab.open_doors = 1
    stand.mark()
    return stand.time_with(lambda: stand.seen.door_enable, 2)


def _reaction_to_failed_sensor(stand: OnboardStand, sensor: str) -> float:
    stand.get_moving()
    wheel = getattr(stand.inputs, sensor)
    count_m = wheel.odometer_m
    stand.faults.append(lambda _: assign(wheel, speed_ms=0, odometer_m=count_m))
    return stand.reaction_s()


def _trip(stand: OnboardStand, mode: int = MODE_ATO) -> None:
    """Leaves a moving train with its emergency brake on, and the cause gone."""
    stand.get_moving(mode)
    stand.enter_block(0, absolute_stop=True)
    stand.reaction_s()
    stand.enter_block(stand.fast_kmh)
    if stand.seen.speed_kmh < 2:
        raise UnmetError("the train had stopped before its emergency brake came on")
