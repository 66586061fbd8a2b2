"""Following a count of distance through its wraps."""

import math


class Odometer:
    """Carries a count that wraps at one length over to one that wraps at another."""

    def __init__(self) -> None:
        self._count = self._total_m = 0.0
        self._marker, self._mark_m = (0.0, 0.0), 0.0

    def follow(self, count_m: float, wraps_at: float, expected_m: float = 0.0) -> float:
        """The distance run, never wrapped.

        A short counter may wrap between two readings, so the run is taken to be the one that is
        nearest to `expected_m`.
        """
        self._total_m += expected_m + math.remainder(count_m - self._count - expected_m, wraps_at)
        self._count = count_m
        return self._total_m

    def mark(self, count_m: float, wraps_at: float, stop_distance_m: float) -> float:
        """The distance run at a marker, which was passed just before it was first seen.

        On a short counter two markers can have the same count, and differ only in what they say.
        """
        if (count_m, stop_distance_m) != self._marker:
            self._marker = count_m, stop_distance_m
            behind_m = wraps_at / 4 if math.isfinite(wraps_at) else 0.0
            offset_m = math.remainder(count_m - self._count + behind_m, wraps_at) - behind_m
            self._mark_m = self._total_m + offset_m
        return self._mark_m
