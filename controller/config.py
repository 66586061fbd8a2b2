"""What an onboard unit is told when it is commissioned."""

from railmodel.braking import Braking, design_braking
from railmodel.kernel import kernel
from railmodel.records import Record
from railmodel.train import Train
from railmodel.vehicle import Vehicle, build_vehicle


class OnboardConfig(Record):
    """The data sheet of its own train, and nothing about the line."""

    vehicle: Vehicle
    design_acceleration_ms2: float
    design_deceleration_ms2: float
    design_jerk_ms3: float
    design_reaction_s: float


def configure_onboard(train: Train, load: float) -> OnboardConfig:
    design = {f"design_{name}": value for name, value in design_braking(train)._asdict().items()}
    return OnboardConfig.new(vehicle=build_vehicle(train, load), **design)


@kernel
def braking_of(config: OnboardConfig) -> Braking:
    """The worst-case train that the blocks were sized for."""
    return Braking(
        config.design_acceleration_ms2,
        config.design_deceleration_ms2,
        config.design_jerk_ms3,
        config.design_reaction_s,
    )
