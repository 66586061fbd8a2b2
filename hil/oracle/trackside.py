"""The checkers of encoders and points controllers. Their answers follow from their inputs alone."""

import math
from typing import Annotated

from hil.oracle.ledger import Ledger, Wrong, blame, check, lasted, open_tick
from hil.oracle.requirements import Req, bit, when
from railmodel.kernel import kernel
from railmodel.records import Floats, Ints, Record, Table
from railmodel.wires import (
    LOOK_AHEAD_BLOCKS,
    EncoderWires,
    PointsCall,
    PointsState,
    PointsWires,
    Running,
    Telegram,
    Track,
)

_MERELY_LATE_S = 2.0  # an answer that comes right within this was late, and not wrong


class Answer(Record):
    """One output. While the unit may still be answering a change, it may lie in a range."""

    due: float
    least: float
    most: float
    steady_s: float
    wrong_s: float


class WatchedEncoder(Record):
    ledger: Ledger
    answer_s: float
    overlap: int
    top_rank: int
    rank_kmh: Annotated[Floats, LOOK_AHEAD_BLOCKS + 1]
    civil_kmh: float
    own: Telegram  # the figures that it is commissioned with
    precision: Telegram  # on its link: a signal's worst rounding, a message's cycle; else inf
    watched_s: float
    ever_told: bool
    signal: Answer
    absolute_stop: Answer
    occupied: Answer


class Lie(Record):
    detection: Answer
    drive: Answer


class WatchedPoints(Record):
    ledger: Ledger
    answer_s: float
    cycle_s: float
    watched_s: float
    normal: Lie
    reverse: Lie


@kernel
def watch_encoders(
    watched: Table[WatchedEncoder],
    wires: Table[Table[EncoderWires]],
    threats: Ints,
    times_s: Floats,
) -> None:
    """Judge every encoder at each of `times_s`. `wires` and `threats` go by tick, then by block."""
    for row in range(len(times_s)):
        for index in range(len(watched)):
            unit, now = watched[index], wires[row][index]
            open_tick(unit.ledger, times_s[row], unit.answer_s, threats[row * len(watched) + index])
            unit.watched_s += unit.ledger.time.dt_s
            _enc_1_to_5(unit, now.track, now.telegram)
            _enc_6(unit, now.telegram)


@kernel
def watch_points(
    watched: Table[WatchedPoints], wires: Table[Table[PointsWires]], threats: Ints, times_s: Floats
) -> None:
    """Judge every points controller at each of `times_s`, as `watch_encoders` does encoders."""
    for row in range(len(times_s)):
        for index in range(len(watched)):
            unit, now = watched[index], wires[row][index]
            open_tick(unit.ledger, times_s[row], unit.answer_s, threats[row * len(watched) + index])
            unit.watched_s += unit.ledger.time.dt_s
            due_s = 2 * unit.cycle_s + unit.ledger.time.grace_s
            if unit.watched_s > due_s and not now.state.valid:
                blame(unit.ledger, Req.PTS_4, 0, Wrong.SILENT, 0.0)
            _pts_1_to_4(unit, now.call, now.state)


@kernel
def _pts_1_to_4(unit: WatchedPoints, call: PointsCall, state: PointsState) -> None:
    ledger, heard = unit.ledger, call.valid != 0
    both_made = when(call.contact_normal != 0 and call.contact_reverse != 0, Req.PTS_1)
    also = both_made if heard else bit(Req.PTS_4) | bit(Req.RX_6)
    for reverse, lie, detected, driven in (
        (0.0, unit.normal, state.detected_normal, state.drive_normal),
        (1.0, unit.reverse, state.detected_reverse, state.drive_reverse),
    ):
        called = heard and call.reverse == reverse
        lies = call.contact_reverse == reverse and call.contact_normal != reverse
        _expect(lie.detection, 1.0 * (called and lies), ledger)
        _expect(lie.drive, 1.0 * (called and not lies and call.may_move != 0), ledger)
        if state.valid:
            _compare(lie.detection, detected, 0.0, 0.0, ledger, Req.PTS_2, also, Wrong.DETECTION)
            _compare(lie.drive, driven, 0.0, 0.0, ledger, Req.PTS_3, also, Wrong.DRIVE)


