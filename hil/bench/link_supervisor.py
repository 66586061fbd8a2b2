"""Turns the changing state of a link into events, and into faults of the bench."""

import math
from collections.abc import Callable

from hil.bench.events import Event
from hil.links.link import Link
from hil.protocol.wiring import Wiring

_QUIET_S = 10.0  # between two reports of noise


class LinkSupervisor:
    def __init__(self, link: Link, wiring: Wiring, announce: Callable[[Event], None]) -> None:
        self.link, self._wiring, self._announce = link, wiring, announce
        self._started = False
        self.fault = ""  # the first
        self._early_failure = ""
        self._failure, self._garbage, self._quiet_until_s = "", 0, -math.inf

    def check(self, now_s: float) -> None:
        """Reports changes in the link. Failures before time 0 count only if a unit stays silent."""
        link = self.link
        if now_s < 0:
            self._garbage = link.transport.garbage
            self._early_failure = self._early_failure or link.failure
            return
        if not self._started:
            self._started = True
            if silent := self._wiring.silent(link.units):
                link.timeouts += 1
                self._report(now_s, "time_out", f"{silent} fell silent during the power-up")
                if self._early_failure:
                    self.fault = f"during the power-up, {self._early_failure}"
        if bool(failure := link.failure) != bool(self._failure):
            self._failure = failure
            self._report(now_s, "link_lost" if failure else "link_restored", failure or "restored")
            if failure and not self.fault:
                self.fault = f"at {now_s:.2f} s, {failure}"
        if link.transport.garbage != self._garbage and now_s >= self._quiet_until_s:
            self._garbage, self._quiet_until_s = link.transport.garbage, now_s + _QUIET_S
            self._report(now_s, "link_noise", f"garbage received, {self._garbage} times so far")

    def _report(self, now_s: float, kind: str, words: str) -> None:
        self._announce(Event(round(now_s, 3), kind, f"link {self.link.name}: {words}"))
