"""Runs every checker of an onboard unit over a stretch of tape."""

from hil.oracle.ledger import Ledger, Wrong, check, lasted, open_tick
from hil.oracle.onboard.automatic import AtoCheck, ato_1, ato_2, ato_5, auth_4, follow_aim
from hil.oracle.onboard.coasting import CoastingCheck, ato_8
from hil.oracle.onboard.curves import Curves, draw_curves, follow_code
from hil.oracle.onboard.display import Gauges, ob_6
from hil.oracle.onboard.doors import Doors, atp_14, man_2
from hil.oracle.onboard.emergency import UNHEARD, Latch, ob_1, ob_3, watch_release, watch_trips
from hil.oracle.onboard.hazards import Hazards, watch_hazards
from hil.oracle.onboard.intervention import Intervention, watch_intervention
from hil.oracle.onboard.manual import Handle, man_1
from hil.oracle.onboard.markers import Fix, follow_markers
from hil.oracle.onboard.progress import ProgressCheck, must_leave, must_make_way, must_stand
from hil.oracle.onboard.promptness import ResponseTimes, time_answer
from hil.oracle.onboard.station import StopCheck, ato_3, ato_4, follow_call
from hil.oracle.onboard.view import (
    DataSheet,
    View,
    bound_acceleration,
    note_false_readings,
    read_state,
    read_wheels,
)
from hil.oracle.requirements import Req, bit
from hil.oracle.tape import TrainState
from railmodel.kernel import kernel
from railmodel.records import Floats, Record, Table
from railmodel.wires import Cab, Demands, OnboardInputs, OnboardOutputs, OnboardWires

_SWITCH_OFF_S = 0.5  # off the line, the first frames may take a cycle or two to be believed


class CheckerMemory(Record):
    """All that the checkers remember. Like the unit, they forget it at a switch-off (OB-1)."""

    estimate: View
    curves: Curves
    hazards: Hazards
    latch: Latch
    intervention: Intervention
    fix: Fix
    doors: Doors
    handle: Handle
    gauges: Gauges
    ato: AtoCheck
    call: StopCheck
    coasting: CoastingCheck
    progress: ProgressCheck


class WatchedOnboard(Record):
    ledger: Ledger
    sheet: DataSheet
    memory: CheckerMemory
    blank: CheckerMemory  # all zero
    asleep_s: float
    off_s: float  # off the line, with its cab inactive
    braked: bool
    hearing_s: float
    ever_heard: bool
    switch_offs: ResponseTimes
    door_closings: ResponseTimes
    releases: ResponseTimes


@kernel
def watch_onboard(
    watched: Table[WatchedOnboard],
    wires: Table[Table[OnboardWires]],
    trains: Table[TrainState],
    times_s: Floats,
) -> None:
    """Judge every unit at each of `times_s`. `wires` and `trains` go by tick, and then by train."""
    for index in range(len(watched)):
        unit = watched[index]
        for row in range(len(times_s)):
            train, now = trains[row * len(watched) + index], wires[row][index]
            open_tick(unit.ledger, times_s[row], unit.sheet.limits.reaction_s, train.threats)
            if train.on_line:
                _watch_tick(unit, now.inputs, now.outputs, train)
                unit.off_s = 0.0
            else:
                _watch_off_line(unit, now.inputs.cab, now.outputs.demands)


@kernel
def _watch_off_line(unit: WatchedOnboard, cab: Cab, demands: Demands) -> None:
    """Check OB-1 in the depot and in the power-up, where a real unit hears an inactive cab."""
    if unit.ever_heard:
        unit.memory, unit.ever_heard = unit.blank, False
        unit.asleep_s = unit.hearing_s = 0.0
    ledger, is_off = unit.ledger, cab.valid != 0 and cab.active == 0 and demands.valid != 0
    unit.off_s = lasted(unit.off_s, is_off, ledger.time)
    if unit.off_s >= ledger.time.grace_s + _SWITCH_OFF_S:
        check(ledger, Req.OB_1, 0, demands.emergency_brake != 0, Wrong.RELEASED, 0.0)


@kernel
def _watch_tick(
    unit: WatchedOnboard, inputs: OnboardInputs, outputs: OnboardOutputs, train: TrainState
) -> None:
    memory, sheet, ledger, demands = unit.memory, unit.sheet, unit.ledger, outputs.demands
    view, latch, time, cab = memory.estimate, memory.latch, ledger.time, inputs.cab
    if view.awake and cab.valid and not cab.active:
        unit.memory = unit.blank
    read_state(view, inputs, sheet.limits, time)
    view.pulse_m = sheet.pulse_m
    read_wheels(view, inputs, train, time)
    ready = cab.valid != 0 and cab.active != 0 and view.wheels
    view.awake = view.awake or (ready and (view.signal or view.chose_restricted))
    _ob_5(unit, inputs, outputs)

    unit.asleep_s = lasted(unit.asleep_s, not view.awake, time)
    if view.awake:
        _watch_awake(unit, inputs, outputs, train)
    elif demands.valid and unit.asleep_s >= time.grace_s:
        ob_1(demands, sheet, inputs, ledger)
    if demands.valid:
        ob_3(latch, demands, sheet, ledger)
        if demands.emergency_brake and not unit.braked and unit.asleep_s > time.dt_s:
            time_answer(unit.switch_offs, unit.asleep_s, sheet.limits, ledger)
    unit.braked = latch.applied = demands.emergency_brake != 0
    latch.reason = int(demands.trip) if demands.valid else UNHEARD


