"""One tick of the plant: a list of stages, each a kernel that is compiled and cached by itself."""

from collections.abc import Callable
from typing import NamedTuple

from hil.plant import forced_wires, monitoring
from hil.plant.control import step_units
from hil.plant.dispatch import withdraw_finished
from hil.plant.dynamics import move_trains
from hil.plant.encoders import step_trackside
from hil.plant.influence import note_influences
from hil.plant.junctions.field import step_junctions
from hil.plant.junctions.transit import follow_transits
from hil.plant.logbook import log_wires
from hil.plant.placing import place_due
from hil.plant.probes import check_watches
from hil.plant.rollers import turn_rollers
from hil.plant.sensing import present_inputs
from hil.plant.world import When, World


class Stage(NamedTuple):
    """A part of the tick. It takes all the trains, so the processor can overlap their work."""

    step: Callable[[World], None]
    needed: Callable[[World], object] = lambda _: True  # else it is neither compiled nor called
    when: When = When.ALWAYS


def _has_junctions(world: World) -> bool:
    return len(world.wayside.works) > 0


def _has_forces(world: World) -> bool:
    return world.clock.forces > 0


STAGES = {
    "control": Stage(step_units),
    "forced outputs": Stage(forced_wires.force_outputs, _has_forces),
    "dynamics": Stage(move_trains),
    "rollers": Stage(turn_rollers, lambda world: len(world.rollers)),
    "monitor": Stage(monitoring.monitor_trains),
    "transit": Stage(follow_transits, _has_junctions),
    "samples": Stage(monitoring.sample_trains, when=When.AT_SAMPLE),
    "junctions": Stage(step_junctions, _has_junctions, when=When.AT_SAMPLE),
    "withdrawal": Stage(withdraw_finished, when=When.WORK_DUE),
    "placing": Stage(place_due, when=When.WORK_DUE),
    "trackside": Stage(step_trackside, when=When.WORK_DUE),
    "code monitor": Stage(monitoring.monitor_codes, when=When.WORK_DUE),
    "sensing": Stage(present_inputs),
    "influences": Stage(note_influences, lambda world: world.clock.acted_on),
    "forced inputs": Stage(forced_wires.force_inputs, _has_forces),
    "watches": Stage(check_watches, lambda world: world.clock.watches),
    "unforced outputs": Stage(forced_wires.release_outputs, _has_forces),
    "tape": Stage(log_wires, lambda world: len(world.tape.times_s)),
}
# Those that an action or a condition may call for in the middle of a run.
ON_DEMAND = "forced outputs", "influences", "forced inputs", "watches", "unforced outputs"
