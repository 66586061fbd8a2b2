"""What the plant logs for those outside it: events, samples, and what each train has felt."""

from enum import IntEnum

from railmodel.records import Record

POWER_UP_S = 3.0  # the logs begin this long before time 0, so that every message has come round
SAMPLE_EVERY_S = 0.1


class Influence(IntEnum):
    """The ways in which a fault or an order can make a difference to a train, as bit numbers."""

    SERVICE_BRAKE = 0  # a brake that is not as it should be is in use, on the move
    EMERGENCY_BRAKE = 1
    GRIP = 2
    SENSOR_A = 3
    SENSOR_B = 4
    TRACTION = 5
    DOOR = 6
    REBOOT = 7
    MARKER = 8
    SIGNAL = 9  # what it is shown is not what the trains ahead and the line call for
    DRIVER = 10
    FORCE = 11
    RESTRICTION = 12  # an order holds its code below what it would run at


class EventKind(IntEnum):
    PLACED = 0  # the value is the station, from 1; 0 for a train that is not in a platform
    DEPARTED = 1
    ARRIVED = 2
    RAN_THROUGH = 3
    EMERGENCY_BRAKE = 4  # the value is the unit's reason, one of `wires.TRIP_*`
    EMERGENCY_RELEASED = 5
    INTERVENTION = 6
    WITHDRAWN = 7
    OUT_OF_SEQUENCE = 8  # of a block
    TURNED_BACK = 9
    FELT = 10  # the value has the bits of `Influence`. It is evidence, and is not announced


class EventRecord(Record):
    t_s: float
    kind: int
    train: int
    block: int
    value: int


class Sample(Record):
    """One row of the trace, from ground truth."""

    t_s: float
    train: int
    x_m: float
    v_ms: float
    a_ms2: float
    force_n: float
    block: int
    signal_code_kmh: float
    running_code_kmh: float
    energy_kwh: float