@kernel
def _enc_1_to_5(unit: WatchedEncoder, track: Track, telegram: Telegram) -> None:
    ledger, code, precision = unit.ledger, telegram.code, unit.precision.code
    heard = track.valid != 0
    clear = _clear_in_a_row(int(track.clear_ahead))
    rank_kmh = unit.rank_kmh[min(max(clear - unit.overlap, 0), unit.top_rank)]
    limit_kmh = min(unit.civil_kmh, track.restriction_kmh)
    _expect(unit.signal, min(rank_kmh, limit_kmh) * heard, ledger)
    _expect(unit.absolute_stop, 1.0 * (clear < unit.overlap or not heard), ledger)
    _expect(unit.occupied, 1.0 * (track.circuit_clear == 0 or not heard), ledger)
    if not code.valid:
        return

    also = when(not heard, Req.ENC_5) | when(unit.ever_told and not heard, Req.RX_6)
    unit.ever_told = unit.ever_told or heard
    shaping = also | when(heard and track.circuit_clear == 0, Req.ENC_4)
    req = Req.ENC_1 if rank_kmh <= limit_kmh else Req.ENC_2
    error_kmh, off_kmh = precision.signal_kmh, abs(code.signal_kmh - unit.signal.due)
    misrounded = heard and code.signal_kmh > 0 and off_kmh < 3 * error_kmh
    rounding = shaping | when(misrounded, Req.TX_4)
    _compare(unit.signal, code.signal_kmh, 0.0, error_kmh, ledger, req, rounding, Wrong.SIGNAL_CODE)
    stop, error = code.absolute_stop, _flag_error(precision.absolute_stop)
    _compare(unit.absolute_stop, stop, 1.0, error, ledger, Req.ENC_3, shaping, Wrong.ABSOLUTE_STOP)
    error = _flag_error(precision.occupied)
    _compare(unit.occupied, code.occupied, 1.0, error, ledger, Req.ENC_4, also, Wrong.OCCUPIED)


@kernel
def _enc_6(unit: WatchedEncoder, telegram: Telegram) -> None:
    """ENC-6: check that both messages come from power-up on, with the block's own figures."""
    ledger, own, precision, code = unit.ledger, unit.own, unit.precision, telegram.code
    waited_s = unit.watched_s - ledger.time.grace_s
    if waited_s > 2 * precision.code.valid and not code.valid:
        blame(ledger, Req.ENC_6, 0, Wrong.SILENT, 0.0)
    if waited_s > 2 * precision.running.valid and not telegram.running.valid:
        blame(ledger, Req.ENC_6, 0, Wrong.SILENT, 0.0)
    if code.valid:
        named = code.block == own.code.block or precision.code.block == math.inf
        check(ledger, Req.ENC_6, 0, named, Wrong.BLOCK_NUMBER, code.block)
        over = code.downgrade_permille - own.code.downgrade_permille
        error = precision.code.downgrade_permille
        rounded_up = error == math.inf or -1e-6 <= over <= error
        check(ledger, Req.ENC_6, 0, rounded_up, Wrong.DOWNGRADE, code.downgrade_permille)
    if telegram.running.valid:
        right = _is_near(telegram.running, own.running, precision.running)
        check(ledger, Req.ENC_6, 0, right, Wrong.RUNNING_CODE, telegram.running.running_kmh)


@kernel
def _is_near(sent: Running, own: Running, precision: Running) -> bool:
    return (
        abs(sent.running_kmh - own.running_kmh) <= precision.running_kmh + 1e-6
        and abs(sent.coast_from_m - own.coast_from_m) <= precision.coast_from_m + 1e-6
        and abs(sent.coast_floor_kmh - own.coast_floor_kmh) <= precision.coast_floor_kmh + 1e-6
    )


@kernel
def _flag_error(precision: float) -> float:
    return 0.0 if precision < math.inf else precision


@kernel
def _clear_in_a_row(reports: int) -> int:
    for block in range(LOOK_AHEAD_BLOCKS):
        if not reports & 1 << block:
            return block
    return LOOK_AHEAD_BLOCKS


@kernel
def _expect(answer: Answer, due: float, ledger: Ledger) -> None:
    time = ledger.time
    answer.steady_s = lasted(answer.steady_s, True, time) if due == answer.due else time.dt_s
    answer.due, answer.least, answer.most = due, min(answer.least, due), max(answer.most, due)
    if answer.steady_s >= time.grace_s:
        answer.least = answer.most = due


@kernel
def _compare(
    answer: Answer,
    sent: float,
    safe: float,
    error: float,
    ledger: Ledger,
    req: Req,
    also: int,
    wrong: Wrong,
) -> None:
    """Check one output. A unit may see a time-out, and go safe, a little before the oracle."""
    time = ledger.time
    timely = req if req == Req.PTS_2 or req == Req.PTS_3 else Req.ENC_7
    right = answer.least - error - 1e-6 <= sent <= answer.most + error + 1e-6
    if right and answer.wrong_s > 0 and time.grace_s <= answer.steady_s < _MERELY_LATE_S:
        blame(ledger, timely, bit(Req.TX_2), Wrong.LATE, answer.steady_s - time.dt_s)
    elif right and answer.steady_s < time.grace_s and abs(sent - answer.due) <= error + 1e-6:
        ledger.tested |= (bit(timely) | bit(Req.TX_2)) * (answer.least < answer.most)
    answer.wrong_s = lasted(answer.wrong_s, not right, time)
    early = sent == safe and answer.steady_s > answer.wrong_s + time.grace_s
    if error < math.inf and (answer.steady_s >= time.grace_s or not right):
        check(ledger, req, also, right or (early and answer.wrong_s < time.early_s), wrong, sent)
