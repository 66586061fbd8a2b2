import pytest

from hil.protocol.wiring import Units
from railmodel import wires
from railmodel.records import assign
from tests.lines import equal_plan, make_line
from tests.runs import advance_until, finish, make_bench

PLAN = equal_plan(make_line([0, 2000], [(0, 80), (1200, 50)], [(-200, 30), (100, 0)]))
BY_HAND = {"mode": wires.MODE_MANUAL, "vigilance": 1}


class Rig:
    def __init__(self, x_m, **cab):
        self.bench = make_bench(PLAN)
        self.train, self.cab = self.bench.plant.trains[0], self.bench.wiring.onboard[0].inputs.cab
        self.motion, self.demands = (
            self.train.motion,
            self.bench.wiring.onboard[0].outputs.demands,
        )
        assign(self.cab, **cab)
        advance_until(self.bench, lambda: self.train.started_up and self.motion.x_m >= x_m)

    def force_code(self, **code):
        self.bench.plant.set_direct(Units(encoder=(self.train.location.head + 1,)), False)
        assign(self.bench.wiring.encoders[self.train.location.head].telegram.code, **code)
        self.bench.plant.rescan()  # so that the rails follow at once

    def seconds_to_trip(self, reason):
        start_s = self.bench.now_s
        advance_until(self.bench, lambda: self.demands.emergency_brake, within_s=200)
        assert self.demands.trip == reason
        return self.bench.now_s - start_s


def test_an_absolute_stop_trips_at_once_and_latches_until_a_reset_at_rest():
    rig = Rig(400)
    block = rig.train.location.head
    rig.force_code(signal_kmh=0, absolute_stop=1)
    assert rig.seconds_to_trip(wires.TRIP_ABSOLUTE_STOP) < 0.1
    rig.bench.plant.set_direct(Units(encoder=(block + 1,)), True)
    rig.bench.plant.rescan()
    rig.cab.reset = 1
    rig.bench.advance(500)
    assert rig.demands.emergency_brake
    rig.cab.reset = 0
    rig.bench.advance(6000)
    assert (rig.motion.v_ms, rig.demands.emergency_brake) == (0, 1)
    rig.cab.reset = 1
    train = finish(rig.bench).result["trains"][0]
    assert (train["finished"], train["emergency_brakes"]) == (True, 1)


def test_a_lost_code_trips_after_the_gap_that_a_joint_may_leave():
    rig = Rig(400)
    rig.force_code(valid=0)
    assert 0.5 <= rig.seconds_to_trip(wires.TRIP_CODE_LOST) < 0.6


def test_a_driver_at_full_power_is_kept_within_every_limit():
    rig = Rig(0, handle=1, **BY_HAND)
    run = finish(rig.bench)
    assert [v for v in run.result["violations"] if v["safety"]] == []
    assert run.result["trains"][0]["interventions"] > 0
    assert run.result["trains"][0]["emergency_brakes"] == 0
    assert run.of(1)["v_ms"].max() > 79 / 3.6


def test_a_failed_service_brake_trips_before_the_limit_is_broken():
    rig = Rig(600)
    rig.bench.plant.trains[0].vehicle.service_ms2 = 0
    rig.seconds_to_trip(wires.TRIP_BRAKE_ASSURANCE)
    assert not any(v["safety"] for v in finish(rig.bench).result["violations"])


def test_a_speed_far_over_the_code_trips():
    rig = Rig(1500)
    rig.motion.v_ms += 5 / 3.6
    assert rig.seconds_to_trip(wires.TRIP_OVERSPEED) < 0.1


def test_rolling_back_trips_within_a_metre():
    rig = Rig(0, handle=0.05, **BY_HAND)
    rig.bench.plant.trains[0].vehicle.service_ms2 = 0
    rig.seconds_to_trip(wires.TRIP_ROLL_BACK)
    rig.bench.advance(500)
    assert -1 < rig.motion.x_m < -0.5


def test_a_train_crawling_uphill_gets_no_traction_with_the_handle_at_neutral():
    rig = Rig(3, handle=0.5, **BY_HAND)
    rig.cab.handle = 0
    rig.bench.advance(100)  # the ramp takes 0.5 m/s² away in two thirds of a second
    traction = []
    for _ in range(200):
        traction.append(rig.demands.traction)
        rig.bench.advance(5)
    assert (max(traction), rig.motion.v_ms) == (0, 0)


def test_doors_open_only_at_rest_in_a_platform():
    rig = Rig(600, handle=1, **BY_HAND)
    assign(rig.cab, handle=-1, open_doors=1)
    rig.bench.advance(4000)
    assert (rig.motion.v_ms, rig.train.body.doors_open) == (0, 0)


def test_a_door_that_opens_on_the_move_trips():
    rig = Rig(600)
    rig.train.body.doors_open = 1
    assert rig.seconds_to_trip(wires.TRIP_DOORS) < 0.1


def test_a_driver_who_lets_go_is_stopped():
    rig = Rig(100, handle=1, **BY_HAND)
    rig.cab.vigilance = 0
    assert rig.seconds_to_trip(wires.TRIP_VIGILANCE) == pytest.approx(3, abs=0.1)


def test_restricted_manual_is_held_to_25_kmh():
    rig = Rig(0, handle=1, mode=wires.MODE_RESTRICTED, vigilance=1)
    assert 24 < finish(rig.bench, 100).of(1)["v_ms"].max() * 3.6 < 25.5


def test_markers_correct_for_worn_wheels():
    def stop_error_m(markers):
        rig = Rig(0)
        rig.train.body.sensor_a.scale = rig.train.body.sensor_b.scale = 1.05
        advance_until(rig.bench, lambda: rig.motion.x_m > 20)
        if not markers:
            rig.train.body.next_marker = len(rig.bench.layout.markers)
        advance_until(rig.bench, lambda: rig.bench.plant.trains[0].unit.stop.dwelling)
        return rig.motion.x_m - 2000

    assert abs(stop_error_m(markers=True)) < 0.05
    assert stop_error_m(markers=False) == pytest.approx(1992 / 1.05 - 1992, abs=0.5)
