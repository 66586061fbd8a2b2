"""The study's adjustment of speed limits: where braking for each drop has to begin."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from railmodel.braking import Braking, safe_braking_distance
from railmodel.units import KMH


class LimitSection(NamedTuple):
    from_m: float
    to_m: float
    limit_kmh: float


def adjust_limits(
    sections: Sequence[LimitSection], braking: Braking, shortest_m: float
) -> list[LimitSection]:
    """Move each drop back by its level braking distance, then merge what is left too short."""
    adjusted = _merge_equal(_move_drops_back(sections, braking))
    while (merged := _merge_one_short(adjusted, shortest_m)) is not None:
        adjusted = _merge_equal(merged)
    return adjusted


def _move_drops_back(sections: Sequence[LimitSection], braking: Braking) -> list[LimitSection]:
    adjusted = [sections[-1]]
    braking_for = [sections[-1]]  # the drops that the front of `adjusted` has to meet
    for section in sections[-2::-1]:
        starts = [
            drop.from_m
            - safe_braking_distance(section.limit_kmh * KMH, drop.limit_kmh * KMH, braking, 0.0)
            for drop in braking_for
            if drop.limit_kmh < section.limit_kmh
        ]
        brake_from_m = max(section.from_m, min([section.to_m, *starts]))
        adjusted[0] = adjusted[0]._replace(from_m=brake_from_m)
        if brake_from_m > section.from_m:
            adjusted.insert(0, section._replace(to_m=brake_from_m))
            braking_for = []
        braking_for.append(section)
    return adjusted


def _merge_one_short(sections: list[LimitSection], shortest_m: float) -> list[LimitSection] | None:
    """Give one short section the nearest lower limit beside it. None if no short one has any."""
    for index, section in enumerate(sections):
        beside = [s.limit_kmh for s in sections[max(0, index - 1) : index + 2]]
        lower = [limit for limit in beside if limit < section.limit_kmh]
        if lower and section.to_m - section.from_m < shortest_m:
            lowered = section._replace(limit_kmh=max(lower))
            return [*sections[:index], lowered, *sections[index + 1 :]]
    return None


def _merge_equal(sections: Sequence[LimitSection]) -> list[LimitSection]:
    runs = [list(run) for _, run in groupby(sections, key=lambda section: section.limit_kmh)]
    return [run[0]._replace(to_m=run[-1].to_m) for run in runs]
