"""What can be wrong with a train or with a block's equipment. All zero is sound."""

from enum import IntEnum

from railmodel.records import Record
from railmodel.wires import Demands


class SensorFailure(IntEnum):
    NONE = 0
    SILENT = 1
    ZERO = 2
    FROZEN = 3


class TrainDefects(Record):
    """Brakes and adhesion are not here: they are changed in the train's own `Vehicle`."""

    slippery: bool
    sensor_a: int  # a `SensorFailure`
    sensor_b: int
    stuck_traction: float  # the least share of the effort that the motors give
    door_open: bool


class Stopping(Record):
    """The figures of a `Vehicle` that a fault can change."""

    adhesion: float
    service_ms2: float
    emergency_ms2: float
    service_lag_s: float
    emergency_lag_s: float


class Trouble(Record):
    """The state that only a train with a defect, a reboot or a pressed button needs."""

    present: bool  # False lets the tick skip all of it
    defects: TrainDefects
    sound: Stopping  # as they are with no fault
    unheard: bool  # its unit fell silent on the move, and it has not stood since
    down_until_s: float
    reset_until_s: float
    creep: float  # of the wheels: slip positive, slide negative, as a share of the speed
    obeyed: Demands  # what the train does, whatever it was asked


class TrackDefects(Record):
    false_occupancy: bool
    loss_of_shunt: bool
    broken_rail: bool
    dead_encoder: bool
    stuck_code: bool
    wrong_code: bool
    wrong_code_kmh: float
    circuit_offset: int  # to the block whose track circuit is wired here
    feed_offset: int  # to the block whose encoder feeds these rails
