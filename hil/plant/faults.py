"""The fault state of trains, blocks and forced wires. All zero means no fault."""

from enum import IntEnum

from railmodel.records import Record
from railmodel.wires import Demands


class SensorFailure(IntEnum):
    NONE = 0
    SILENT = 1
    ZERO = 2
    FROZEN = 3


class TrainFaults(Record):
    """The faults injected into a train. Those of brakes and adhesion change its `Vehicle`."""

    slippery: bool
    sensor_a: int  # a `SensorFailure`
    sensor_b: int
    stuck_traction: float  # the least share of the effort that the motors give
    door_open: bool


class BrakingFigures(Record):
    """The figures of a `Vehicle` that a fault can change."""

    adhesion: float
    service_ms2: float
    emergency_ms2: float
    service_lag_s: float
    emergency_lag_s: float


class CutOut(Record):
    selected: bool
    isolated: bool  # as the switch stood when the train last did
    unattended: bool  # the vigilance device was let go on the move


class FaultState(Record):
    """The state that only a train with a fault, a reboot or a pressed button needs."""

    present: bool  # False lets the tick skip all of it
    injected: TrainFaults
    sound: BrakingFigures  # as they are with no fault
    cut_out: CutOut
    unheard: bool  # its unit fell silent on the move, and it has not stood since
    down_until_s: float
    reset_until_s: float
    creep: float  # of the wheels: slip positive, slide negative, as a share of the speed
    applied: Demands  # what the train does, whatever it was asked


class TrackFaults(Record):
    false_occupancy: bool
    loss_of_shunt: bool
    broken_rail: bool
    dead_encoder: bool
    stuck_code: bool
    wrong_code: bool
    wrong_code_kmh: float
    circuit_offset: int  # to the block whose track circuit is wired here
    feed_offset: int  # to the block whose encoder feeds these rails
    forced: bool  # some wire of its encoder is,
    forced_code: bool  # and the signal code is one of them


class TrackEffects(Record):
    """When each fault of a block last made a difference, by the fault's name."""

    false_occupancy: float
    loss_of_shunt: float
    broken_rail: float
    dead_encoder: float
    stuck_code: float
    wrong_code: float
    swapped_wiring: float


class ForcedWire(Record):
    """One forced wire. Its row stays when it has ended, as evidence."""

    active: bool
    slot: int  # in the world's wires
    to_unit: bool
    train: int  # the index of the train whose wire it is; else −1
    start: float
    to: float
    began_s: float
    ramp_s: float
    imposed: bool
    value: float  # as last imposed,
    own: float  # and what its sender had written
    acted_s: float  # when the two last differed
