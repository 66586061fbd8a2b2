"""Trains that follow one another on a plan: the codes between them, and how a delay spreads."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from raildesign.evaluate import Evaluation
from railmodel.errors import InputError
from railmodel.records import columns
from trackside.signalling import blocks_needed


def codes_behind(evaluation: Evaluation, index: int) -> Iterator[tuple[float, float, float]]:
    """(from_s, to_s, km/h) for each code under its running code that a train leaves in a block."""
    layout, passages = evaluation.layout, evaluation.passages
    if not layout.plan.signalling.rules.frees_whole_blocks:
        system = layout.plan.signalling.system
        cause = f"codes are drawn for whole blocks, not for {system}; see `railhil headway`"
        raise InputError.at("signalling.system", cause)
    table, change_s = layout.table, layout.plan.signalling.code_change_s
    from_s, running_kmh = passages[index].head_in_s, layout.blocks[index].running_kmh
    for clear in range(table.overlap + 1, blocks_needed(table, running_kmh) + 1):
        to_s = passages[min(index + clear, len(passages) - 1)].tail_out_s + change_s
        yield from_s, to_s, float(table.rank_kmh[clear - 1 - table.overlap])
        from_s = to_s


def blocking_table(evaluation: Evaluation, headway_s: float) -> list[dict[str, Any]]:
    """For each block, the headway that it needs and what a planned headway leaves to spare."""
    return [
        {
            "block": int(block.number),
            "from_m": float(block.start_m),
            "to_m": float(block.end_m),
            "running_code_kmh": float(block.running_kmh),
            "head_in_s": float(passage.head_in_s),
            "tail_out_s": float(passage.tail_out_s),
            "headway_s": blocking_s,
            "spare_s": headway_s - blocking_s,
        }
        for block, passage, blocking_s in zip(
            evaluation.layout.blocks, evaluation.passages, evaluation.blocking_s, strict=True
        )
    ]


def spread_delay(
    evaluation: Evaluation, headway_s: float, trains: int, station: int, delay_s: float
) -> list[float]:
    """Each train's delay at the end of the line, when the first is held at `station`.

    A train enters a block only once it would get its running code there, and never makes time up.
    Where one block governs, each train is late by the one before's delay less the headway's margin.
    """
    head_in_s = columns(evaluation.passages)["head_in_s"]
    blocking_s = np.array(evaluation.blocking_s)
    cleared_s = head_in_s + blocking_s - evaluation.layout.plan.signalling.response_s
    leader_block = np.searchsorted(head_in_s, cleared_s, side="right") - 1
    last = sum(block.leg < len(evaluation.legs) for block in evaluation.layout.blocks) - 1

    delays_s = [delay_s]
    cleared_late_s = np.where(cleared_s > evaluation.legs[station].departed_s, delay_s, 0.0)
    for _ in range(1, trains):
        late_s = np.maximum.accumulate(np.maximum(cleared_late_s + blocking_s - headway_s, 0))
        delays_s.append(float(late_s[last]))
        cleared_late_s = late_s[leader_block]
    return delays_s
