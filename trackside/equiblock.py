"""Equi-block code tables: every step down the table takes the same distance."""

from dataclasses import dataclass

from scipy.optimize import brentq

from railmodel.braking import Braking, safe_braking_distance
from railmodel.errors import InputError
from railmodel.units import KMH
from trackside.signalling import CODE_RESOLUTION_KMH, floor_code


@dataclass(frozen=True)
class EquiBlockTable:
    codes_kmh: tuple[float, ...]
    min_block_m: float

    def rounded_kmh(self) -> tuple[float, ...]:
        """The codes as a plan stores them. The top one never rises above the top speed."""
        top, *rest = self.codes_kmh
        return (floor_code(top), *(round(code, 2) for code in rest))


def equi_block_table(aspects: int, top_kmh: float, braking: Braking) -> EquiBlockTable:
    """The `aspects` codes from `top_kmh` down to stop, on level track."""
    top_ms = top_kmh * KMH

    def distance(from_ms: float, to_ms: float) -> float:
        return safe_braking_distance(from_ms, to_ms, braking, 0.0)

    def code_above(to_ms: float, block_m: float) -> float:
        if distance(to_ms, to_ms) >= block_m:
            return to_ms
        return float(brentq(lambda v: distance(v, to_ms) - block_m, to_ms, 4 * top_ms * aspects))

    def climb(block_m: float) -> list[float]:
        codes_ms = [0.0]
        for _ in range(aspects - 1):
            codes_ms.append(code_above(codes_ms[-1], block_m))
        return codes_ms

    longest_m = 1.01 * distance(top_ms, 0.0)
    block_m = float(brentq(lambda m: climb(m)[-1] - top_ms, 0.0, longest_m, xtol=1e-10))
    codes_kmh = (top_kmh, *(v / KMH for v in climb(block_m)[-2::-1]))
    if codes_kmh[0] - codes_kmh[1] < 2 * CODE_RESOLUTION_KMH:
        cause = f"with {aspects} aspects up to {top_kmh:g} km/h the top codes coincide; use fewer"
        raise InputError.at("--aspects", cause)
    return EquiBlockTable(codes_kmh, block_m)
