"""Sequences of inputs for an onboard unit. The wheels follow a script, whatever it demands."""

import numpy as np

from railmodel import wires
from railmodel.records import assign
from railmodel.wires import OnboardInputs
from tests.firmware.twins import STEP_S

# Neither divides a limit of the interface, so no reading falls exactly on one.
COUNT_M = 0.003
SPEED_STEP_MS = 0.007


class Journey:
    """Starts at rest with every message alive, the cab active and a code of 60 km/h."""

    def __init__(self, counter_m=0.0, **cab):
        self.x_m = self.v_ms = 0.0
        self.counters_m = {"wheel_a": counter_m, "wheel_b": counter_m + 100}
        self.errors_ms = {"wheel_a": 0.0, "wheel_b": 0.0}
        self.authority_end_m = wires.LONGEST_AUTHORITY_M
        self.now, self._parts = OnboardInputs.new(), []
        for message in OnboardInputs.layout.names:
            self.now[message]["valid"] = 1
        self.set("cab", **{"active": 1, "doors_closed": 1, "vigilance": 1, **cab})
        self.set("code", block=1, signal_kmh=60)
        self.set("running", running_kmh=60)
        self.set("stop", station=1, dwell_s=1000)

    @property
    def inputs(self):
        return np.concatenate(self._parts).view((np.record, OnboardInputs.layout))

    def set(self, message, **signals):
        assign(self.now[message], **signals)
        return self

    def run(self, seconds, to_ms=None):
        """The speed changes steadily to `to_ms`, or stays as it is."""
        steps = max(1, round(seconds / STEP_S))
        v_ms = np.linspace(self.v_ms, self.v_ms if to_ms is None else to_ms, steps + 1)[1:]
        x_m = self.x_m + np.cumsum(v_ms) * STEP_S
        self.x_m, self.v_ms = x_m[-1], v_ms[-1]
        part = np.full(steps, self.now, OnboardInputs.layout)
        for wheel, error_ms in self.errors_ms.items():
            part[wheel]["speed_ms"] = np.round((v_ms + error_ms) / SPEED_STEP_MS) * SPEED_STEP_MS
            part[wheel]["odometer_m"] = self._count(wheel, x_m)
        part["authority"]["distance_m"] = np.maximum(0, self.authority_end_m - x_m).round(2)
        for message in OnboardInputs.layout.names:
            if not self.now[message]["valid"]:  # RX-6
                part[message] = 0
        part["code"]["absolute_stop"][part["code"]["valid"] == 0] = 1
        self._parts.append(part)
        return self

    def pulse(self, seconds, message, **signals):
        """Runs with these signals, and then puts them back."""
        before = {name: self.now[message][name] for name in signals}
        return self.set(message, **signals).run(seconds).set(message, **before)

    def misread(self, seconds, wheel, error_ms):
        self.errors_ms[wheel] = error_ms
        self.run(seconds)
        self.errors_ms[wheel] = 0.0
        return self

    def change_speed(self, to_ms, rate_ms2):
        return self.run(abs(to_ms - self.v_ms) / rate_ms2, to_ms)

    def pass_marker(self, stop_distance_m, behind_m=0.0):
        odometer_m = self._count("wheel_a", self.x_m - behind_m)
        return self.set("marker", stop_distance_m=stop_distance_m, odometer_m=odometer_m)

    def give_authority(self, distance_m, downgrade_permille=0):
        self.authority_end_m = self.x_m + distance_m
        self.set("authority", downgrade_permille=downgrade_permille)
        return self.set("code", needs_authority=1)

    def switch_off(self, seconds, jump_m=0.0):
        """The counters may jump meanwhile, as when the train changes ends."""
        self.pulse(seconds, "cab", active=0)
        self.counters_m = {wheel: count + jump_m for wheel, count in self.counters_m.items()}
        return self

    def _count(self, wheel, x_m):
        counted_m = self.counters_m[wheel] + np.round(x_m / COUNT_M) * COUNT_M
        return counted_m % wires.ODOMETER_WRAP_M
