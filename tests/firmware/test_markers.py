"""The C onboard unit opens its doors only on a position that it has reason to trust."""

import pytest

from railmodel import wires
from tests.firmware.probe import Probe


def stand(unit, seconds, at_m, marker):
    """At rest, with the driver asking for the doors. `marker` is (to the stop, counter) or None."""
    cab = {"active": 1, "doors_closed": 1, "mode": wires.MODE_MANUAL, "open_doors": 1}
    for _ in range(round(seconds * 20)):
        for wheel in ("WheelA", "WheelB"):
            unit.send(wheel, speed_ms=0, odometer_m=at_m)
        unit.send("Cab", **cab)
        unit.send("TrainCode", block=1, signal_kmh=25)
        if marker:
            unit.send("Marker", stop_distance_m=marker[0], odometer_m=marker[1])
        unit.step(50)
    return unit.latest["Demands"]["door_enable"]


@pytest.mark.parametrize(("marker_m", "silent_s", "opens"), [(25, 0, 1), (60, 0, 0), (25, 2, 0)])
def test_doors_need_a_near_marker_that_was_heard_in_time(published, marker_m, silent_s, opens):
    with Probe(published.host("onboard")) as unit:
        stand(unit, 1, 100, (0, 0))
        stand(unit, silent_s, 100, None)
        assert stand(unit, 2, 100, (marker_m, 100 - marker_m)) == opens
