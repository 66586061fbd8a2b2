"""Does each block show no more than the trains ahead of it allow?"""

import math

from hil.monitor.findings import Kind, report
from hil.monitor.state import Monitor
from hil.monitor.warning import CODE_TOLERANCE_KMH
from railmodel.kernel import kernel
from railmodel.records import Table
from railmodel.wires import Telegram


@kernel
def watch_codes(monitor: Monitor, rails: Table[Telegram], now_s: float) -> None:
    """Call whenever a telegram may have changed, and at `status.codes_due_s`.

    A train, or an order, counts against the codes once it has stood for the code change time.
    """
    status, rules, top_rank = monitor.status, monitor.status.rules, len(monitor.rank_kmh) - 1
    status.codes_due_s = math.inf
    clear = top_rank + rules.overlap  # there is nothing beyond the last block
    for index in range(len(monitor.blocks) - 1, -1, -1):
        block, code = monitor.blocks[index], rails[index].code
        if block.buffered:
            clear = top_rank + rules.overlap  # its civil code protects the buffers
        ordered = now_s >= block.ordered_s + rules.code_change_s
        if status.restricted and not ordered:
            status.codes_due_s = min(status.codes_due_s, block.ordered_s + rules.code_change_s)
        open_to_trains = code.valid != 0 and code.block != 0 and not code.absolute_stop
        at_red = rules.lineside and index > 0 and rails[index - 1].code.signal_kmh == 0
        barred = at_red or not open_to_trains
        block.barred_since_s = min(block.barred_since_s, now_s) if barred else math.inf
        if open_to_trains:
            rank = min(max(clear - rules.overlap, 0), top_rank)
            most_kmh = min(block.civil_kmh, block.restricted_kmh if ordered else math.inf)
            excess_kmh = code.signal_kmh - min(monitor.rank_kmh[rank], most_kmh)
            if not excess_kmh <= CODE_TOLERANCE_KMH:
                _find(monitor, index, now_s, Kind.CODE_TOO_HIGH, excess_kmh)
            elif clear < rules.overlap:
                _find(monitor, index, now_s, Kind.ABSOLUTE_STOP_NOT_SHOWN, 0.0)
        clear = _clear_from(monitor, index, clear, block.closed and ordered, now_s)


@kernel
def _clear_from(monitor: Monitor, index: int, beyond: int, closed: bool, now_s: float) -> int:
    """How many blocks count as clear from this one on. Closing-in codes ignore the trains."""
    block, status, rules = monitor.blocks[index], monitor.status, monitor.status.rules
    if closed or rules.closing_in:
        return 0 if closed else beyond + 1
    clear = beyond + 1
    for obstructed, since_s, left in (
        (block.trains > 0, block.occupied_since_s, int(rules.half_overlap and block.half_clear)),
        (block.unrouted, block.unrouted_s, 0),
    ):
        if obstructed and now_s < since_s + rules.code_change_s:
            status.codes_due_s = min(status.codes_due_s, since_s + rules.code_change_s)
        elif obstructed:
            clear = min(clear, left)
    return clear


@kernel
def _find(monitor: Monitor, index: int, now_s: float, kind: Kind, value: float) -> None:
    at = monitor.status.block_at
    at.block, at.t_s, at.x_m = index + 1, now_s, monitor.blocks[index].start_m
    report(monitor.status.ledger, monitor.findings, at, kind, value)
