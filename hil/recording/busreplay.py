"""Sends units the frames of a recorded run, and compares their answers with the recorded ones."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from hil.actions import parse_action
from hil.actions.threats import LinkFault
from hil.bench.apply import extent_of
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.links.benchfile import BenchFile
from hil.links.canbus import virtual_pair
from hil.links.link import Direction, Link
from hil.links.resolving import resolve_links
from hil.protocol.catalogue import catalogue
from hil.protocol.codec import MakeCodec
from hil.protocol.frame import Frame
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import KINDS, UnitKind, Units, Wiring
from hil.recording.chunks import LoggedFrame
from hil.recording.divergence import Divergence
from hil.recording.store import StoredRun
from hil.store import Row
from railmodel.errors import BenchError, Problem
from railmodel.records import Floats
from trackside.trackwork import count_points

# Unless both times the unit goes by the bench's clock, its cycles fall differently.
LOOSE_WITHIN_S = 0.25
LOOSE_TOLERANCE = 0.05

Until = dict[tuple[UnitKind, int], float]  # how long each unit is compared


class RecordedLink:
    """Feeds one link with the frames recorded for it, and decodes the recorded answers."""

    def __init__(self, run: StoredRun, link: Link, codec: MakeCodec, heard: Wiring) -> None:
        self.link = link
        self.sources = {
            index: recorded
            for index, recorded in enumerate(run.inputs["links"])
            if set(link.units) & set(_units(recorded))
        }
        same_name = {i: each for i, each in self.sources.items() if each["name"] == link.name}
        if any(_units(each) == link.units for each in same_name.values()):
            self.sources = same_name  # its units may have had other links as well
        recorded = set(chain.from_iterable(map(_units, self.sources.values())))
        if missing := Units.gather(set(link.units) - recorded):
            raise run.refuse(f"holds no frames of {missing}, which had no link")
        if any(s["native"] != isinstance(link.codec, NativeCodec) for s in self.sources.values()):
            raise run.refuse(f"was not recorded in link {link.name}'s protocol: give its --bench")
        self._decoder = codec(heard, link.units, "bench", 0.0)
        self._due: list[Frame] = []
        link.interceptors.append(self._swap)

    @property
    def repeatable(self) -> bool:
        """Whether the unit went by the bench's clock, both then and now."""
        return not self.link.paced and not any(s["paced"] for s in self.sources.values())

    def take(self, logged: list[LoggedFrame], now_s: float) -> None:
        sent, heard = self._due, list[Frame]()
        for each in logged:
            frame = Frame(each.id, each.data, each.extended)
            if each.link in self.sources and self._decoder.subject_of(frame):
                (sent if each.sent else heard).append(frame)
        self._decoder.accept(heard, now_s)

    def _swap(self, direction: Direction, frames: list[Frame], _: float) -> list[Frame]:
        if direction == "sent":
            frames, self._due = self._due, []
        return frames


class AnswerComparison:
    """Checks that each side's value lies among those that the other has within a time window.

    The tolerance is for quantities. A flag, a cause or a block's number has none.
    """

    def __init__(self, wiring: Wiring, until_s: Until, window: int, tolerance: float) -> None:
        self._names, slots, ends_s, tolerances = [], [], [], []
        units = Units.gather(until_s)
        for message in (m for m in catalogue() if not m.from_bench):
            quantities = {each.name for each in message.signals if each.unit or each.scale != 1}
            for number in units.of(message.kind):
                for signal in ("valid", *(each.name for each in message.signals)):
                    slots.append(wiring.slot(message.kind, number, f"{message.wire}.{signal}"))
                    unit = f"{KINDS[message.kind].owner} {number}"
                    self._names.append((unit, f"{message.name}.{signal}"))
                    ends_s.append(until_s[message.kind, number])
                    tolerances.append(tolerance if signal in quantities else 0.0)
        self._slots, self._ends_s, self._tolerance = map(np.array, (slots, ends_s, tolerances))
        self._window = window
        self._recent: deque[tuple[float, Floats, Floats]] = deque(maxlen=2 * window + 1)
        self.judged = False  # anything at all

    def add(self, now_s: float, before: Floats, after: Floats) -> Divergence | None:
        """Adds a tick's answers, and compares those of the tick in the middle of the window."""
        self._recent.append((now_s, before[self._slots], after[self._slots]))
        if len(self._recent) <= self._window:
            return None
        t_s, old, new = self._recent[-1 - self._window]
        if t_s < 0:  # the units are powering up
            return None
        self.judged = self.judged or bool((now_s <= self._ends_s).any())
        if np.array_equal(old, new):
            return None
        _, olds, news = zip(*self._recent, strict=True)
        apart = self._outside(new, np.array(olds)) | self._outside(old, np.array(news))
        apart &= now_s <= self._ends_s
        if not apart.any():
            return None
        at = int(apart.argmax())
        return Divergence(round(t_s, 3), *self._names[at], float(old[at]), float(new[at]))

    def _outside(self, values: Floats, others: Floats) -> Any:
        low, high = others.min(axis=0) - self._tolerance, others.max(axis=0) + self._tolerance
        return ~((low <= values) & (values <= high))


