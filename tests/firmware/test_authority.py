"""The C onboard unit with an authority, on a level line and a train with the data sheet's lags."""

import pytest

from railmodel import wires
from tests.firmware.probe import Probe

STEP_S = 0.05


class Train:
    def __init__(self, unit, **cab):
        self.unit, self.cab = unit, {"active": 1, "doors_closed": 1, "vigilance": 1, **cab}
        self.x_m = self.v_ms = self.traction_ms2 = self.brake_ms2 = 0.0
        self.service_ms2, self.intervened = 1.0, False

    def run(self, seconds, end_m):
        """With `end_m` None, the authority is silent."""
        for _ in range(round(seconds / STEP_S)):
            for wheel in ("WheelA", "WheelB"):
                self.unit.send(wheel, speed_ms=self.v_ms, odometer_m=self.x_m % 262.144)
            self.unit.send("Cab", **self.cab)
            self.unit.send("TrainCode", block=1, signal_kmh=25, needs_authority=1)
            self.unit.send("TrainRunning", running_kmh=25)
            if end_m is not None:
                self.unit.send("Authority", distance_m=max(0, end_m - self.x_m))
            self.unit.step(50)
            self._obey(self.unit.latest["Demands"])
        return self.unit.latest["Demands"]["trip"]

    def _obey(self, demands):
        brake_ms2 = max(
            demands["service_brake"] * self.service_ms2, demands["emergency_brake"] * 1.3
        )
        self.traction_ms2 += (demands["traction"] - self.traction_ms2) * STEP_S / 0.3
        self.brake_ms2 += (brake_ms2 - self.brake_ms2) * STEP_S / 0.4
        self.v_ms = max(0.0, self.v_ms + (self.traction_ms2 - self.brake_ms2) * STEP_S)
        self.x_m += self.v_ms * STEP_S
        self.intervened |= bool(demands["intervening"])


@pytest.fixture
def unit(published):
    with Probe(published.host("onboard")) as probe:
        yield probe


def test_ato_draws_up_five_metres_short_and_starts_again_for_ten(unit):
    train = Train(unit)
    for end_m, rests_at_m in ((100, 95), (104, 95), (106, 101)):
        assert train.run(30, end_m) == wires.TRIP_NONE
        assert (train.x_m, train.v_ms) == (pytest.approx(rests_at_m, abs=0.3), 0)
    assert not train.intervened


def test_a_driver_at_full_power_is_stopped_within_the_authority(unit):
    train = Train(unit, mode=wires.MODE_MANUAL, handle=1)
    train.run(60, 100)
    assert train.intervened
    assert 90 < train.x_m < 100


def test_a_weak_service_brake_is_backed_by_the_emergency_brake(unit):
    train = Train(unit)
    train.service_ms2 = 0.5
    assert train.run(40, 100) == wires.TRIP_AUTHORITY
    assert (train.v_ms, train.x_m < 100) == (0, True)


def test_a_silent_authority_is_a_lost_code(unit):
    train = Train(unit)
    assert train.run(2, None) == wires.TRIP_STARTING_UP
    assert train.run(5, 1000) == wires.TRIP_NONE
    assert train.run(1, None) == wires.TRIP_CODE_LOST