@kernel
def _ob_5(unit: WatchedOnboard, inputs: OnboardInputs, outputs: OnboardOutputs) -> None:
    """OB-5: check that a unit sends while it hears its train. A revival may take two frames."""
    ledger, precision = unit.ledger, unit.sheet.precision
    hears = inputs.cab.valid != 0 or inputs.wheel_a.valid != 0 or inputs.wheel_b.valid != 0
    unit.hearing_s = lasted(unit.hearing_s, hears, ledger.time)
    unit.ever_heard = unit.ever_heard or outputs.demands.valid != 0
    waited_s = unit.hearing_s - ledger.time.grace_s
    waited_s -= 0.0 if unit.ever_heard else unit.sheet.limits.start_up_s
    if waited_s > 2 * precision.demands.valid:
        check(ledger, Req.OB_5, 0, outputs.demands.valid != 0, Wrong.SILENT, 0.0)
    if waited_s > 2 * precision.display.valid and not outputs.display.valid:
        check(ledger, Req.OB_5, bit(Req.OB_6), False, Wrong.SILENT, 0.0)


@kernel
def _watch_awake(
    unit: WatchedOnboard, inputs: OnboardInputs, outputs: OnboardOutputs, train: TrainState
) -> None:
    """Run the checkers of a unit that is awake. While it is silent, they book nothing."""
    memory, sheet, ledger, demands = unit.memory, unit.sheet, unit.ledger, outputs.demands
    view, curves, time = memory.estimate, memory.curves, ledger.time
    note_false_readings(view, inputs, train, time)
    bound_acceleration(view, sheet, demands, train, time)
    follow_markers(memory.fix, view, inputs, train, sheet.limits, time)
    follow_code(curves, view, sheet, inputs, time)
    draw_curves(curves, view, sheet, inputs, time)

    lacking, tested = ledger.lacking, ledger.tested
    if not demands.valid:
        ledger.lacking = -1
    _watch_protection(unit, inputs, outputs, train)
    _watch_driving(unit, inputs, outputs, train)
    if not demands.valid:
        ledger.lacking, ledger.tested = lacking, tested


@kernel
def _watch_protection(
    unit: WatchedOnboard, inputs: OnboardInputs, outputs: OnboardOutputs, train: TrainState
) -> None:
    memory, sheet, ledger, demands = unit.memory, unit.sheet, unit.ledger, outputs.demands
    view, curves, hazards, fix = memory.estimate, memory.curves, memory.hazards, memory.fix
    doors, limits, cab = memory.doors, sheet.limits, inputs.cab
    watch_hazards(hazards, view, curves, sheet, inputs, demands, ledger)
    watch_release(memory.latch, hazards, view, sheet, inputs, demands, ledger)
    watch_trips(memory.latch, hazards, view, curves, sheet, inputs, demands, ledger)
    watch_intervention(memory.intervention, unit.releases, view, curves, sheet, demands, ledger)
    atp_14(doors, fix, view, limits, cab, demands, train, ledger)
    man_2(doors, unit.door_closings, fix, view, limits, cab, demands, train, ledger)
    ob_6(memory.gauges, curves, fix, sheet, outputs.display, ledger)


@kernel
def _watch_driving(
    unit: WatchedOnboard, inputs: OnboardInputs, outputs: OnboardOutputs, train: TrainState
) -> None:
    """Run the checkers of driving. ATO is judged only on a train sound since its switch-on."""
    memory, sheet, ledger, demands = unit.memory, unit.sheet, unit.ledger, outputs.demands
    view, ato, call, fix = memory.estimate, memory.ato, memory.call, memory.fix
    cab, progress, coasting = inputs.cab, memory.progress, memory.coasting
    has_flag = sheet.precision.demands.intervening <= 1
    taken_over = demands.intervening != 0 if has_flag else memory.intervention.allowed
    overruled = demands.emergency_brake != 0 or taken_over
    held_back = overruled or cab.doors_closed == 0
    man_1(memory.handle, view, memory.curves, sheet, cab, demands, held_back, train, ledger)

    unsound = view.rough or view.misgauged or not train.sound or train.tampered
    ato.disturbed = ato.disturbed or unsound
    driving = view.automatic and not (overruled or ato.disturbed)
    ato.driving_s = lasted(ato.driving_s, driving, ledger.time)
    aimed_ms = ato.aim_ms
    follow_aim(ato, view, sheet, inputs, ledger)
    # A code that rises as the train is braking starts its approach afresh.
    call.in_hand = call.in_hand and (ato.aim_ms <= aimed_ms or view.at_rest)
    follow_call(call, fix, memory.doors, view, sheet, cab, demands, driving, ledger)
    ato_1(ato, view, demands, train, ledger)
    ato_2(ato, sheet, train, ledger)
    ato_3(call, fix, sheet, train, ledger)
    ato_4(call, fix, memory.doors, view, cab, demands, ledger)
    ato_5(ato, view, train, ledger)
    ato_8(coasting, view, inputs, demands, driving, ledger)
    auth_4(ato, view, sheet, ledger)
    must_stand(progress, ato, call, view, sheet, inputs, train, ledger)
    must_leave(progress, ato, call, fix, view, sheet, inputs, demands, ledger)
    must_make_way(progress, ato, call, coasting, fix, view, sheet, inputs, demands, train, ledger)
