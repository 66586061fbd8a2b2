"""The oracle as a whole: it reads the tape of a bench, and listens on its links."""

from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.links.link import Link
from hil.oracle.commissioning import (
    pulse_m,
    set_precision,
    watched_encoders,
    watched_points,
    watched_trains,
)
from hil.oracle.findings import Findings, breaches_in
from hil.oracle.limits import Limits
from hil.oracle.listener import Listener
from hil.oracle.onboard.unit import watch_onboard
from hil.oracle.requirements import Req, group, mask_of, members
from hil.oracle.tape import new_tape
from hil.oracle.trackside import watch_encoders, watch_points
from hil.oracle.unread import unread
from hil.oracle.verdicts import RequirementVerdict, verdicts_of_run
from hil.protocol.catalogue import message_spec
from hil.protocol.codec import pacing
from hil.protocol.wiring import KINDS, UnitKind, Wiring
from railmodel.kernel import prepare
from railmodel.records import columns
from trackside.layout import Layout

_CHECKS: dict[str, Any] = {
    "onboard": watch_onboard,
    "encoder": watch_encoders,
    "points": watch_points,
}
_TAPE_FLOATS = 500_000
_OF_FRAMES = mask_of(Req.TX_1, Req.TX_3) | group("RX") & ~mask_of(Req.RX_6)
_TRANSIT_S = 0.05  # of a frame, both ways, on a link that goes by the wall clock


