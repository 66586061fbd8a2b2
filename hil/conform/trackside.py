"""The test stands of encoders and of points controllers. All of a kind are tested at once."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hil.conform.case import ConformanceCase, Measure, UnmetError, measured
from hil.conform.rig import ConformanceRig
from hil.conform.stand import Stand
from hil.reports import Chart, Series
from railmodel.records import columns
from railmodel.wires import ALL_CLEAR, UNRESTRICTED_KMH
from trackside.encoder import step_encoder
from trackside.interlocking.points import step_points_controller

_HEARD_WITHIN_S = 6.0


class TracksideStand(Stand):
    """The stand of units that are told one message, and answer it."""

    message: ClassVar[str]
    usual: ClassVar[dict[str, float]]  # the signals that every case starts from

    def __init__(
        self,
        rig: ConformanceRig,
        numbers: tuple[int, ...],
        case: ConformanceCase,
        told: NDArray[Any],
        answers: NDArray[Any],
    ) -> None:
        super().__init__(rig, numbers, case)
        self._rows, self._told, self._answers = np.array(numbers) - 1, told, answers
        self._log: list[tuple[float, NDArray[Any]]] = [(0.0, answers[self._rows[:1]])]

    @property
    def answer_s(self) -> float:
        return self.limits.answer_s + self.link_s + 2 * self.rig.step_s

    def shown(self, signal: str) -> NDArray[Any]:
        return np.asarray(self._answers[signal][self._rows])

    def tell(self, **signals: float | NDArray[Any]) -> None:
        """Set signals of the units' message, for all alike or for each. `valid=0` is silence."""
        for signal, value in signals.items():
            if signal != "valid" and np.any(value != self.usual[signal]):
                self.need_signal(f"{self.message}.{signal}", float(np.min(value)))
            elif signal == "valid" and not np.all(value):
                self.need_silence(self.message)
            self._told[signal][self._rows] = value

    def settle(self) -> None:
        """Wait until the answer to a change is due, and has been looked at."""
        self.wait(self.answer_s + self.waits_s + 2 * self.rig.step_s)

    @property
    def waits_s(self) -> float:
        """How long a change may wait for its frame, if a mapping sends none on a change."""
        return 0.0 if self.is_native else self.cycle_s(self.message)

    def begin(self) -> None:
        """Start a case: wait until the units are heard, and send them the usual signals."""
        self.listen(_HEARD_WITHIN_S)
        self.tell(valid=1, **self.usual)
        self.wait(self.cycle_s(self.message) + self.recovery_s())
        self.settle()

    def reaction(self, signal: str, is_set: bool, delay_s: float = 0.0) -> Measure:
        """Measure the time until a signal of every unit is, or is not, 0."""
        self.mark()
        most_s = delay_s + self.waits_s + self.answer_s
        elapsed_s = self.time_to(lambda: ((self.shown(signal) != 0) == is_set).all(), most_s + 2)
        if elapsed_s is None:
            raise UnmetError(f"waited {most_s + 2:.3g} s in vain for a change of {signal}")
        self.settle()
        return measured("reaction time", elapsed_s, "s", most_s)

    def step(self, row: int, step_s: float) -> None:
        self._log.append((self.now_s, self._answers[self._rows[:1]]))

    def silent(self) -> str | None:
        heard = self.shown("valid")
        return None if heard.all() else f"{self.kind} {self.numbers[heard.argmin()]}"

    def chart(self) -> Chart:
        t_s, rows = [t_s for t_s, _ in self._log], np.concatenate([row for _, row in self._log])
        names = [name for name in rows.dtype.names or () if name not in ("valid", "block")]
        panels = {
            name.replace("_", " "): [Series(f"number {self.numbers[0]}", t_s, rows[name], True)]
            for name in names
            if name not in ("needs_authority", "downgrade_permille")
        }
        return Chart("Time (s)", panels, self.stimulus_s)


class EncoderStand(TracksideStand):
    kind, message = "encoder", "Track"
    usual: ClassVar = {
        "circuit_clear": 1,
        "clear_ahead": ALL_CLEAR,
        "restriction_kmh": UNRESTRICTED_KMH,
    }

    def __init__(
        self, rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase
    ) -> None:
        wires = columns(rig.wiring.encoders)
        super().__init__(rig, numbers, case, wires["track"], wires["telegram"]["code"])
        self.signalling = rig.layout.plan.signalling
        self.most_clear = len(self.signalling.codes_kmh) - 1 + self.signalling.overlap

    def put_train(self, clear: int) -> None:
        """Occupy one block, with `clear` blocks between it and the encoder."""
        self.tell(clear_ahead=ALL_CLEAR & ~(1 << clear))

    def step(self, row: int, step_s: float) -> None:
        layout = self.rig.layout
        for index in () if self.links else self._rows:
            wires = self.rig.wiring.encoders[index]
            step_encoder(layout.blocks[index], layout.table, wires.track, wires.telegram)
        super().step(row, step_s)


class PointsStand(TracksideStand):
    kind, message = "points", "PointsCall"
    usual: ClassVar = {"reverse": 0, "may_move": 1, "contact_normal": 1, "contact_reverse": 0}

    def __init__(
        self, rig: ConformanceRig, numbers: tuple[int, ...], case: ConformanceCase
    ) -> None:
        wires = columns(rig.wiring.points)
        super().__init__(rig, numbers, case, wires["call"], wires["state"])

    def step(self, row: int, step_s: float) -> None:
        for index in () if self.links else self._rows:
            wires = self.rig.wiring.points[index]
            step_points_controller(wires.call, wires.state)
        super().step(row, step_s)
