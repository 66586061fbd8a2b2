"""Defective units, made by wrapping the wires or the frames of the emulated ones.

Each defect is a function of the emulator, and is listed with the case that must catch it.
"""

import itertools
from collections import defaultdict, deque

import numpy as np

from hil.conform.threats import with_crc
from railmodel import wires
from railmodel.records import assign, columns


def wrap(emulator, table, side, before=None, after=None):
    """`before` changes what the units' logic is told, and `after` what they answer."""
    step, units = emulator._step, columns(getattr(emulator.wiring, table)).view(np.recarray)

    def defective_step(*arguments):
        heard = units[side].copy()
        if before:
            before(units[side])
        step(*arguments)
        units[side] = heard
        if after:
            after(units)

    emulator._step = defective_step


def misreads(change):
    return lambda emulator: wrap(emulator, "onboard", "inputs", before=lambda i: change(i[0]))


def misanswers(change):
    def after(units):
        change(units[0].inputs, units[0].outputs.demands)

    return lambda emulator: wrap(emulator, "onboard", "inputs", after=after)


def misconfigured(**vehicle):
    def fit(emulator):
        assign(emulator.rack.configs[0].vehicle, **vehicle)

    return fit


def never_trips_for(reason):
    def mask(_, demands):
        if demands.trip == reason:
            demands.emergency_brake = 0

    return misanswers(mask)


def answers_late(ticks):
    """Every frame that the units send waits in a queue."""

    def fit(emulator):
        queue = deque([[]] * ticks)

        def delay(direction, frames, _):
            if direction == "received":
                return frames
            queue.append(frames)
            return queue.popleft()

        emulator.link.interceptors.append(delay)

    return fit


def believes(repair):
    """A check that is not made is as if each frame were repaired to pass it."""

    def fit(emulator):
        counters = defaultdict(itertools.count)

        def hear(direction, frames, _):
            if direction == "sent":
                return frames
            subject_of = emulator.link.codec.subject_of
            return [repair(frame, subject_of(frame), next(counters[frame.id])) for frame in frames]

        emulator.link.interceptors.append(hear)

    return fit


def is_sound(frame, subject):
    return frame == with_crc(frame, subject, frame.data[2])


ignores_crc = believes(lambda frame, subject, _: with_crc(frame, subject, frame.data[2]))
ignores_counter = believes(
    lambda f, subject, n: with_crc(f, subject, n) if is_sound(f, subject) else f
)


def keeps_stale(table, side, message=None):
    def fit(emulator):
        last = []

        def hold(heard):
            records = heard[message] if message else heard
            if records["valid"].all():
                last[:] = [records.copy()]
            elif last:
                records[:] = last[0]

        wrap(emulator, table, side, before=hold)

    return fit


def falls_silent_in_place_of_braking(emulator):
    def mute(units):
        unit = units[0]
        if unit.outputs.demands.trip == wires.TRIP_ABSOLUTE_STOP:
            unit.outputs.demands.valid = 0

    wrap(emulator, "onboard", "inputs", after=mute)


def _copy_sensor(inputs):
    inputs.wheel_b = inputs.wheel_a


def _shift_markers(inputs):
    inputs.marker.stop_distance_m += 0.6 * (inputs.marker.stop_distance_m > 0)


def _lengthen_authority(inputs):
    inputs.authority.distance_m += 3


def _opens_at_rest(inputs, demands):
    demands.door_enable = inputs.marker.stop_distance_m > 0 and inputs.wheel_a.speed_ms == 0


def _trips_on_any_gap(inputs, demands):
    demands.emergency_brake = demands.emergency_brake or not inputs.code.block


def _releases_on_any_reset(inputs, demands):
    demands.emergency_brake = demands.emergency_brake and not inputs.cab.reset


def _full_or_nothing(_, demands):
    if demands.service_brake > 0.3:
        assign(demands, traction=0, service_brake=1)


