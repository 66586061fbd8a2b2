"""A line in a few figures, by which its user can tell that it was read rightly."""

from dataclasses import dataclass

from railmodel.line import Line

NO_GRADIENTS = "the line has no gradients, so it is taken to be level"


@dataclass(frozen=True)
class Extreme:
    value: float
    chainage_m: float  # where it first starts


@dataclass(frozen=True)
class LineSummary:
    length_m: float  # from the first stop to the last
    counts: dict[str, int]
    steepest_rise_permille: Extreme | None
    steepest_fall_permille: Extreme | None  # negative
    lowest_limit_kmh: Extreme


def summarise(line: Line) -> LineSummary:
    slopes = [(permille, from_m) for from_m, _, permille in line.gradient_spans()]
    rise = max((s for s in slopes if s[0] > 0), key=lambda slope: slope[0], default=None)
    fall = min((s for s in slopes if s[0] < 0), default=None)
    lowest = min(line.limits, key=lambda limit: limit.limit_kmh)
    lists = ("stations", "limits", "gradients", "curves", "tunnels", "equations")
    return LineSummary(
        round(line.stops_m[-1] - line.stops_m[0], 6),
        {key: len(getattr(line, key)) for key in lists},
        rise and Extreme(rise[0], line.chainage_m(rise[1])),
        fall and Extreme(fall[0], line.chainage_m(fall[1])),
        Extreme(lowest.limit_kmh, line.chainage_m(lowest.from_m)),
    )
