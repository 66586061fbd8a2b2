"""The signalling systems, each as one set of rules.

To add a system:

1. Give it a name in `SystemName` and a row in `SYSTEMS`. The tests of every system then run it.
2. If it needs a new rule, add that to `SignallingSystem`, and act on it where it matters:
   `trackside.cab_signal` and `trackside.wayside` for what trains are told, `hil.plant.occupancy`
   and `hil.plant.encoders` for how they are detected, `raildesign.headway.needs` for the headway,
   `hil.monitor` for what counts as a breach, and `hil.verify` for the checks of a line.
3. Describe it in the manual, and run `railhil schema plan -o docs/schemas/plan.json`.
"""

from typing import Literal, NamedTuple

DRIVER_S = 3.0  # for a driver to act on a lineside signal that has cleared
PERMISSIVE_WAIT_S = 60.0  # assumed: at a red permissive signal, before passing it
ON_SIGHT_KMH = 15.0  # assumed
LINESIDE_KMH = (65, 45, 25, 0)  # YG, Y, YY and R; G is the top speed. Only Y's is the handbook's.

SystemName = Literal["overlap", "half-overlap", "moving-block", "closing-in", "lineside"]


class SignallingSystem(NamedTuple):
    """How a system keeps trains apart. Kernels are handed it as it is."""

    moving_block: bool = False  # by an authority to the train ahead; codes ignore the trains
    lineside_signals: bool = False  # by signals that a driver reads, in place of cab signals
    half_overlap: bool = False  # each block has two track circuits, and half of it is the overlap

    @property
    def sends_authority(self) -> bool:
        """Whether trains run on a movement authority. Such a system needs no overlap."""
        return self.moving_block or self.lineside_signals

    @property
    def usual_overlap(self) -> int:
        return 0 if self.sends_authority else 1

    @property
    def frees_whole_blocks(self) -> bool:
        """Whether the line behind a train is freed only as its tail passes a joint."""
        return not (self.moving_block or self.half_overlap)

    @property
    def circuits_per_block(self) -> int:
        return 0 if self.moving_block else 2 if self.half_overlap else 1

    @property
    def driver_s(self) -> float:
        """How long a driver adds to the response to a better signal."""
        return DRIVER_S if self.lineside_signals else 0.0

    def codes_kmh(self, equi_block_kmh: tuple[float, ...]) -> tuple[float, ...]:
        """Returns its usual code table, on a line whose equi-block table is given."""
        if not self.lineside_signals:
            return equi_block_kmh
        return equi_block_kmh[0], *(code for code in LINESIDE_KMH if code < equi_block_kmh[0])


OVERLAP = SignallingSystem()
SYSTEMS: dict[SystemName, SignallingSystem] = {
    "overlap": OVERLAP,
    "half-overlap": SignallingSystem(half_overlap=True),
    "closing-in": SignallingSystem(moving_block=True),
    "lineside": SignallingSystem(lineside_signals=True),
}


def shown_name(name: str) -> str:
    """Returns a system's name as a table shows it."""
    return "moving block" if name == "closing-in" else name


def stored_name(name: SystemName) -> SystemName:
    """Returns a system's name as files and JSON hold it, where moving block is `closing-in`."""
    return "closing-in" if name == "moving-block" else name
