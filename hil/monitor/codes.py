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
        ordered = now_s >= block.ordered_s + rules.code_change_s
        if status.restricted and not ordered:
            status.codes_due_s = min(status.codes_due_s, block.ordered_s + rules.code_change_s)
        if code.valid and code.block and not code.absolute_stop:
            block.barred_since_s = math.inf
            rank = min(max(clear - rules.overlap, 0), top_rank)
            most_kmh = min(block.civil_kmh, block.restricted_kmh if ordered else math.inf)
            excess_kmh = code.signal_kmh - min(monitor.rank_kmh[rank], most_kmh)
            if not excess_kmh <= CODE_TOLERANCE_KMH:
                _find(monitor, index, now_s, Kind.CODE_TOO_HIGH, excess_kmh)
            elif clear < rules.overlap:
                _find(monitor, index, now_s, Kind.ABSOLUTE_STOP_NOT_SHOWN, 0.0)
        else:
            block.barred_since_s = min(block.barred_since_s, now_s)

        counts_from_s = block.occupied_since_s + rules.code_change_s
        if block.trains > 0 and now_s < counts_from_s:
            status.codes_due_s = min(status.codes_due_s, counts_from_s)
        blocked = (block.trains > 0 and now_s >= counts_from_s) or (block.closed and ordered)
        clear = 0 if blocked else clear + 1


@kernel
def _find(monitor: Monitor, index: int, now_s: float, kind: Kind, value: float) -> None:
    at = monitor.status.block_at
    at.block, at.t_s, at.x_m = index + 1, now_s, monitor.blocks[index].start_m
    report(monitor.status.ledger, monitor.findings, at, kind, value)
