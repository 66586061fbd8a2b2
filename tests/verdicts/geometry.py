"""A judge of geometry by brute force. It reads the trace and the plan, and nothing of the monitor.

The trace has a row every 0.1 s and names no platform, so each breach has two forms: one that has
surely happened, and a wider one that may have.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from trackside.railway import direction_layouts

SAMPLE_S = 0.1
DOUBT_M = 0.5
KINDS = ("collision", "two_trains_in_block", "passed_absolute_stop", "overspeed", "roll_back")


class Breach(NamedTuple):
    kind: str
    train: int
    t_s: float
    sure: bool


class Way(NamedTuple):
    """One direction, with positions that grow along it."""

    joints_m: np.ndarray
    in_junction: list  # by block: whether it is a junction's platform, which has two tracks
    limits: list


def ways_of(layout):
    plan = layout.source
    stations = [plan.line.stations, plan.line.stations[::-1]]
    ways = []
    for own, stops in zip(direction_layouts(layout), stations, strict=False):
        blocks = [block for block in own.blocks if block.leg < len(plan.legs)]
        junctions_m = [x for x, s in zip(own.plan.line.stops_m, stops, strict=True) if s.junction]
        in_junction = [any(b.start_m < x < b.end_m for x in junctions_m) for b in blocks]
        joints_m = np.array([blocks[0].start_m, *(block.end_m for block in blocks)])
        ways.append(Way(joints_m, in_junction, own.plan.line.limit_spans()))
    return ways


class Train:
    def __init__(self, rows, outbound_blocks):
        self.t_s, self.v_kmh = rows["t_s"], rows["v_ms"] * 3.6
        self.way = (rows["block"] > outbound_blocks).astype(int)
        self.blocks = (rows["block"] - 1 - self.way * outbound_blocks).astype(int)  # along its way
        self.head_m = np.where(self.way, -rows["x_m"], rows["x_m"])
        self.row_at = {round(t_s / SAMPLE_S): row for row, t_s in enumerate(self.t_s)}

    def stood_s(self, row, since_m):
        """Its longest stand since it passed a place on this trip."""
        longest = run = 0
        while row >= 0 and self.head_m[row] >= since_m and self.way[row] == self.way[row - 1]:
            run = run + 1 if self.v_kmh[row] == 0 else 0
            longest, row = max(longest, run), row - 1
        return longest * SAMPLE_S


class Judge:
    """`on_sight` are the trains that were both authorised and driven in restricted mode."""

    def __init__(self, layout, trace, on_sight=()):
        self.ways, self.on_sight = ways_of(layout), on_sight
        self.length_m, self.signalling = layout.plan.train.length_m, layout.plan.signalling
        outbound = len(self.ways[0].in_junction)
        numbers = np.unique(trace["train"]).tolist()
        self.trains = {n: Train(trace[trace["train"] == n], outbound) for n in numbers}

    def breaches(self):
        for number, train in self.trains.items():
            yield from self.alone(number, train)
        for (number, train), (_, other) in permutations(self.trains.items(), 2):
            yield from self.collisions(number, train, other)
            yield from self.entries(number, train, other)

    def alone(self, number, train):
        limit_kmh = {sure: np.full(len(train.t_s), np.inf) for sure in (True, False)}
        for index, way in enumerate(self.ways):
            for from_m, to_m, kmh in way.limits:
                for sure, more_m in (True, -DOUBT_M), (False, 3):
                    under = train.head_m + more_m >= from_m
                    under &= (train.head_m - self.length_m - more_m < to_m) & (train.way == index)
                    limit_kmh[sure][under] = np.minimum(limit_kmh[sure][under], kmh)
        back_m = np.zeros(len(train.t_s))
        for trip in np.split(np.arange(len(back_m)), np.flatnonzero(np.diff(train.way)) + 1):
            back_m[trip] = np.maximum.accumulate(train.head_m[trip]) - train.head_m[trip]
        for kind, sure, rows in [
            ("overspeed", True, abs(train.v_kmh) > limit_kmh[True] + 0.51),
            ("overspeed", False, abs(train.v_kmh) > limit_kmh[False]),
            ("roll_back", True, (back_m > 2.05) & (train.v_kmh < 0)),
            ("roll_back", False, back_m > 1.5),
        ]:
            yield from (Breach(kind, number, t_s, sure) for t_s in train.t_s[rows])

    def collisions(self, number, train, other):
        _, rows, theirs = np.intersect1d(train.t_s, other.t_s, return_indices=True)
        gaps_m = other.head_m[theirs] - self.length_m - train.head_m[rows]
        near = (train.way[rows] == other.way[theirs]) & (gaps_m < 3) & (gaps_m > -self.length_m)
        for row, gap_m in zip(rows[near], gaps_m[near], strict=True):
            way = self.ways[train.way[row]]
            ends = self.block(way, train.head_m[row]), self.block(way, train.head_m[row] + gap_m)
            # A platform's overrun lies beside the line beyond, and belongs to the platform's block.
            in_overrun = any(way.in_junction[train.blocks[row] :][:1])
            one_track = not (in_overrun or any(way.in_junction[block] for block in ends))
            yield Breach("collision", number, train.t_s[row], gap_m < -DOUBT_M and one_track)

    def entries(self, number, train, other):
        """What the other train was doing each time that this one's head crossed a joint."""
        system, overlap = self.signalling.system, self.signalling.overlap
        blocks = np.array(
            [self.block(self.ways[w], x) for w, x in zip(train.way, train.head_m, strict=True)]
        )
        entered = (np.diff(blocks) == 1) & (np.diff(train.way) == 0) & (system != "closing-in")
        for row in np.flatnonzero(entered) + 1:
            way, block = self.ways[train.way[row]], blocks[row]
            theirs = other.row_at.get(round(train.t_s[row] / SAMPLE_S))
            if theirs is None or other.way[theirs] != train.way[row]:
                continue
            waited = system == "lineside" and train.stood_s(row, way.joints_m[block - 1]) > 58
            slow = train.v_kmh[row] < (31 if number in self.on_sight else 18 * waited)
            for ahead in range(block, min(block + overlap + 1, len(way.in_junction))):
                from_m, to_m = way.joints_m[ahead : ahead + 2]
                if ahead > block and system == "half-overlap":
                    to_m = (from_m + to_m) / 2
                head_m = other.head_m[theirs]
                within_m = min(head_m - from_m, to_m - (head_m - self.length_m))
                sure = within_m > 3 and not (slow or way.in_junction[ahead])
                if within_m > -3:
                    yield Breach("passed_absolute_stop", number, train.t_s[row], sure)
                if within_m > -3 and ahead == block:  # beyond a loop it may be on the overrun
                    on_the_line = block == 1 or not way.in_junction[block - 1]
                    yield Breach(
                        "two_trains_in_block", number, train.t_s[row], sure and on_the_line
                    )
                if way.in_junction[ahead]:
                    break

    @staticmethod
    def block(way, x_m):
        return min(
            max(np.searchsorted(way.joints_m, x_m, "right") - 1, 0), len(way.in_junction) - 1
        )
