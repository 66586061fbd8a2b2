"""One tick of the train on the onboard stand."""

from typing import NamedTuple

from raildesign.simulation.trainset import Trainset, obey, sense
from railmodel.kernel import kernel
from railmodel.profile import Profile
from railmodel.records import Floats, Record, Table
from railmodel.units import KMH
from railmodel.vehicle import Vehicle
from railmodel.wires import Demands, OnboardWires
from trackside.markers import Beacon


class Moment(NamedTuple):
    """The train and the unit's demands at one tick."""

    t_s: float
    x_m: float
    speed_kmh: float
    a_ms2: float
    signal_kmh: float
    doors_open: float
    heard: float
    traction: float
    service_brake: float
    emergency_brake: float
    door_enable: float


class StandTrain(Record):
    set: Trainset
    vehicle: Vehicle  # a case may damage it
    traction_stuck: bool
    in_service: bool  # until then it is parked, whatever its unit says
    obeyed: Demands


@kernel
def step_train(
    train: StandTrain,
    profile: Profile,
    markers: Table[Beacon],
    unit: OnboardWires,
    dt_s: float,
    moment: Floats,
) -> None:
    """Fills `moment` with the fields of a `Moment`, but for its time."""
    asked, obeyed, motion = unit.outputs.demands, train.obeyed, train.set.motion
    obeyed.traction = 1.0 if train.traction_stuck else asked.traction
    obeyed.service_brake = asked.service_brake
    obeyed.emergency_brake = asked.emergency_brake if train.in_service else 1.0
    obeyed.door_enable = asked.door_enable if train.in_service else 0.0
    obey(train.set, train.vehicle, profile, obeyed, dt_s)
    sense(train.set, markers, unit.inputs)

    moment[0], moment[1], moment[2] = motion.x_m, motion.v_ms / KMH, motion.a_ms2
    moment[3], moment[4] = unit.inputs.code.signal_kmh, train.set.doors_open
    moment[5], moment[6], moment[7] = asked.valid, asked.traction, asked.service_brake
    moment[8], moment[9] = asked.emergency_brake, asked.door_enable