ONBOARD = {
    "late brake": ("brakes_at_absolute_stop", answers_late(40)),
    "ignored CRC": ("rejects_bad_crc_on_code", ignores_crc),
    "ignored data ID": ("rejects_code_for_another_train", ignores_crc),
    "ignored counter": ("rejects_repeated_code", ignores_counter),
    "old frames accepted": ("rejects_code_out_of_sequence", ignores_counter),
    "stale code accepted": ("times_out_code", keeps_stale("onboard", "inputs", "code")),
    "stale wheel accepted": ("times_out_wheel_b", keeps_stale("onboard", "inputs", "wheel_b")),
    "stale cab accepted": ("times_out_cab", keeps_stale("onboard", "inputs", "cab")),
    "no roll-back protection": ("stops_roll_back", never_trips_for(wires.TRIP_ROLL_BACK)),
    "no roll-away protection": ("stops_roll_forward", never_trips_for(wires.TRIP_OVERSPEED)),
    "no emergency curve": ("limits_stuck_traction", never_trips_for(wires.TRIP_OVERSPEED)),
    "no brake assurance": ("assures_brake", never_trips_for(wires.TRIP_BRAKE_ASSURANCE)),
    "no brake on lost code": ("brakes_on_lost_code", never_trips_for(wires.TRIP_CODE_LOST)),
    "silent in place of braking": ("brakes_at_absolute_stop", falls_silent_in_place_of_braking),
    "always braking": (
        "brakes_on_open_door",
        misanswers(lambda _, demands: assign(demands, emergency_brake=1)),
    ),
    "code read high": (
        "limits_overspeed",
        misreads(lambda i: assign(i.code, signal_kmh=i.code.signal_kmh + 4)),
    ),
    "stop code read as slow": (
        "enforces_stop_code",
        misreads(lambda i: assign(i.code, signal_kmh=max(i.code.signal_kmh, 10))),
    ),
    "wrong top speed": ("limits_top_speed", misconfigured(top_speed_ms=30)),
    "absolute stop ignored": (
        "brakes_at_absolute_stop_in_manual",
        misreads(lambda i: assign(i.code, absolute_stop=0)),
    ),
    "door circuit ignored": (
        "brakes_on_open_door",
        misreads(lambda i: assign(i.cab, doors_closed=1)),
    ),
    "lower speed supervised": ("supervises_higher_wheel_speed", misreads(_copy_sensor)),
    "one sensor only": ("brakes_on_failed_sensor_b", misreads(_copy_sensor)),
    "vigilance bypassed": (
        "brakes_without_vigilance",
        misreads(lambda i: assign(i.cab, vigilance=1)),
    ),
    "brake not latched": ("latches_emergency_brake", misreads(lambda i: assign(i.cab, reset=1))),
    "reset on the move": ("ignores_reset_on_the_move", misanswers(_releases_on_any_reset)),
    "reset ignored": ("releases_on_reset_at_rest", misreads(lambda i: assign(i.cab, reset=0))),
    "trips at block joints": ("rides_through_block_joint", misanswers(_trips_on_any_gap)),
    "traction with the brake": (
        "cuts_traction_in_emergency",
        misanswers(lambda i, demands: assign(demands, traction=max(0, i.cab.handle))),
    ),
    "doors open anywhere": (
        "keeps_doors_shut_between_stations",
        misanswers(lambda i, demands: assign(demands, door_enable=i.cab.open_doors)),
    ),
    "markers misread": ("stops_on_the_mark", misreads(_shift_markers)),
    "distant marker trusted": ("keeps_doors_shut_without_near_marker", misanswers(_opens_at_rest)),
    "late marker trusted": (
        "distrusts_marker_heard_late",
        keeps_stale("onboard", "inputs", "marker"),
    ),
    "stale authority accepted": (
        "times_out_authority",
        keeps_stale("onboard", "inputs", "authority"),
    ),
    "authority ignored": (
        "enforces_authority",
        misreads(lambda i: assign(i.code, needs_authority=0)),
    ),
    "authority read long": ("draws_up_short_of_authority", misreads(_lengthen_authority)),
    "starts on any authority": ("waits_for_enough_authority", misreads(_lengthen_authority)),
    "no emergency brake for an authority": (
        "enforces_authority_with_failed_service_brake",
        misanswers(
            lambda _, demands: assign(
                demands, emergency_brake=demands.trip == wires.TRIP_STARTING_UP
            )
        ),
    ),
    "dwell halved": (
        "dwells_with_doors_open",
        misreads(lambda i: assign(i.stop, dwell_s=i.stop.dwell_s / 2)),
    ),
    "hold ignored": ("holds_in_platform", misreads(lambda i: assign(i.cab, hold=0))),
    "skip ignored": ("skips_stop", misreads(lambda i: assign(i.cab, skip=0))),
    "running code ignored": (
        "follows_running_code",
        misreads(lambda i: assign(i.running, running_kmh=80)),
    ),
    "no coasting": ("coasts_when_told", misreads(lambda i: assign(i.running, coast_floor_kmh=0))),
    "harsh brake": ("keeps_jerk_comfortable", misanswers(_full_or_nothing)),
}


def track_misread(**changes):
    """Each change is a function of a signal's true values."""

    def before(track):
        for signal, change in changes.items():
            track[signal] = change(track[signal].astype(int))

    return lambda emulator: wrap(emulator, "encoders", "track", before=before)


def sends(block, message, signal, change):
    def after(units):
        values = units["telegram"][message][signal]
        values[block - 1] = change(values[block - 1])

    return lambda emulator: wrap(emulator, "encoders", "track", after=after)


def code_one_step_high(emulator):
    table = emulator.rack.table
    table.rank_kmh[1 : table.top_rank] = table.rank_kmh[2 : table.top_rank + 1].copy()


def no_overlap(emulator):
    emulator.rack.table.overlap = 0


def no_civil_code(emulator):
    blocks = columns(emulator.rack.blocks).copy()
    blocks["civil_kmh"] = 80
    emulator.rack = emulator.rack._replace(blocks=blocks)


def counts_every_clear_block(emulator):
    packed = np.vectorize(lambda bits: (1 << (int(bits) & 0b11111).bit_count()) - 1)
    track_misread(clear_ahead=packed)(emulator)


ENCODERS = {
    "code one step high": ("shows_code_of_each_rank", code_one_step_high),
    "no overlap": ("keeps_overlap", no_overlap),
    "no civil code": ("shows_civil_code_on_clear_line", no_civil_code),
    "looks past a train": ("obeys_nearest_train", counts_every_clear_block),
    "restriction ignored": ("obeys_restriction", track_misread(restriction_kmh=lambda _: 300)),
    "track circuit ignored": ("reports_occupied", track_misread(circuit_clear=lambda _: 1)),
    "no absolute stop": ("sets_absolute_stop", sends(4, "code", "absolute_stop", lambda _: 0)),
    "wrong number": ("names_its_block", sends(4, "code", "block", lambda n: n + 1)),
    "no downgrade": ("sends_its_downgrade", sends(9, "code", "downgrade_permille", lambda _: 0)),
    "wrong running code": (
        "sends_its_running_code",
        sends(4, "running", "running_kmh", lambda _: 80),
    ),
    "late code": ("drops_code_in_time", answers_late(30)),
    "stale track accepted": ("times_out_track", keeps_stale("encoders", "track")),
    "ignored CRC": ("rejects_bad_crc", ignores_crc),
    "ignored counter": ("rejects_repeated_frame", ignores_counter),
}
