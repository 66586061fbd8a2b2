"""The test stand of encoders. All of them are given the same track, and tested at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hil.conform.case import UnmetError
from hil.conform.stand import Rig, Stand
from hil.reports import Chart, Series
from hil.verify.control import code_sequence
from railmodel.records import columns
from railmodel.wires import LOOK_AHEAD_BLOCKS, UNRESTRICTED_KMH
from trackside.encoder import step_encoder

ALL_CLEAR = (1 << LOOK_AHEAD_BLOCKS) - 1
SETTLE_S = 0.5  # more than an encoder may take to answer
_RECOVER_S = 6.0  # for every message to be heard, and believed, again

Each = NDArray[Any]  # one value for each encoder


class EncoderStand(Stand):
    kind = "encoder"

    def __init__(self, rig: Rig, numbers: tuple[int, ...]) -> None:
        super().__init__(rig, numbers)
        self._rows = np.array(numbers) - 1
        self._wires = columns(rig.world.encoders)
        self._code = self._wires["telegram"]["code"]
        self._direct = [row for row in self._rows if rig.world.sections[row].direct]
        self._log: list[tuple[float, float, float, float]] = []
        self.signalling = rig.layout.plan.signalling
        self.blocks = columns(rig.layout.blocks)[self._rows]
        self.sequences = [code_sequence(self.signalling, kmh) for kmh in self.blocks["civil_kmh"]]
        self.most_clear = len(self.sequences[0]) - 1

    def shown(self, signal: str, message: str = "code") -> Each:
        return np.asarray(self._wires["telegram"][message][signal][self._rows])

    def due_kmh(self, clear: int) -> Each:
        """The control table's code with `clear` blocks clear ahead."""
        return np.array([each[min(clear, self.most_clear)].code_kmh for each in self.sequences])

    def tell(self, **track: float) -> None:
        for signal, value in track.items():
            self._wires["track"][signal][self._rows] = value

    def put_train(self, clear: int) -> None:
        """One occupied block, with `clear` blocks between it and the encoder."""
        self.tell(clear_ahead=ALL_CLEAR & ~(1 << clear))

    def clear_line(self) -> None:
        """The start of every case."""
        self.tell(valid=1, circuit_clear=1, clear_ahead=ALL_CLEAR, restriction_kmh=UNRESTRICTED_KMH)
        self.listen(_RECOVER_S)
        self.until_all("a code on a clear line", lambda: self.shown("signal_kmh") > 0, _RECOVER_S)
        self.wait(SETTLE_S)

    def until_all(self, what: str, condition: Callable[[], Each], within_s: float = 3.0) -> float:
        elapsed_s = self.time_to(lambda: condition().all(), within_s)
        if elapsed_s is None:
            late = self.blocks["number"][~condition()][0]
            raise UnmetError(f"waited {within_s:g} s in vain for {what} from block {late}")
        return elapsed_s

    def time_to_fail_safe(self) -> float:
        """Until every encoder reports occupied and shows 0 with absolute stop."""

        def safe() -> Each:
            stop = (self.shown("signal_kmh") == 0) & (self.shown("absolute_stop") != 0)
            return np.asarray(stop & (self.shown("occupied") != 0))

        self.mark()
        return self.until_all("occupied and absolute stop", safe, 5.0)

    def count_wrong(self, signal: str, due: Each | float, state: str, message: str = "code") -> int:
        """How many encoders differ from `due` at any time in 0.2 s, once they have settled."""
        self.wait(SETTLE_S)
        wanted, wrong = np.broadcast_to(due, len(self._rows)), set[int]()

        def compare() -> None:
            shown = self.shown(signal, message)
            for index in np.flatnonzero(abs(shown - wanted) > 0.005):
                wrong.add(int(index))
                if not self.remark:
                    self.mark()
                    self.remark = (
                        f"{state}, block {self.numbers[index]} sent {signal} {shown[index]:g} "
                        f"and not {wanted[index]:g}"
                    )

        self.time_to(compare, 0.2)
        return len(wrong)

    def step(self) -> None:
        world, layout = self.rig.world, self.rig.layout
        for row in self._direct:
            wires = world.encoders[row]
            step_encoder(layout.blocks[row], layout.table, wires.track, wires.telegram)
        codes_kmh = self.shown("signal_kmh")
        self._log.append(
            (self.now_s, codes_kmh.max(), codes_kmh.min(), self.shown("occupied").min())
        )

    def silent(self) -> str | None:
        heard = self._code["valid"][self._rows]
        return None if heard.all() else f"the encoder of block {self.numbers[heard.argmin()]}"

    def chart(self) -> Chart:
        t_s, highest, lowest, occupied = zip(*self._log, strict=True)
        panels = {
            "Code (km/h)": [
                Series("highest", t_s, highest, True),
                Series("lowest", t_s, lowest, True),
            ],
            "Report": [Series("all occupied", t_s, occupied, True)],
        }
        return Chart("Time (s)", panels, self.stimulus_s)
