"""Trains simple enough for closed forms."""

from railmodel.train import Train
from tests.lines import changed

MASS_KG, FORCE_N, BRAKE_MS2, LENGTH_M, EFFICIENCY = 200e3, 160e3, 0.9, 100, 0.8
G = 9.8


def ideal_train(a_n=0, b_n_per_kmh=0, c_n_per_kmh2=0, **changes):
    """Constant force and no rotating mass."""
    train = Train(
        length_m=LENGTH_M,
        empty_mass_t=MASS_KG / 1e3,
        loaded_mass_t=MASS_KG / 1e3,
        rotating_factor=1,
        top_speed_kmh=108,
        traction={"max_force_kn": FORCE_N / 1e3, "efficiency": EFFICIENCY},
        brakes={"service_ms2": BRAKE_MS2, "emergency_ms2": 1.3},
        resistance={"a_n": a_n, "b_n_per_kmh": b_n_per_kmh, "c_n_per_kmh2": c_n_per_kmh2},
    )
    return changed(train, **changes)
