"""What a unit must not forget: each timer, count and latch, crossed with every interruption."""

from hil.conform.case import Cases
from hil.conform.cases.doors import approach_with_doubt, ask_in_vain
from hil.conform.cases.rolling import roll, stand_still
from hil.conform.interruptions import INTERRUPTIONS, OF_THE_CODE
from hil.conform.manoeuvres import CAUSES, await_trip, get_moving, its_requirement, lay_leg, trip_by
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req
from railmodel.units import KMH

case = Cases("onboard")
_ENDED_BY = {  # the causes that take time, and the interruptions that rightly end each
    "brake": ("ato", "slide"),
    "vigilance": ("vigilance", "ato"),
    "sensor_a": ("slide",),
    "sensor_b": ("slide",),
    "signal": (*OF_THE_CODE,),
}
_PUSH_MS2 = 0.25


@case(
    aims=its_requirement,
    cause=(*_ENDED_BY,),
    meanwhile=("intervention", *INTERRUPTIONS),
    unless=lambda cause, meanwhile: meanwhile in _ENDED_BY[cause],
)
def keeps_timing(stand: OnboardStand, cause: str, meanwhile: str) -> None:
    """Nothing but the end of its cause starts the time to a trip afresh."""
    limits = stand.limits
    due_s = {
        "brake": limits.assurance_s + 2 * stand.data_sheet.service_lag_s,
        "vigilance": limits.vigilance_s,
        "signal": limits.signal_gap_s,
    }.get(cause, limits.wheel_difference_s)
    stand.need(CAUSES[cause].requirement)
    if meanwhile == "intervention":
        _drift_towards_code(stand, 0.6 * due_s)
    else:
        _run_under_code(stand, "lowest", 8)
    stand.mark()
    CAUSES[cause].begin(stand)
    stand.wait(0.5 * due_s)
    if meanwhile != "intervention":
        INTERRUPTIONS[meanwhile](stand)
    await_trip(stand, lambda: stand.now_s > stand.stimulus_s + due_s + 3)


@case(
    aims=lambda on, **_: (Req.AUTH_2 if on == "authority" else Req.ATP_11,),
    on=("code", "target", "authority"),
    meanwhile=("part_rise", *INTERRUPTIONS),
    unless=lambda on, meanwhile: on != "target" and meanwhile == "part_rise",
)
def keeps_intervening(stand: OnboardStand, on: str, meanwhile: str) -> None:
    """An intervention lasts until its speed of release, even once the train is under the curve."""
    classes, sheet = stand.classes, stand.data_sheet
    if on == "code":
        _drift_towards_code(stand, 0)
        stand.push(0.8 * sheet.service_ms2)
    elif on == "target":
        _run_under_code(stand, "middle", 2)
        stand.enter_block(0.25 * classes.code_kmh("middle"))
    else:
        _run_under_code(stand, "lowest", 3)
        speed_ms = stand.seen.speed_kmh * KMH
        stand.give_authority(speed_ms**2 / (2 * sheet.service_ms2) + 3 * speed_ms + 2)
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    if on == "code":
        stand.push(0.6 * sheet.service_ms2)
    stand.wait(0.6 if on == "code" else 1.5)
    if meanwhile == "part_rise":
        stand.enter_block(round(0.7 * stand.seen.speed_kmh))
    elif (on, meanwhile) == ("authority", "authority"):
        stand.give_authority(stand.train.authority_end_m - stand.seen.x_m + 5)
    else:
        INTERRUPTIONS[meanwhile](stand)
    stand.wait(2.5)


@case(
    aims=lambda way, **_: (Req.ATP_6 if way == "back" else Req.ATP_13,),
    way=("back", "on"),
    meanwhile=(*INTERRUPTIONS,),
    unless=lambda way, meanwhile: (
        meanwhile in ("reset", "slide")
        if way == "back"
        else meanwhile in ("higher_code", "restricted")
    ),
)
def keeps_counting_a_roll(stand: OnboardStand, way: str, meanwhile: str) -> None:
    """The distance that a train has rolled, back or on under a stop code, is not forgotten."""
    if way == "back":
        most_m = stand.limits.roll_back_m
        stand_still(stand, "manual", None, "gentle_climb")
    else:
        most_m = stand.limits.creep_m
        stand_still(stand, "manual", 0, "gentle_fall")
    roll(stand, 0.4 * most_m)
    INTERRUPTIONS[meanwhile](stand)
    stand.wait(0.3)
    stand.mark()
    roll(stand, 5 * most_m)


