"""Which trains run, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railmodel.sensors import WHEEL_WEAR


@dataclass(frozen=True)
class Service:
    """One train's run. Stations are counted from 0."""

    start_s: float = 0.0  # when it is put in its platform; it moves about two seconds later
    from_station: int = 0
    load: float | None = None  # by default, the plan's
    not_before_s: Mapping[int, float] = field(default_factory=dict)  # departure, by station
    extra_dwell_s: Mapping[int, float] = field(default_factory=dict)  # by station
    wheel_wear: float = WHEEL_WEAR  # its onboard unit is not told of these three
    brake_share: float = 1.0  # of the data sheet's brake rates
    lag_share: float = 1.0  # of the data sheet's brake lags
    mean_delay_s: float = 0.0  # of a random, exponential addition to every dwell
    good_brakes: bool = False  # it is of the plan's better-braked class
    trips: int = 1  # from terminal to terminal
    trip_times_s: tuple[float, float] = (0.0, 0.0)  # out and back, from departure to departure
    start_m: float | None = None  # on the bench's axis, in the leg that `from_station` begins
    start_kmh: float = 0.0


def regular_service(trains: int, headway_s: float) -> list[Service]:
    return [Service(start_s=number * headway_s) for number in range(trains)]
