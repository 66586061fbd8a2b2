"""Corners of ATO in which the emulated unit is easily misled. The oracle judges each tick."""

import pytest

from hil.conform.case import Cases
from hil.conform.manoeuvres import get_moving
from hil.oracle.requirements import Req
from railmodel.wires import MODE_ATO
from tests.conform.rigs import judge

case = Cases("onboard")


@case(Req.ATO_1)
def starts_on_a_climb_under_a_crawling_code(stand):
    stand.prepare_train(gradient="climb")
    stand.order(running_kmh=1.5)
    stand.start_up()
    stand.reach(0.5)


@case(Req.ATO_1)
def starts_after_being_switched_on_under_the_emergency_brake(stand):
    get_moving(stand, gradient="climb")
    for active in (0, 1):
        stand.desk(active=active)
        stand.wait(1.2)
    stand.come_to_rest()
    stand.release_s(3)
    stand.reach(5)


@case(Req.ATO_5)
def takes_over_on_a_climb_from_a_driver_who_has_not_moved(stand):
    stand.prepare_train("manual", gradient="climb")
    stand.start_up()
    stand.wait(2)
    stand.desk(mode=MODE_ATO)
    assert min(moment.speed_kmh for moment in stand.watch(6)) == 0


@case(Req.ATO_8)
def keeps_its_power_in_a_block_that_it_entered_under_a_stop_code(stand):
    get_moving(stand, speed="fast")
    stand.order(running_kmh=80, coast_from_m=0, coast_floor_kmh=5)
    stand.enter_block(0)
    stand.run_for(2)
    stand.inputs.code.signal_kmh = 80
    assert max(moment.traction for moment in stand.run_for(10)) > 0.9


@pytest.mark.parametrize(
    "each",
    [*case.listed, "onboard.does_not_coast_after_a_delay/why=held_back/then=gap"],
    ids=lambda each: getattr(each, "name", each),
)
def test_the_emulated_unit_meets_its_requirements(each):
    (judged,) = judge([each])
    assert (judged.case.verdict, judged.case.message) == ("pass", "")