@case(Req.ATP_14, meanwhile=[name for name in INTERRUPTIONS if name not in ("marker", "ato")])
def keeps_its_doubt(stand: OnboardStand, meanwhile: str) -> None:
    """Nothing but a marker restores a fix that the wheels have put in doubt."""
    approach_with_doubt(stand, "slip", stand.random.choice("ab"), 1.2, 5)
    INTERRUPTIONS[meanwhile](stand)
    ask_in_vain(stand)


@case(
    during=("approach", "dwell", "hold", "coasting", "skip"),
    meanwhile=[name for name in INTERRUPTIONS if name != "ato"],
)
def keeps_its_journey(stand: OnboardStand, during: str, meanwhile: str) -> None:
    """ATO keeps its stop, its dwell and its orders through whatever does not change them."""
    stand.need(Req.ATO_3)
    stand.prepare_train(wear=0, plain=True)
    stand.start_up()
    stop_m = lay_leg(stand, 900 if during == "coasting" else 45, dwell_s=12)
    stand.reach(8)
    if during == "coasting":
        stand.order(coast_from_m=40, coast_floor_kmh=5)
        stand.enter_block(stand.classes.top_code_kmh)
    elif during in ("hold", "skip"):
        stand.desk(**{during: 1})
    stand.run_until("the last markers", lambda: stand.seen.x_m > 25)
    if during in ("dwell", "hold"):
        stand.await_doors()
        stand.wait(3)
    INTERRUPTIONS[meanwhile](stand)
    stand.time_to(lambda: stand.seen.x_m > min(stop_m + 3, 130), 30 if during != "hold" else 14)


@case(
    nears=(Req.OB_4,),
    when=("braking", "at_rest"),
    meanwhile=(*INTERRUPTIONS,),
    unless=lambda when, meanwhile: (when, meanwhile) == ("at_rest", "reset"),
)
def keeps_its_latch(stand: OnboardStand, when: str, meanwhile: str) -> None:
    """Nothing but a reset at rest releases a latched brake, or changes its reason."""
    get_moving(stand, "manual", plain=True)
    trip_by(stand, cause := stand.random.choice(("door", "signal", "absolute_stop", "vigilance")))
    CAUSES[cause].end(stand)
    stand.hurry()
    if when == "at_rest":
        stand.come_to_rest()
    stand.wait(0.3)
    INTERRUPTIONS[meanwhile](stand)
    stand.come_to_rest()
    stand.wait(stand.limits.reset_s + 0.5)


def _run_under_code(stand: OnboardStand, code: str, by_kmh: float) -> float:
    """Run steadily by hand. Returns the speed at which ATP would intervene."""
    stand.prepare_train("manual", stand.classes.code_kmh(code), wear=0, plain=True)
    ceiling_kmh = stand.classes.ceiling_kmh(stand.classes.code_kmh(code))
    stand.classes.need_speed(ceiling_kmh, 0)
    stand.start_up()
    stand.drive_at(speed_kmh := max(ceiling_kmh - by_kmh, 0.6 * ceiling_kmh))
    stand.reach(speed_kmh - 1)
    return ceiling_kmh + stand.limits.service_margin_kmh


def _drift_towards_code(stand: OnboardStand, in_s: float) -> None:
    """Push the train steadily towards an intervention, and return when that is `in_s` away."""
    limit_kmh = _run_under_code(stand, "lowest", 7)
    stand.desk(handle=0)
    stand.run_for(3)
    stand.push(_PUSH_MS2 - stand.train.set.motion.a_ms2)
    stand.reach(limit_kmh - _PUSH_MS2 * (in_s + stand.data_sheet.service_lag_s) / KMH)
