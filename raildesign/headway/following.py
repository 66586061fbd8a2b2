"""One train following another: on the open line, and through a station with one platform track."""

from bisect import bisect_left
from collections.abc import Iterable

from raildesign.headway.case import HeadwayCase, response
from raildesign.headway.needs import Need
from raildesign.headway.run import DirectionRun


def following_cases(
    run: DirectionRun, needs: Iterable[Need], suffix: str = ""
) -> list[HeadwayCase]:
    """The worst case at each station at which a leader's dwell counts, and on each leg between."""
    line, legs = run.layout.plan.line, run.evaluation.legs
    arrivals_s = [leg.arrived_s for leg in legs]
    worst: dict[tuple[int, bool], tuple[float, Need]] = {}
    for need in needs:
        freed_s = run.tail_clears_s(need.clear_m)
        leg = bisect_left(arrivals_s, need.at_s)
        at_station = leg < len(legs) and arrivals_s[leg] < freed_s
        key = (min(leg, len(legs) - 1), at_station)
        if key not in worst or freed_s - need.at_s > worst[key][0] - worst[key][1].at_s:
            worst[key] = freed_s, need

    cases = []
    for (leg, at_station), (freed_s, need) in sorted(worst.items()):
        if at_station:
            place, kind = line.stations[leg + 1].name, "one platform track"
            dwell_s = min(run.layout.plan.dwell_at(leg + 1), freed_s - arrivals_s[leg])
            parts = {
                "approach and braking": arrivals_s[leg] - need.at_s,
                "dwell": dwell_s,
                "leaving until clear": freed_s - arrivals_s[leg] - dwell_s,
            }
        else:
            place, kind = f"{line.stations[leg].name} to {line.stations[leg + 1].name}", "open line"
            parts = {"running until clear": freed_s - need.at_s}
        parts |= response(run.layout.plan.signalling)
        cases.append(HeadwayCase(place + suffix, kind, "following", parts))
    return cases
