"""The oracle's findings, in words."""

from dataclasses import dataclass

from hil.oracle.ledger import Ledger, Wrong
from hil.oracle.requirements import Req, members
from hil.protocol.wiring import KINDS, UnitKind

_WORDS = {
    Wrong.NO_TRIP: "had not applied the emergency brake, at {:.1f} km/h",
    Wrong.TRIP_WITHOUT_CAUSE: "applied the emergency brake without cause, at {:.1f} km/h",
    Wrong.WRONG_REASON: "gave the wrong reason, {:.0f}, in `trip`",
    Wrong.NOT_BRAKING_FULLY: "left traction or doors on, or the service brake off, in a trip",
    Wrong.RELEASED: "had the emergency brake off when it was to stay on, at {:.1f} km/h",
    Wrong.NOT_RELEASED: "had not released the emergency brake after {:.1f} s",
    Wrong.SILENT: "was silent when it was to send",
    Wrong.HELD_BACK: "held a change back by up to {:.2f} s, as if for its next cyclic frame",
    Wrong.NO_INTERVENTION: "was not intervening with the full service brake, at {:.1f} km/h",
    Wrong.INTERVENTION_WITHOUT_CAUSE: "was intervening without cause, at {:.1f} km/h",
    Wrong.DOORS_ENABLED: "had the doors enabled when they were to stay shut, at {:.1f} km/h",
    Wrong.DOORS_NOT_ENABLED: "did not have the doors enabled, with {:+.2f} m to go to its stop",
    Wrong.TRACTION: "demanded {:.0f} % traction when none was allowed",
    Wrong.WRONG_FORCE: "did not follow the handle at {:.0f} %",
    Wrong.NOT_HELD: "did not hold its train at rest",
    Wrong.MOVED: "moved {:.2f} m when it was to stand",
    Wrong.ROLLED_BACK: "rolled back {:.2f} m",
    Wrong.TOO_FAST: "ran above its code, at {:.1f} km/h",
    Wrong.TOO_SLOW: "did not make way when it was free to, at {:.1f} km/h",
    Wrong.NEEDED_ATP: "drove so that ATP intervened, at {:.1f} km/h",
    Wrong.ACCELERATION: "accelerated at {:.2f} m/s²",
    Wrong.JERK: "jerked at {:.2f} m/s³",
    Wrong.OFF_THE_MARK: "was {:+.2f} m from the mark of its stop",
    Wrong.NEAR_THE_END: "ran to {:.1f} m from the end of its authority",
    Wrong.LEFT_EARLY: "moved {:.1f} s before the end of its dwell",
    Wrong.LEFT_LATE: "was still standing {:.1f} s after the end of its dwell",
    Wrong.SHOWED_PERMITTED: "showed a wrong permitted speed, {:.1f} km/h",
    Wrong.SHOWED_TARGET: "showed a wrong target speed, {:.1f} km/h",
    Wrong.SHOWED_DISTANCE: "showed a wrong distance to the stop, {:.2f} m",
    Wrong.SIGNAL_CODE: "sent a wrong signal code, {:g} km/h",
    Wrong.ABSOLUTE_STOP: "wrongly sent absolute_stop = {:.0f}",
    Wrong.OCCUPIED: "wrongly sent occupied = {:.0f}",
    Wrong.BLOCK_NUMBER: "sent a wrong block number, {:.0f}",
    Wrong.DOWNGRADE: "sent a wrong downgrade, {:g} ‰",
    Wrong.RUNNING_CODE: "sent a wrong running code or coasting order, with {:g} km/h",
    Wrong.LATE: "took {:.2f} s to answer",
    Wrong.DETECTION: "wrongly sent a detection of {:.0f}",
    Wrong.DRIVE: "wrongly sent a drive of {:.0f}",
}


@dataclass(frozen=True)
class RequirementBreach:
    """The first time that one unit broke one requirement."""

    requirement: Req
    kind: UnitKind
    number: int
    t_s: float
    what: str
    also: int = 0  # the other requirements that shaped what was due

    @property
    def requirements(self) -> list[Req]:
        return [self.requirement, *(req for req in members(self.also) if req != self.requirement)]

    def __str__(self) -> str:
        broken = ", ".join(map(str, self.requirements))
        return f"{broken}: {KINDS[self.kind].owner} {self.number} {self.what}"


@dataclass
class Findings:
    """Sets of requirements, as in `Ledger`, and the breaches in order of time."""

    tested: int
    approached: int
    breaches: list[RequirementBreach]

    @property
    def failed(self) -> int:
        failed = 0
        for breach in self.breaches:
            failed |= 1 << breach.requirement | breach.also
        return failed


def breaches_in(ledger: Ledger, kind: UnitKind, number: int) -> list[RequirementBreach]:
    return [
        RequirementBreach(
            req,
            kind,
            number,
            round(float(ledger.at_s[req]), 3),
            _WORDS[Wrong(ledger.wrong[req] - 1)].format(ledger.value[req]),
            int(ledger.also[req]),
        )
        for req in Req
        if ledger.wrong[req]
    ]
