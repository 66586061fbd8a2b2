"""Everything that a unit is told and everything that it answers: its wires.

Each record is one message. Every field is a float, flags and counts included, so that a link can
carry any field without knowing its meaning. An all-zero record is silence: `valid` is 0, and
whoever reads it must assume the worst.
"""

from railmodel.records import Record

ODOMETER_WRAP_M = 2**18 / 1000  # wheel counters are 18 bits of millimetres
LOOK_AHEAD_BLOCKS = 24  # how many neighbours an encoder is told about
ALL_CLEAR = (1 << LOOK_AHEAD_BLOCKS) - 1  # as `Track.clear_ahead`
RESTRICTED_KMH = 25.0  # the code of restricted mode
OVERSPEED_TRIP_KMH = 4  # the most by which ATP lets a train exceed its code
FURTHEST_COASTING_POINT_M = 4095  # into a block: the most that a telegram can carry
LONGEST_AUTHORITY_M = 20_000.0  # stands for any that is longer
SHORT_OF_AUTHORITY_M = 5.0  # where ATO stops
UNRESTRICTED_KMH = 327.67  # the highest restriction that can be sent

MODE_ATO = 0
MODE_MANUAL = 1  # a driver drives, under ATP
MODE_RESTRICTED = 2  # a driver drives on sight, whatever the code

# Why the emergency brake is applied.
TRIP_NONE = 0
TRIP_STARTING_UP = 1
TRIP_OVERSPEED = 2
TRIP_BRAKE_ASSURANCE = 3
TRIP_ABSOLUTE_STOP = 4
TRIP_CODE_LOST = 5
TRIP_ROLL_BACK = 6
TRIP_DOORS = 7
TRIP_ODOMETRY = 8
TRIP_CAB_LOST = 9
TRIP_VIGILANCE = 10
TRIP_AUTHORITY = 11


class Wheel(Record):
    """One wheel sensor. It assumes a new wheel, so a worn one reads high."""

    valid: float
    speed_ms: float
    odometer_m: float


class Code(Record):
    """The vital half of a block's telegram."""

    valid: float
    block: float  # counted from 1; 0 means that there is no signal in the rails
    signal_kmh: float
    absolute_stop: float
    downgrade_permille: float  # the block's steepest
    occupied: float  # the encoder's report on its own block; a train ignores it
    needs_authority: float  # set by the bench: the code is safe only together with an `Authority`


class Authority(Record):
    """The movement authority: how far the train may run, as under moving block."""

    valid: float
    distance_m: float  # from where its head is now
    downgrade_permille: float  # the steepest on which it might have to stop


class Running(Record):
    """The half of a block's telegram that is for ATO."""

    valid: float
    running_kmh: float
    coast_from_m: float  # into the block
    coast_floor_kmh: float  # the speed below which power returns; 0 means no coasting


class Marker(Record):
    """The last marker passed."""

    valid: float
    stop_distance_m: float  # from the marker to the stop that it announces
    odometer_m: float  # the first wheel sensor's counter as the head passed it


class Stop(Record):
    """The stop that the last marker announced."""

    valid: float
    station: float  # counted from 1; 0 until the first marker
    downgrade_permille: float  # the steepest on the braking approach
    dwell_s: float


class Cab(Record):
    """The driver's desk, the door circuit and the dispatcher's orders."""

    valid: float
    active: float  # 0 switches the unit off, and it forgets its journey
    mode: float
    handle: float  # master controller: 1 is full power, −1 full service brake
    open_doors: float
    vigilance: float  # the driver is holding the vigilance device
    reset: float  # releases a latched emergency brake, at rest
    hold: float  # stay in the platform
    skip: float  # run through the next stop
    doors_closed: float


class Demands(Record):
    """What the onboard unit asks of the train."""

    valid: float
    traction: float  # share of the effort available at this speed
    service_brake: float  # share of the full service brake
    emergency_brake: float
    door_enable: float
    trip: float
    intervening: float  # ATP has taken over the service brake


class Display(Record):
    """What the onboard unit shows the driver. Nothing acts on it."""

    valid: float
    permitted_kmh: float
    target_kmh: float
    stop_distance_m: float


class Track(Record):
    """What an encoder is told."""

    valid: float
    circuit_clear: float
    clear_ahead: float  # bit i is set if the encoder i + 1 blocks ahead reports clear
    restriction_kmh: float  # the most that the block may show


class Telegram(Record):
    """What an encoder answers, and puts into the rails."""

    code: Code
    running: Running


class OnboardInputs(Record):
    wheel_a: Wheel
    wheel_b: Wheel
    code: Code
    running: Running
    marker: Marker
    stop: Stop
    cab: Cab
    authority: Authority


class OnboardOutputs(Record):
    demands: Demands
    display: Display


class OnboardWires(Record):
    inputs: OnboardInputs
    outputs: OnboardOutputs


class EncoderWires(Record):
    track: Track
    telegram: Telegram


class PointsCall(Record):
    """What the controller of a set of points is told."""

    valid: float
    reverse: float  # the lie that the interlocking calls for
    may_move: float  # its track circuit is clear
    contact_normal: float
    contact_reverse: float


class PointsState(Record):
    """What the controller of a set of points answers."""

    valid: float
    drive_normal: float
    drive_reverse: float
    detected_normal: float
    detected_reverse: float


class PointsWires(Record):
    call: PointsCall
    state: PointsState
