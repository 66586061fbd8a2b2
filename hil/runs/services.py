"""Works out which trains run, and when, from a run's options."""

import math
from dataclasses import dataclass, replace

from hil.bench.circulation import circulating_service, trips_within
from hil.plant.service import Service, regular_service
from raildesign.headway.railway import railway_headways
from raildesign.theory import handbook
from trackside.layout import Layout


@dataclass(frozen=True)
class ServicePattern:
    """A regular service. What is None is worked out from the plan."""

    trains: int = 1
    headway_s: float | None = None
    trips: int | None = None
    duration_s: float | None = None

    def services(self, layout: Layout) -> list[Service]:
        """Returns a service for each train. Between terminals they circulate for `duration_s`."""
        circulates = self.duration_s is not None and layout.source.line.has_terminals
        turns_back = self.trips > 1 if self.trips else circulates
        if not turns_back and (self.trains == 1 or self.headway_s is not None):
            return regular_service(self.trains, self.headway_s or 0)
        headways = railway_headways(layout)
        headway_s = self.headway_s
        if headway_s is None:
            headway_s = handbook.planned_headway_s(headways.headway_s)
        if not turns_back:
            return regular_service(self.trains, headway_s)
        trips = self.trips or trips_within(headways, self.duration_s or math.nan)
        return circulating_service(headways, self.trains, headway_s, trips)


def vary_services(
    services: list[Service], mean_delay_s: float, good_brakes_every: int
) -> list[Service]:
    """Adds random dwell delays, and puts every so many trains in the better-braked class."""
    return [
        replace(
            service,
            mean_delay_s=mean_delay_s,
            good_brakes=good_brakes_every > 0 and number % good_brakes_every == 0,
        )
        for number, service in enumerate(services, start=1)
    ]
