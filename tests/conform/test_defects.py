"""Defects of the emulated units, and what a failure says of them."""

import random

import pytest

from hil.conform.selection import select
from hil.conform.threats import THREATS
from hil.oracle.limits import Limits
from hil.protocol.catalogue import catalogue
from hil.protocol.codec import Subject
from hil.protocol.frame import Frame
from railmodel import wires
from railmodel.records import assign
from tests.conform import defects
from tests.conform.rigs import PLAN, failures, judge
from tests.lines import changed


@pytest.mark.parametrize(
    ("kind", "name"),
    [*(("onboard", name) for name in defects.ONBOARD), *(("encoder", n) for n in defects.ENCODERS)],
)
def test_a_defect_is_caught_by_the_case_that_names_it(kind, name):
    case, defect = (defects.ONBOARD if kind == "onboard" else defects.ENCODERS)[name]
    (judged,) = judge(
        [f"{kind}.{case}"], defect, changed(PLAN, signalling={"system": "closing-in"})
    )
    assert judged.case.verdict == "fail"
    assert judged.case.message
    assert judged.case.chart
    assert judged.failed


def test_a_case_in_which_another_protection_could_have_acted_passes_nothing():
    """Limits that let roll-back protection act on any movement mask the door's own trip."""
    name = "onboard.brakes_on_open_door/mode=manual/speed=backwards"
    (alone,) = judge([name])
    (masked,) = judge([name], limits=Limits(roll_back_m=0.004))
    assert (alone.case.verdict, masked.case.verdict, masked.passed) == ("pass", "skipped", 0)


def test_a_trip_without_cause_fails_the_case_that_it_cuts_short():
    def trips_at_a_walk(inputs, demands):
        if inputs.wheel_a.speed_ms > 1:
            assign(demands, emergency_brake=1, service_brake=1, traction=0, trip=wires.TRIP_DOORS)

    (judged,) = judge(["onboard.brakes_on_lost_code"], defects.misanswers(trips_at_a_walk))
    assert "ATP-5: train 1 applied the emergency brake without cause" in judged.case.message


def test_the_benchs_own_safe_values_earn_a_silent_unit_nothing():
    def mute(emulator):
        emulator.link.interceptors.append(lambda *_: [])

    for name in ("onboard.stays_braked_without_signal", "encoder.times_out_track"):
        (judged,) = judge([name], mute)
        assert judged.case.verdict == "fail"


def test_a_mapped_frame_is_corrupted_in_its_checksum_and_never_in_a_signal():
    frame, cab = Frame(1, bytes(8)), catalogue()[0]
    corrupt = THREATS["bad_crc"].make(random.Random(0), "can", [False])
    (spoilt,) = corrupt(frame, Subject(cab, 1, checksum_at=6))
    assert [bool(byte) for byte in spoilt.data] == [False] * 6 + [True, False]
    assert corrupt(frame, Subject(cab, 1, checksum_at=None)) == [frame]


@pytest.mark.parametrize(("ticks", "verdict"), [(0, "pass"), (5, "pass"), (6, "fail")])
def test_a_reaction_is_measured_to_the_tick_and_may_take_50_ms(ticks, verdict):
    late = defects.answers_late(ticks)
    (judged,) = judge(["onboard.brakes_on_open_door"], late, step_s=0.01)
    assert judged.case.verdict == verdict
    assert judged.measure.value == pytest.approx(0.02 + ticks / 100)


def test_a_failing_drive_is_shrunk_to_the_events_that_matter():
    blind_to_doors = defects.never_trips_for(wires.TRIP_DOORS)
    judged = judge(select(["theme=faults/drive=1"])[:1], blind_to_doors)
    (message,) = [each.case.message for each in judged]
    assert "shrunk to a drive" in message
    assert " s door 1" in message
    assert message.partition("shrunk")[2].count(" s ") <= 2


@pytest.mark.long
def test_a_slower_unit_on_another_train_passes_too():
    brakes = {"service_ms2": 1.1, "service_lag_s": 0.6}
    train = changed(PLAN.train, length_m=90, brakes=brakes, top_speed_kmh=90)
    firsts = [case for case in select(["onboard."]) if case.rank == 0]
    plan = PLAN.model_copy(update={"train": train})
    limits = Limits(reaction_s=0.09)  # 40 ms in the queue, after up to one cycle of Demands
    assert failures(judge(firsts, defects.answers_late(4), plan, step_s=0.01, limits=limits)) == {}
