"""One train of a run, as code outside the bench sees it."""

from collections.abc import Iterator

from hil.plant.world import World
from railmodel.journey import LegLog


class TrainView:
    """A live view of a train. Its records are the plant's own, so a test can change them."""

    def __init__(self, world: World, index: int) -> None:
        self._train = train = world.trains[index]
        self._legs, self.body = world.legs, train.body
        self.motion, self.location, self.journey = train.body.motion, train.location, train.journey
        self.vehicle, self.unit = world.vehicles[index], world.units[index]  # as it really is
        self.inputs, self.outputs = world.onboard[index].inputs, world.onboard[index].outputs

    @property
    def on_line(self) -> bool:
        return bool(self._train.on_line)

    @property
    def held(self) -> bool:
        """Whether the dispatcher is holding it."""
        return bool(self._train.held)

    @property
    def signal_kmh(self) -> float:
        return float(self._train.signal_kmh)

    @property
    def emergency(self) -> bool:
        """Whether its emergency brake has been applied. That of starting up does not count."""
        return bool(self._train.emergency)

    @property
    def started_up(self) -> bool:
        return bool(self._train.started_up)

    @property
    def cut_out(self) -> bool:
        return bool(self._train.faults.cut_out.isolated)

    @property
    def obeys_its_unit(self) -> bool:
        """Whether its unit is heard and cut in, and no brake is held on for a past silence."""
        return bool(self.outputs.demands.valid and not (self._train.faults.unheard or self.cut_out))

    def completed_legs(self, after: int = -1) -> Iterator[tuple[int, LegLog]]:
        """Yields each leg after the one given, with its place from the line's first station on."""
        first, last = int(self._train.first_log), int(self._train.logged)
        for index in range(first + max(after + 1, int(self._train.from_station)), last):
            if self._legs[index].arrived_s:  # a turnback's log is empty
                yield index - first, self._legs[index]