class Oracle:
    """Judges every unit of `wiring`. Each is on the direct link until `listen` says otherwise."""

    def __init__(
        self, layout: Layout, wiring: Wiring, configs: NDArray[Any], limits: Limits, now_s: float
    ) -> None:
        self.limits, self._wiring, self._now_s = limits, wiring, now_s
        ticks = min(max(_TAPE_FLOATS // len(wiring.values), 4), 1000)
        self.tape = new_tape(wiring.values, len(configs), ticks)
        self._rows = self.tape.wires.reshape(ticks, -1)
        self._listeners: dict[Link, Listener] = {}
        self._watched: dict[UnitKind, NDArray[Any]] = {
            "onboard": columns(watched_trains(configs, limits)),
            "encoder": columns(watched_encoders(layout, limits)),
            "points": columns(watched_points(len(wiring.points), limits)),
        }
        self._threats = {k: np.zeros((ticks, len(self._watched[k])), np.int64) for k in KINDS}
        self._trains = columns(self.tape.trains).reshape(ticks, -1)
        self._threats["onboard"] = self._trains["threats"]
        self._total = Findings(0, 0, [])
        self._link_s: dict[Link, float] = {}
        self._heard = Wiring(*(len(wiring.every_unit.of(kind)) for kind in KINDS))
        self._marked = False
        for watched in self._watched.values():
            watched["ledger"]["time"]["now_s"] = now_s
        self._unread = {k: np.zeros(len(w), np.int64) for k, w in self._watched.items()}  # sets
        self.exempt(limits.lacking)
        set_precision(self._watched["onboard"]["sheet"]["precision"], "onboard", slice(None), ())
        set_precision(self._watched["encoder"]["precision"], "encoder", slice(None), ())
        self._watched["points"]["cycle_s"] = message_spec("PointsState").cycle_s
        self._passes = {kind: self._pass(kind) for kind in KINDS if len(self._watched[kind])}

    def listen(self, link: Link, max_lag_s: float, decodes_answers: bool) -> None:
        """Judge the units of `link`, from now on, by what its frames bring them."""
        delay_s = link.codec.change_wait_s() + link.delay_s
        link_s = self._link_s[link] = (max_lag_s + _TRANSIT_S) * link.paced + delay_s
        wait_s = self.limits.cycle_s + link_s
        self._listeners[link] = Listener(link, self._heard, wait_s, decodes_answers)
        others = [(each, set(each.units)) for each in self._listeners if each.units & link.units]
        rows: dict[tuple[UnitKind, tuple[Link, ...]], list[int]] = {}
        for unit in link.units:
            links = tuple(each for each, units in others if unit in units)
            rows.setdefault((unit[0], links), []).append(unit[1] - 1)
        for (kind, links), alike in rows.items():
            self._commission(kind, alike, list(links))

    def _commission(self, kind: UnitKind, rows: list[int], links: list[Link]) -> None:
        watched, codecs = self._watched[kind], [link.codec for link in links]
        watched["ledger"]["time"]["link_s"][rows] = self.link_s(links)
        self._unread[kind][rows] = reduce(or_, unread(kind, codecs).values(), 0)
        self.exempt(self._exempted)
        if kind == "points":
            watched["cycle_s"][rows] = pacing(codecs, message_spec("PointsState")).cycle_s
        elif kind == "encoder":
            set_precision(watched["precision"], kind, rows, codecs)
        else:
            set_precision(watched["sheet"]["precision"], kind, rows, codecs)
            watched["sheet"]["pulse_m"][rows] = pulse_m(codecs)

    def link_s(self, links: list[Link]) -> float:
        """How far any of `links` may shift a unit's time against the bench's."""
        return max((self._link_s[link] for link in links), default=0.0)

    def exempt(self, lacking: int, knows_authority: bool | None = None) -> None:
        """Judge no unit on a set of requirements, nor any on those whose outputs are not read."""
        self.lacking = self._exempted = lacking
        for kind, watched in self._watched.items():
            watched["ledger"]["lacking"] = self._unread[kind] | lacking
            self.lacking |= int(np.bitwise_or.reduce(self._unread[kind]))
        if knows_authority is not None:
            self._watched["onboard"]["sheet"]["limits"]["knows_authority"] = knows_authority

    def assumption(self, req: Req) -> str:
        """Why `req` cannot be judged, if it rests on an output that is not read."""
        for kind, sets in self._unread.items():
            for row in np.flatnonzero(sets >> req & 1)[:1]:
                codecs = [link.codec for link in self._listeners if row + 1 in link.units.of(kind)]
                wires = (wire for wire, rests in unread(kind, codecs).items() if rests >> req & 1)
                return f"the mapping assumes {next(wires)}, and does not read it"
        return ""

    def hear(self, links: list[Link], row: int, now_s: float, step_s: float) -> None:
        """Put what `links` have carried in this tick into a row of the tape."""
        for link in links:
            listener = self._listeners[link]
            threats = listener.hear(self._rows[row], now_s, step_s)
            if listener.tampered:
                self._marked = True
                for kind, number in listener.link.units:
                    self._threats[kind][row, number - 1] |= threats
                    if kind == "onboard":
                        self._trains["tampered"][row, number - 1] = listener.decodes_answers

    def read(self, rows: int, kinds: tuple[UnitKind, ...] = tuple(KINDS)) -> None:
        """Judge the first `rows` ticks of the tape, which may then be written over."""
        times_s = self.tape.times_s[:rows]
        for kind in kinds:
            if kind in self._passes:
                kernel, *arguments = self._passes[kind]
                kernel(*arguments, times_s)
        self._now_s = float(times_s[-1]) if rows else self._now_s
        if self._marked:
            self._trains["tampered"] = self._marked = False
            for threats in self._threats.values():
                threats[:] = 0

    def collect(self, only: tuple[UnitKind, tuple[int, ...]] | None = None) -> Findings:
        """What has been found since the last call: of all units, or of some of one kind."""
        found = Findings(0, 0, [])
        for kind, watched in self._watched.items():
            ledgers = watched["ledger"]
            numbers = range(1, len(watched) + 1) if only is None else only[1] * (kind == only[0])
            own = ledgers[[number - 1 for number in numbers]].view(np.recarray)
            found.tested |= int(np.bitwise_or.reduce(own["tested"]))
            found.approached |= int(np.bitwise_or.reduce(own["approached"]))
            for index in np.flatnonzero(own["failed"]):
                found.breaches += breaches_in(own[index], kind, numbers[index])
            for name in ("tested", "approached", "failed", "wrong"):
                ledgers[name][[number - 1 for number in numbers]] = 0
        for listener in self._listeners.values():
            if only is None or set(only[1]) & set(listener.link.units.of(only[0])):
                sent = listener.sending.collect(self._now_s)
                found.tested |= sent.tested
                lacking = members(self.lacking)
                found.breaches += [b for b in sent.breaches if b.requirement not in lacking]
        found.tested &= ~self.lacking
        found.breaches.sort(key=lambda breach: breach.t_s)
        return found

    def so_far(self) -> Findings:
        """All that has been found of every unit, with each breach told once for its unit."""
        new, total = self.collect(), self._total
        told = {(breach.requirement, breach.kind, breach.number) for breach in total.breaches}
        total.breaches += [b for b in new.breaches if (b.requirement, b.kind, b.number) not in told]
        total.tested |= new.tested
        return total

    def verdicts(self) -> list[RequirementVerdict]:
        """Each requirement's verdict so far. With no link, no rule on sending has been tested."""
        found = self.so_far()
        tested = found.tested if self._listeners else found.tested & ~group("TX")
        return verdicts_of_run(replace(found, tested=tested), self._why_not_tested)

    def _why_not_tested(self, req: Req) -> str:
        if self.lacking >> req & 1:
            return self.assumption(req) or "the limits file says that the units lack it"
        if _OF_FRAMES >> req & 1 and {link.has_frames for link in self._listeners} == {False}:
            return "Modbus and a model have no frames"
        return "its condition did not arise"

    def _pass(self, kind: UnitKind) -> tuple[Any, ...]:
        """A compiled checker and its arguments, all but the times."""
        watched, layout = self._watched[kind], KINDS[kind].wires.layout
        first_slot = self._wiring.slot(kind, 1, KINDS[kind].idle_input.partition(".")[0])
        shape, strides = (len(self._rows), len(watched)), (self._rows.strides[0], layout.itemsize)
        offset = first_slot * self._rows.itemsize
        wires = np.ndarray(shape, (np.record, layout), self.tape.wires, offset, strides)
        more = self.tape.trains if kind == "onboard" else self._threats[kind].reshape(-1)
        return prepare(_CHECKS[kind], watched, wires, more, self.tape.times_s), watched, wires, more