def replay_frames(
    run: StoredRun,
    bench: Bench,
    file: BenchFile | None,
    within_s: float | None,
    tolerance: float | None,
    tell: Callable[[str], None],
) -> tuple[Units, float, Divergence | None]:
    """Replays with the plant at rest. Returns the units, the time reached and any divergence."""
    before = Wiring(len(bench.services), len(bench.layout.blocks), count_points(bench.layout))
    codecs = _connect(run, bench, file, tell)
    feeds = [RecordedLink(run, link, codecs[link.name], before) for link in bench.links]
    if not feeds:
        raise run.refuse("has none of the units that the bench file lists")
    placed = {event["train"] for event in run.rows("events") if event["kind"] == "placed"}
    if idle := Units.gather(("onboard", n) for n in bench.external.onboard if n not in placed):
        raise run.refuse(f"never had {idle} on the line, so a replay would test nothing there")
    kinds = {source["external"] for feed in feeds for source in feed.sources.values()}
    exact = all(feed.repeatable for feed in feeds) and kinds == {bool(bench.external)}
    within_s = (0.0 if exact else LOOSE_WITHIN_S) if within_s is None else within_s
    tolerance = (0.0 if exact else LOOSE_TOLERANCE) if tolerance is None else tolerance
    units = Units.gather(chain.from_iterable(link.units for link in bench.links))
    until_s = _comparable_until(run, bench, units, tell)
    answers = AnswerComparison(before, until_s, round(within_s / bench.step_s), tolerance)

    now_s, divergence = bench.now_s, None
    for now_s, logged in _ticks(run, bench):
        for feed in feeds:
            feed.take(logged, now_s)
        _exchange(bench, now_s)
        if divergence := answers.add(now_s, before.values, bench.wiring.values):
            break
    if faults := bench.faults:
        raise BenchError(faults)
    if not answers.judged:
        raise run.refuse("has nothing to replay: no answer was heard untouched after time 0")
    return units, now_s - within_s, divergence  # the last window has nothing after it


def _connect(
    run: StoredRun, bench: Bench, file: BenchFile | None, tell: Callable[[str], None]
) -> dict[str, MakeCodec]:
    """Connects the bench file's units; without a file, emulated ones on every recorded link."""
    if file:
        attach(bench, file, spare=True, tell=tell)
        return {s.spec.name: s.codec for s in resolve_links(file, bench.every_unit, True)}
    for link in run.inputs["links"]:
        bench.emulate(link["name"], _units(link), *virtual_pair(link["fd"]))
    return {link.name: NativeCodec for link in bench.links}


def _comparable_until(
    run: StoredRun, bench: Bench, units: Units, tell: Callable[[str], None]
) -> Until:
    """Returns when a link fault first changed each unit's answers, which are lost from then on."""
    until_s = dict.fromkeys(units, math.inf)
    for t_s, action in run.actions():
        fault = parse_action(action)
        if isinstance(fault, LinkFault) and fault.direction != "to_unit":
            unit = fault.kind, fault.number(extent_of(bench))
            if until_s.get(unit) == math.inf:
                until_s[unit] = t_s + bench.step_s / 2
                name = Units.gather([unit])
                tell(f"{name} is compared until {t_s:g} s only: a link fault hid its answers")
    return until_s


def _ticks(run: StoredRun, bench: Bench) -> Iterator[tuple[float, list[LoggedFrame]]]:
    """Every tick from now to the last frame, with the frames recorded in it."""
    tick, logged = bench.plant.tick + 1, list[LoggedFrame]()
    for frame in run.frames():
        while frame.t_s > (tick + 0.5) * bench.step_s:
            yield tick * bench.step_s, logged
            tick, logged = tick + 1, []
        logged.append(frame)
    yield tick * bench.step_s, logged


def _exchange(bench: Bench, now_s: float) -> None:
    """Runs the links' part of a tick."""
    if bench.real_time:
        bench.pace.keep(now_s)
    for link in bench.links:
        link.receive(now_s)
        link.send(now_s)
        if now_s >= 0 and link.failure:
            raise BenchError([Problem(f"link {link.name}", f"at {now_s:.2f} s, {link.failure}")])
    for emulator in bench.emulators:
        emulator.step(now_s, bench.step_s)


def _units(link: Row) -> Units:
    return Units(**{kind: tuple(numbers) for kind, numbers in link["units"].items()})
