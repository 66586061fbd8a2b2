"""The ATP cut-out: a sealed switch that takes the onboard unit out of the train's controls.

It is the train's own wiring, so it works with any unit, however dead. The unit is switched off, and
the handle works the motors and the service brake directly. All that is left is a speed governor, a
door interlock and the vigilance device.
"""

from hil.plant.world import TrainInService
from railmodel.kernel import kernel
from railmodel.units import KMH
from railmodel.wires import RESTRICTED_KMH, TRIP_NONE, TRIP_VIGILANCE, Cab

GOVERNED_KMH = RESTRICTED_KMH  # assumed
_FADES_OVER_MS = 1.5  # the governor takes the power off over this much speed


@kernel
def apply_cut_out_switch(train: TrainInService, cab: Cab, now_s: float) -> None:
    """Cuts the unit out or in once the train is at rest. A unit that is cut in starts afresh."""
    cut_out = train.faults.cut_out
    if cut_out.isolated != cut_out.selected and train.body.motion.v_ms == 0:
        cut_out.isolated, cab.active = cut_out.selected, not cut_out.selected
        train.started_up, train.placed_s = False, now_s
    if cut_out.isolated:
        cab.active = 0


@kernel
def drive_by_handle(train: TrainInService, cab: Cab) -> None:
    """Sets the demands that the train obeys from the driver's controls alone."""
    cut_out, applied, speed_ms = train.faults.cut_out, train.faults.applied, train.body.motion.v_ms
    cut_out.unattended = speed_ms != 0 and (cut_out.unattended or not cab.vigilance)
    powers = cab.handle > 0 and cab.vigilance != 0 and cab.doors_closed != 0 and not cab.open_doors
    governor = min(max((GOVERNED_KMH * KMH - speed_ms) / _FADES_OVER_MS, 0.0), 1.0)
    applied.valid, applied.intervening = 1, 0
    applied.traction = min(cab.handle, governor) if powers else 0.0
    applied.service_brake = 1.0 if speed_ms == 0 and not powers else max(-cab.handle, 0.0)
    applied.door_enable = cab.open_doors != 0 and speed_ms == 0
    applied.emergency_brake = cut_out.unattended
    applied.trip = TRIP_VIGILANCE if cut_out.unattended else TRIP_NONE
