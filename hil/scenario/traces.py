"""Where each fault leaves the evidence that it took effect."""

from hil.actions import BaseAction, faults, forcing, routes, threats
from hil.bench.apply import extent_of
from hil.bench.bench import Bench
from hil.bench.effects import Plant, markers_of
from hil.bench.link_faults import frames_tampered
from hil.plant.faults import Influence
from railmodel.records import columns

_BRAKES = {"service": Influence.SERVICE_BRAKE, "emergency": Influence.EMERGENCY_BRAKE}
_WAYS = {
    faults.LowAdhesion: Influence.GRIP,
    faults.StuckTraction: Influence.TRACTION,
    faults.DoorOpen: Influence.DOOR,
    faults.Reboot: Influence.REBOOT,
}


def ways_felt(action: BaseAction) -> list[Influence]:
    """How a train feels a fault of its own. Any other action has none."""
    if isinstance(action, faults.WeakBrakes | faults.SlowBrakes):
        return [_BRAKES[brake] for brake in action.brakes]
    if isinstance(action, faults.FailedSensor):
        return [Influence.SENSOR_A if action.sensor == "a" else Influence.SENSOR_B]
    return [way for kind, way in _WAYS.items() if isinstance(action, kind)]


def last_trace(bench: Bench, action: BaseAction) -> float:
    """For a fault of the track, a wire or a link: a number that grows whenever it takes effect."""
    world = bench.world
    if isinstance(action, threats.LinkFault):
        return frames_tampered(bench, action)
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
