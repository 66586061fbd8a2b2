"""The Python onboard unit on scripted inputs, against single rules of the interface document."""

import inspect
import re

import pytest

from controller.atp import Atp, Supervised, _hazards
from controller.config import configure_onboard
from railmodel import wires
from tests.conftest import ROOT
from tests.firmware.journeys import Journey
from tests.firmware.twins import STEP_S, replay_python
from tests.lines import c371, changed

MANUAL = wires.MODE_MANUAL


def outputs_of(journey, **train):
    return replay_python(configure_onboard(changed(c371(), **train), 1.0), journey.inputs)[0]


def berth(journey):
    """Draws up to a stop that a marker fixes on the way."""
    return journey.run(1, 0.5).pass_marker(4, behind_m=3.9).run(0.5, 0)


def test_the_hazards_are_those_of_the_interface_and_each_has_a_timer():
    atp, config = Atp.new(), configure_onboard(c371(), 1.0)
    heard = wires.OnboardInputs.new(), wires.Demands.new()
    hazards = inspect.unwrap(_hazards)(atp, config, Supervised.new(), *heard)
    text = (ROOT / "docs/interface.md").read_text("utf-8")
    rows = [*re.findall(r"^\| (ATP-\d+) \|.*\| `(\w+)` \|$", text, re.M), ("AUTH-3", "authority")]
    required = {(name, getattr(wires, f"TRIP_{reason.upper()}")) for name, reason in rows}
    assert {(hazard.requirement, hazard.trip) for hazard in hazards} == required
    assert len(hazards) == len(atp.lasted_s)  # a kernel checks no index


def test_restricted_speed_is_no_higher_than_the_top_speed():
    journey = Journey(mode=wires.MODE_RESTRICTED).run(1)
    assert outputs_of(journey, top_speed_kmh=20)[-1].display.target_kmh == pytest.approx(20)


@pytest.mark.parametrize(("over_ms", "intervenes"), [(-0.02, 0), (0.02, 1)])
def test_an_authority_has_no_margin_where_its_curve_is_just_above_the_code(over_ms, intervenes):
    brakes, curve_ms = c371().brakes, 10.05
    distance_m = 1 + curve_ms * brakes.service_lag_s + curve_ms**2 / (2 * brakes.service_ms2)
    journey = Journey(mode=MANUAL).set("code", signal_kmh=36).run(1)
    journey.change_speed(9, 0.5).change_speed(curve_ms + over_ms, 0.02).run(5)
    journey.give_authority(distance_m + journey.v_ms * STEP_S).run(STEP_S)
    assert outputs_of(journey)["demands"]["intervening"][-2:].tolist() == [0, intervenes]


def test_an_intervention_cuts_traction_at_a_crawl_that_looks_like_a_steep_climb():
    journey = Journey(mode=MANUAL, handle=1).run(3).change_speed(0.9, 0.3)
    journey.run(6, 0.5).give_authority(1.2).run(STEP_S)
    demands = outputs_of(journey, brakes={"service_ms2": 0.5})[-1].demands
    assert (demands.intervening, demands.emergency_brake) == (1, 0)
    assert (demands.traction, demands.service_brake) == (0, 1)


@pytest.mark.parametrize(("stop_distance_m", "opens"), [(0, 0), (0.5, 1)])
def test_a_stop_distance_of_zero_is_no_marker(stop_distance_m, opens):
    journey = Journey(counter_m=100, mode=MANUAL, open_doors=1).run(1)
    journey.pass_marker(stop_distance_m).run(1)
    assert outputs_of(journey)[-1].demands.door_enable == opens


def test_a_unit_that_is_switched_off_shows_nothing_of_its_journey():
    journey = Journey().set("code", signal_kmh=5).run(1).pass_marker(300).change_speed(2, 1.0)
    on, off = outputs_of(journey.switch_off(STEP_S))[-2:]
    assert all([on.demands.intervening, *on.display.tolist()])
    assert (off.demands.intervening, off.display.tolist()) == (0, (1, 0, 0, 0))


def test_after_a_switch_off_a_unit_answers_as_a_new_one():
    journey = Journey(mode=wires.MODE_RESTRICTED, handle=1).run(1).pass_marker(300)
    journey.change_speed(8, 1.0).switch_off(1).set("cab", mode=wires.MODE_ATO)
    before = len(journey.inputs)
    journey.run(2).change_speed(0, 1.0).run(1).change_speed(5, 1.0)
    config = configure_onboard(c371(), 1.0)
    used, new = (replay_python(config, journey.inputs[start:])[0] for start in (0, before - 1))
    assert used[before:].tolist() == new[1:].tolist()


def test_asking_for_the_doors_under_the_emergency_brake_does_not_serve_the_stop():
    journey = berth(Journey(mode=MANUAL).run(1)).pulse(1, "code", valid=0)
    journey.pulse(1, "cab", open_doors=1).set("cab", mode=wires.MODE_ATO, reset=1).run(1)
    assert outputs_of(journey)[-1].demands.door_enable == 1


def test_a_dwell_that_the_train_rolled_away_from_does_not_serve_the_next_stop():
    journey = berth(Journey().set("stop", dwell_s=10).run(1)).run(1)
    journey.run(1, 0.5).pass_marker(7.6).run(15).run(0.5, 0).run(2)
    assert outputs_of(journey)[-1].demands.door_enable == 1


def test_a_silent_stop_message_leaves_the_dwell_as_it_was_heard():
    def doors_open_s(valid):
        journey = berth(Journey().set("stop", dwell_s=20).run(1)).set("stop", valid=valid).run(25)
        return outputs_of(journey)["demands"]["door_enable"].sum() * STEP_S

    assert doors_open_s(valid=0) == doors_open_s(valid=1) > 10
