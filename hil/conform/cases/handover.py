"""ATO takes over near a stop, where the rules on stopping and on starting meet."""

from hil.conform.case import Cases
from hil.conform.cases.doors import berth
from hil.conform.onboard import OnboardStand
from hil.oracle.requirements import Req

case = Cases("onboard")
_KEPT_BY = {"authority": (Req.AUTH_4,), "stop_code": (Req.ATO_1,), "running_code": (Req.ATO_1,)}


@case(
    aims=lambda kept_by, **_: _KEPT_BY.get(kept_by, ()),
    kept_by=(*_KEPT_BY, "hold", "nothing"),
    short_m=(2.5, 7, 0.7, -2),
    driver=("idle", "asks_for_doors"),
)
def takes_over_near_a_stop(stand: OnboardStand, kept_by: str, short_m: float, driver: str) -> None:
    """Whatever keeps a train elsewhere keeps it here, and only doors that open serve the stop."""
    stand.need(Req.ATO_3)
    stand.prepare_train("manual")
    stand.start_up()
    berth(stand, -short_m, 9)
    if driver == "asks_for_doors":
        for pressed in (1, 0):
            stand.desk(open_doors=pressed)
            stand.wait(2.5)
    _keep(stand, kept_by, True)
    stand.wait(stand.cycle_s("TrainRunning") + stand.blur_s)
    stand.choose_mode("ato")
    stand.run_for(stand.limits.start_s)
    _keep(stand, kept_by, False)
    stand.run_for(2 * stand.limits.start_s + 2)


def _keep(stand: OnboardStand, by: str, on: bool) -> None:
    top_kmh = stand.classes.top_code_kmh
    if by == "authority":
        stand.give_authority(stand.limits.authority_start_m * (0.9 if on else 50))
    elif by == "stop_code":
        stand.enter_block(0 if on else top_kmh)
    elif by == "running_code":
        stand.order(running_kmh=0 if on else top_kmh)
    elif by == "hold":
        stand.desk(hold=on)
