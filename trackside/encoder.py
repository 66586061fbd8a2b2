"""The encoder of one block: from occupancy to the telegram in its rails."""

from railmodel.kernel import kernel
from railmodel.profile import announced_downgrade
from railmodel.wires import Running, Telegram, Track
from trackside.blocks import Block
from trackside.signalling import CodeTable


@kernel
def step_encoder(block: Block, table: CodeTable, track: Track, telegram: Telegram) -> None:
    """Work out a block's telegram. A change of `track` is answered in the same step (ENC-7).

    Without a valid `track`, the block reports itself occupied and shows absolute stop (ENC-5).
    """
    clear = _clear_blocks(track, table.top_rank + table.overlap)
    rank = max(0, clear - table.overlap)  # ENC-1

    code = telegram.code
    code.valid = 1
    code.block = block.number  # ENC-6
    code.signal_kmh = min(table.rank_kmh[rank], block.civil_kmh, track.restriction_kmh)  # ENC-2
    code.absolute_stop = clear < table.overlap or not track.valid  # ENC-3
    code.downgrade_permille = announced_downgrade(block.downgrade_permille)  # ENC-6
    code.occupied = not (track.valid and track.circuit_clear)  # ENC-4
    describe_running(block, telegram.running)


@kernel
def describe_running(block: Block, running: Running) -> None:
    """Fill in the half of the telegram that is for ATO, from the block's own figures (ENC-6)."""
    running.valid = 1
    running.running_kmh = block.running_kmh
    running.coast_from_m = block.coast_from_m
    running.coast_floor_kmh = block.coast_floor_kmh


@kernel
def _clear_blocks(track: Track, enough: int) -> int:
    """How many blocks in a row are clear ahead, up to `enough`; none if `track` is silent."""
    reports = int(track.clear_ahead) if track.valid else 0
    clear = 0
    while clear < enough and reports >> clear & 1:
        clear += 1
    return clear
