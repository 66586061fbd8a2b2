"""The encoder of one block: from occupancy to the telegram in its rails."""

from railmodel.kernel import kernel
from railmodel.profile import announced_downgrade
from railmodel.wires import Running, Telegram, Track
from trackside.blocks import Block
from trackside.signalling import CodeTable


@kernel
def step_encoder(block: Block, table: CodeTable, track: Track, telegram: Telegram) -> None:
    """With no valid input, the block reports itself occupied and shows absolute stop."""
    clear = _clear_blocks(track, table.top_rank + table.overlap)
    rank = max(0, clear - table.overlap)

    code = telegram.code
    code.valid = 1
    code.block = block.number
    code.signal_kmh = min(table.rank_kmh[rank], block.civil_kmh, track.restriction_kmh)
    code.absolute_stop = clear < table.overlap or not track.valid
    code.downgrade_permille = announced_downgrade(block.downgrade_permille)
    code.occupied = not (track.valid and track.circuit_clear)
    describe_running(block, telegram.running)


@kernel
def describe_running(block: Block, running: Running) -> None:
    running.valid = 1
    running.running_kmh = block.running_kmh
    running.coast_from_m = block.coast_from_m
    running.coast_floor_kmh = block.coast_floor_kmh


@kernel
def _clear_blocks(track: Track, enough: int) -> int:
    """How many blocks in a row are clear ahead."""
    reports = int(track.clear_ahead) if track.valid else 0
    clear = 0
    while clear < enough and reports >> clear & 1:
        clear += 1
    return clear
