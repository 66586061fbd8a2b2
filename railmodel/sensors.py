"""Wheel sensors, with wear and noise."""

import numpy as np

from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.wires import ODOMETER_WRAP_M, Wheel

WHEEL_WEAR = 0.01  # assumed: the share of its diameter that a wheel has lost
SPEED_NOISE_MS = 0.01  # assumed: standard deviation of a reading above 1 m/s

_SQRT_12 = 12**0.5  # a uniform draw of this width has a standard deviation of 1


class WheelSensor(Record):
    scale: float  # reading over truth
    noise_ms: float
    random: int  # each sensor draws its own noise, so no train's run depends on another's
    error_ms: float  # from slip, slide or a failure
    error_m: float  # and what that has added up to
    frozen: bool
    frozen_ms: float


@kernel
def fit_sensor(sensor: WheelSensor, wear: float, seed: int) -> None:
    sensor.scale = 1 / (1 - wear)
    sensor.noise_ms = SPEED_NOISE_MS
    sensor.random = seed


@kernel
def odometer_reading(sensor: WheelSensor, rolled_m: float) -> float:
    counted_m = (rolled_m + sensor.error_m) * sensor.scale
    return float(counted_m - ODOMETER_WRAP_M * np.floor(counted_m / ODOMETER_WRAP_M))


@kernel
def read_wheel(sensor: WheelSensor, rolled_m: float, speed_ms: float, reading: Wheel) -> None:
    """Put a sensor's speed and count in `reading`. A standing wheel has no pulses, so no noise."""
    sensor.random = (sensor.random * 1664525 + 1013904223) & 0xFFFFFFFF  # full-period LCG
    noise = (sensor.random / 2**32 - 0.5) * _SQRT_12 * sensor.noise_ms
    speed_ms += sensor.error_ms
    reading.valid = 1
    reading.speed_ms = speed_ms * sensor.scale + noise * min(1.0, abs(speed_ms))
    reading.odometer_m = odometer_reading(sensor, rolled_m)
