"""Where each fault leaves the evidence that it took effect."""

from hil.actions import BaseAction, faults, forcing, routes, threats
from hil.actions.apply import extent_of
from hil.actions.effects import Plant, markers_of
from hil.actions.framing import frames_spoilt
from hil.bench.bench import Bench
from hil.bench.defects import Felt
from railmodel.records import columns

_BRAKES = {"service": Felt.SERVICE_BRAKE, "emergency": Felt.EMERGENCY_BRAKE}
_WAYS = {
    faults.LowAdhesion: Felt.GRIP,
    faults.StuckTraction: Felt.TRACTION,
    faults.DoorOpen: Felt.DOOR,
    faults.Reboot: Felt.REBOOT,
}


def ways_felt(action: BaseAction) -> list[Felt]:
    """How a train feels a fault of its own. Any other action has none."""
    if isinstance(action, faults.WeakBrakes | faults.SlowBrakes):
        return [_BRAKES[brake] for brake in action.brakes]
    if isinstance(action, faults.FailedSensor):
        return [Felt.SENSOR_A if action.sensor == "a" else Felt.SENSOR_B]
    return [way for kind, way in _WAYS.items() if isinstance(action, kind)]


def last_trace(bench: Bench, action: BaseAction) -> float:
    """For a fault of the track, a wire or a link: a number that grows whenever it takes effect."""
    world = bench.world
    if isinstance(action, threats.LinkFault):
        return frames_spoilt(bench, action)
    if isinstance(action, forcing.ForceWire):
        return float(Plant(world, bench.layout, bench.wiring).force(action).acted_s)
    if isinstance(action, faults.MissingMarker):
        return float(world.markers_missed_s[markers_of(action, bench.layout)].max())
    if isinstance(action, routes.PointsFault):
        machine = world.junctions.machines[extent_of(bench).points(action.points)]
        return float(
            machine.jammed_s if isinstance(action, routes.JammedPoints) else machine.blind_s
        )
    if isinstance(action, faults.BlockFault):
        blocks = sorted(action.blocks(extent_of(bench)))
        return float(columns(world.sections)["acted"][action.do][blocks].max())
    return 0.0
