"""The shunt test: occupy each track circuit in turn, and note what every block then does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.events import Event
from hil.links.benchfile import BenchFile
from hil.verify.installation import Finding
from hil.verify.routes import RouteReading, route_test
from railmodel.records import columns
from trackside.layout import Layout

GRACE_S = 1.5  # beyond the code change time, to tell a late code from a wrong one
_SETTLING_S = 3.0  # beyond the bench's own, for a real encoder's slowest message


@dataclass(frozen=True)
class ShuntReading:
    """The state of every block, once the line has settled after a shunt or its removal."""

    shunted: int | None  # a block's number
    rails: NDArray[Any]  # `Telegram` records
    reports_clear: NDArray[np.bool_]
    settled_s: NDArray[np.float64]  # when each block's code or report last changed
    routed: bool  # whether every junction had been asked for a route into a platform
    half: bool  # whether only the second half of the block was shunted


@dataclass(frozen=True)
class Evidence:
    readings: list[ShuntReading]
    routes: list[RouteReading]
    time_outs: list[Finding]
    authority_falls: list[int]  # by block: the downgrade, in ‰, that an authority there tells of

    @property
    def clear_line(self) -> ShuntReading:
        return next(reading for reading in self.readings if reading.routed)


@contextmanager
def empty_line(
    layout: Layout,
    file: BenchFile | None = None,
    link: str = "direct",
    tell: Callable[[str], None] = lambda _: None,
) -> Iterator[Bench]:
    """A bench with no trains. The file's onboard units are left out, but none of its encoders."""
    with Bench(layout, []) as bench:
        attach(bench, file, link, spare=True, tell=tell)
        yield bench


def shunt_test(bench: Bench, progress: Callable[[int], None] = lambda _: None) -> Evidence:
    """Reads the clear line, then each shunt and its removal. A bench fault ends the test."""
    events = list[Event]()
    bench.on_event.append(events.append)
    bench.advance_to(_SETTLING_S)
    readings = [_read(bench, None, routed=False)] if bench.layout.junctions else []
    routes = route_test(bench)
    readings.append(_read(bench, None))
    for index in range(len(bench.layout.blocks)):
        if bench.faults:
            break
        progress(index + 1)
        bench.plant.shunt(index)
        readings.append(_read(bench, index + 1))
        if bench.layout.plan.signalling.rules.half_overlap:
            bench.plant.shunt(index, 0, second_half=True)
            readings.append(_read(bench, index + 1, half=True))
        bench.plant.unshunt(index)
        readings.append(_read(bench, None))
    time_outs = [Finding(e.block, e.message) for e in events if e.kind == "time_out"]
    falls = np.ceil(columns(bench.plant.wayside.states)["fall_ahead"].round(6)).astype(int)
    return Evidence(readings, routes, time_outs, falls.tolist())


def _read(
    bench: Bench, shunted: int | None, routed: bool = True, half: bool = False
) -> ShuntReading:
    wayside = bench.plant.wayside
    rails, clear = columns(wayside.rails), columns(wayside.states)["reports_clear"]
    code, from_s = rails["code"], bench.now_s
    watched = (code["valid"], code["signal_kmh"], code["absolute_stop"], clear)
    last, settled_s = np.array(watched), np.zeros(len(rails))
    for _ in range(round((bench.layout.plan.signalling.code_change_s + GRACE_S) / bench.step_s)):
        bench.advance(1)
        now = np.array(watched)
        settled_s[(now != last).any(axis=0)] = bench.now_s - from_s
        last = now
    return ShuntReading(shunted, rails.copy(), clear.copy(), settled_s, routed, half)
