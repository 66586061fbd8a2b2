"""Checks that each block shows no higher code than the trains ahead of it allow."""

import math

from hil.monitor.findings import ViolationKind, report
from hil.monitor.state import Monitor
from hil.monitor.warning import CODE_TOLERANCE_KMH
from railmodel.kernel import kernel
from railmodel.records import Table
from railmodel.wires import Telegram

_AGAIN_AFTER_S = 0.1


@kernel
def note_telegram(monitor: Monitor, index: int, now_s: float) -> None:
    """Schedules a block's check. Call it whenever the code in its rails may have changed.

    A lineside signal stands at the start of the next block, so that one is judged again too.
    """
    judge_at(monitor, min(index + 1, len(monitor.blocks) - 1), now_s)


@kernel
def judge_at(monitor: Monitor, index: int, time_s: float) -> None:
    monitor.codes_due_s[index] = min(monitor.codes_due_s[index], time_s)
    monitor.status.codes_due_s = min(monitor.status.codes_due_s, time_s)


@kernel
def watch_codes(monitor: Monitor, rails: Table[Telegram], now_s: float) -> None:
    """Judge each block that is due, and all those in rear whose codes can depend on it.

    A train, or an order, counts against the codes once it has stood for the code change time.
    """
    status, due_s = monitor.status, monitor.codes_due_s
    if now_s < status.codes_due_s:
        return
    status.codes_due_s = math.inf
    clear, down_to = 0, len(due_s) + 1
    for index in range(len(due_s) - 1, -1, -1):
        if now_s >= due_s[index]:
            due_s[index] = math.inf
            clear = clear if index + 1 >= down_to else _clear_beyond(monitor, index, now_s)
            down_to = index - _reach(monitor)
        if index >= down_to:
            clear = _reach(monitor) if monitor.blocks[index].buffered else clear
            _judge(monitor, rails, index, clear, now_s)
            clear = _clear_from(monitor, index, clear, now_s)
        if due_s[index] < status.codes_due_s:
            status.codes_due_s = due_s[index]


@kernel
def _judge(monitor: Monitor, rails: Table[Telegram], index: int, clear: int, now_s: float) -> None:
    block, code, rules = monitor.blocks[index], rails[index].code, monitor.status.rules
    open_to_trains = code.valid != 0 and code.block != 0 and not code.absolute_stop
    at_red = monitor.system.lineside_signals and index > 0 and rails[index - 1].code.signal_kmh == 0
    barred = at_red or not open_to_trains
    block.barred_since_s = min(block.barred_since_s, now_s) if barred else math.inf
    most_kmh = block.civil_kmh
    if block.restricted_kmh < most_kmh and _is_overdue(monitor, index, block.ordered_s, now_s):
        most_kmh = block.restricted_kmh
    if open_to_trains:
        rank = min(max(clear - rules.overlap, 0), len(monitor.rank_kmh) - 1)
        excess_kmh = code.signal_kmh - min(monitor.rank_kmh[rank], most_kmh)
        if not excess_kmh <= CODE_TOLERANCE_KMH:
            _report_code(monitor, index, now_s, ViolationKind.CODE_TOO_HIGH, excess_kmh)
        elif clear < rules.overlap:
            _report_code(monitor, index, now_s, ViolationKind.ABSOLUTE_STOP_NOT_SHOWN, 0.0)


@kernel
def _reach(monitor: Monitor) -> int:
    """How many clear blocks the top code needs."""
    return len(monitor.rank_kmh) - 1 + monitor.status.rules.overlap


@kernel
def _clear_beyond(monitor: Monitor, index: int, now_s: float) -> int:
    """Counts the clear blocks ahead, up to the last block or a platform with buffer protection."""
    clear = reach = _reach(monitor)
    for ahead in range(min(index + reach, len(monitor.blocks) - 1), index, -1):
        beyond = reach if monitor.blocks[ahead].buffered else clear
        clear = _clear_from(monitor, ahead, beyond, now_s)
    return clear


@kernel
def _clear_from(monitor: Monitor, index: int, beyond: int, now_s: float) -> int:
    """How many blocks count as clear from this one on. Moving-block codes ignore the trains."""
    block = monitor.blocks[index]
    if block.closed and _is_overdue(monitor, index, block.ordered_s, now_s):
        return 0
    if monitor.system.moving_block:
        return beyond + 1
    if block.unrouted and _is_overdue(monitor, index, block.unrouted_s, now_s):
        return 0
    if block.trains > 0 and _is_overdue(monitor, index, block.occupied_since_s, now_s):
        return int(monitor.system.half_overlap and block.half_clear)
    return beyond + 1


@kernel
def _is_overdue(monitor: Monitor, index: int, since_s: float, now_s: float) -> bool:
    """Whether the codes have had their time to follow. If not, the block is judged again then."""
    counts_from_s = since_s + monitor.status.rules.code_change_s
    if now_s < counts_from_s:
        judge_at(monitor, index, counts_from_s)
    return now_s >= counts_from_s


@kernel
def _report_code(
    monitor: Monitor, index: int, now_s: float, kind: ViolationKind, value: float
) -> None:
    """Reports a wrong code, and schedules another check so the finding lasts as long as it does."""
    judge_at(monitor, index, now_s + _AGAIN_AFTER_S)
    at = monitor.status.block_at
    at.block, at.t_s, at.x_m = index + 1, now_s, monitor.blocks[index].start_m
    report(monitor.status.ledger, monitor.findings, at, kind, value)
