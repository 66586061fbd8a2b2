"""Compiled packing and checking of the native frames, driven by tables made from the DBC.

A frame is eight bytes, held here as one little-endian integer: CRC, counter, then 40 bits of
signals. The protection is AUTOSAR E2E profile 5.
"""

import binascii
import math

import numpy as np

from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record, Table
from railmodel.units import TIME_TOLERANCE_S

MOST_LOST_FRAMES = 15  # a longer jump of the counter is not loss, but another sender or a replay
_CRC_TABLE = np.array([binascii.crc_hqx(bytes([byte]), 0) for byte in range(256)], np.int64)


class PackedSignal(Record):
    """Where one signal lies in a frame, and on the wires."""

    slot: int  # counted from its message's `valid`
    start: int
    mask: int
    signed: bool
    steps_per_unit: float
    lowest: int
    highest: int
    safe: float


class PackedMessage(Record):
    """One message of one unit, in one direction."""

    frame_id: int
    data_id: int
    slot: int  # of the message's `valid`
    first_field: int
    end_field: int
    on_change_mask: int
    cycle_s: float
    timeout_s: float
    due_s: float  # sending: of the next frame; receiving: of the time-out
    says_twice: bool  # its first frame, for a unit that remembers the counter of an earlier run
    counter: int
    last_signals: int
    frames: int
    bad_crc: int
    bad_counter: int
    bad_value: int
    timeouts: int


@kernel
def next_due_s(due_s: float, cycle_s: float, now_s: float) -> float:
    """When the next frame is due: a whole number of cycles on, so that it keeps its phase.

    It is rounded to a nanosecond, or hours of sums would drift off the ticks and lose frames.
    """
    cycles = math.floor((max(0.0, now_s - due_s) + TIME_TOLERANCE_S) / cycle_s) + 1
    return math.floor((due_s + cycles * cycle_s) * 1e9 + 0.5) / 1e9


@kernel
def frame_crc(payload: int, data_id: int) -> int:
    """CRC-16/CCITT-FALSE over bytes 2 to 7, then the data ID, low byte first."""
    crc, covered = 0xFFFF, (payload >> 16 & 0xFFFF_FFFF_FFFF) | data_id << 48
    for shift in range(0, 64, 8):
        crc = (crc << 8 & 0xFFFF) ^ _CRC_TABLE[(crc >> 8 ^ covered >> shift) & 0xFF]
    return crc


@kernel
def pack_due(
    messages: Table[PackedMessage],
    fields: Table[PackedSignal],
    values: Floats,
    out: Ints,
    now_s: float,
) -> int:
    """Write (identifier, payload) pairs for all that is due or has changed. Returns how many.

    A message that is not valid is not sent.
    """
    count = 0
    for message in messages:
        due = now_s >= message.due_s - TIME_TOLERANCE_S  # TX-1
        again = message.says_twice and message.frames == 1
        if not values[message.slot] or not (due or again or message.on_change_mask):
            continue
        signals = _pack_signals(message, fields, values)
        changed = (signals ^ message.last_signals) & message.on_change_mask  # TX-2
        if not (due or again or changed):
            continue
        if due:
            message.due_s = next_due_s(message.due_s, message.cycle_s, now_s)
        payload = signals | message.counter << 16
        out[2 * count] = message.frame_id
        out[2 * count + 1] = payload | frame_crc(payload, message.data_id)
        message.counter = (message.counter + 1) & 0xFF  # TX-3
        message.last_signals = signals
        message.frames += 1
        count += 1
    return count


@kernel
def unpack(
    messages: Table[PackedMessage],
    fields: Table[PackedSignal],
    values: Floats,
    frames: Ints,
    now_s: float,
) -> int:
    """Take in (message index, payload) pairs. Returns how many messages then timed out."""
    for pair in range(0, len(frames), 2):
        message, payload = messages[frames[pair]], frames[pair + 1]
        if _is_sound(message, fields, values[message.slot] != 0, payload):
            for index in range(message.first_field, message.end_field):
                field = fields[index]
                values[message.slot + field.slot] = _raw(field, payload) / field.steps_per_unit
            values[message.slot] = 1
            message.due_s = now_s + message.timeout_s
            message.frames += 1

    expired = 0
    for message in messages:
        if values[message.slot] and now_s >= message.due_s - TIME_TOLERANCE_S:
            fail_safe(message, fields, values)  # RX-6
            message.timeouts += 1
            expired += 1
    return expired


@kernel
def fail_safe(message: PackedMessage, fields: Table[PackedSignal], values: Floats) -> None:
    values[message.slot] = 0
    for index in range(message.first_field, message.end_field):
        values[message.slot + fields[index].slot] = fields[index].safe


@kernel
def _is_sound(
    message: PackedMessage, fields: Table[PackedSignal], alive: bool, payload: int
) -> bool:
    """Whether to accept a frame. After a time-out it takes two in sequence, so no stray will do."""
    if payload & 0xFFFF != frame_crc(payload, message.data_id):  # RX-2
        message.bad_crc += 1
        return False
    counter = payload >> 16 & 0xFF
    in_sequence = 1 <= (counter - message.counter) & 0xFF <= MOST_LOST_FRAMES + 1
    if in_sequence or not alive:  # RX-4
        message.counter = counter
    if not in_sequence and message.frames > 0:  # RX-3
        message.bad_counter += 1
        return False
    for index in range(message.first_field, message.end_field):  # RX-5
        if not fields[index].lowest <= _raw(fields[index], payload) <= fields[index].highest:
            message.bad_value += 1
            return False
    return True


@kernel
def _raw(field: PackedSignal, payload: int) -> int:
    raw = payload >> field.start & field.mask
    return raw - field.mask - 1 if field.signed and raw > field.mask >> 1 else raw


@kernel
def _pack_signals(message: PackedMessage, fields: Table[PackedSignal], values: Floats) -> int:
    """Pack a message's signals. A value out of range is clipped, and NaN becomes the safe one."""
    signals = 0
    for index in range(message.first_field, message.end_field):
        field = fields[index]
        value = values[message.slot + field.slot]
        steps = (field.safe if math.isnan(value) else value) * field.steps_per_unit
        raw = math.floor(min(max(steps, field.lowest), field.highest) + 0.5)  # TX-4
        signals |= (raw & field.mask) << field.start
    return signals
