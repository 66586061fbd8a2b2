"""History: long running with no switch-off, and driving at random."""

from hil.conform.case import Cases
from hil.conform.manoeuvres import CAUSES, clear_and_reset, gather_speed, lay_leg, trip_by
from hil.conform.onboard import OnboardStand
from hil.conform.random_driving import THEMES, draw_drive
from hil.oracle.requirements import Req

case = Cases("onboard")
_LONG_S = 700.0  # more than 65,535 cycles of 10 ms
_STOPS = 12
_DRIVES = 10  # of each theme


@case(Req.ATP_11, Req.ATP_7, Req.ATP_6, Req.ATP_12, mode=("manual",))
def protects_after_long_running(stand: OnboardStand, mode: str) -> None:
    """After many minutes and kilometres without a stand, every protection is as it was."""
    classes = stand.classes
    stand.prepare_train(mode, wear=0)
    stand.start_up()
    stand.drive_at(classes.ceiling_kmh(classes.top_code_kmh) - 4)
    for _ in range(round(_LONG_S / 10)):
        stand.enter_block(classes.top_code_kmh)
        stand.run_for(10)
    stand.enter_block(0)
    stand.run_until("an intervention", lambda: stand.seen.service_brake == 1)
    stand.weaken_brake(stand.limits.assurance_share + 0.2)
    stand.come_to_rest()
    stand.weaken_brake(1)
    clear_and_reset(stand, "signal")
    for name, cause in CAUSES.items():
        if "uthority" not in name and not stand.lacks(cause.requirement):
            gather_speed(stand, "slow")
            trip_by(stand, name)
            clear_and_reset(stand, name)
    stand.desk(handle=0)
    stand.weaken_brake(0)
    stand.push(-0.3)
    stand.time_to(lambda: stand.seen.emergency_brake, 20)
    stand.wait(1)


@case(Req.ATO_3, Req.ATO_4)
def serves_stop_after_stop(stand: OnboardStand) -> None:
    """The twelfth stop is as good as the first, whatever its leg and dwell."""
    stand.prepare_train(wear=0.02)
    stand.start_up()
    for _ in range(_STOPS):
        stop_m = lay_leg(stand, round(stand.random.uniform(50, 320)), stand.random.randint(7, 12))
        stand.run_until("the stop", lambda: stand.seen.x_m > stop_m - 2, 100)  # noqa: B023
        stand.await_doors()
    stand.reach(3)


@case(theme=tuple(THEMES), drive=range(1, _DRIVES + 1))
def drives_at_random(stand: OnboardStand, theme: str, drive: int) -> None:
    """Codes, modes, buttons and faults come in an order that the seed draws."""
    drawn = draw_drive(stand, theme)
    stand.drive = stand.drive or drawn
    stand.drive.play(stand)
