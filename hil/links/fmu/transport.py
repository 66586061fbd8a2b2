"""Turns frames into a model's inputs, `Step` into a step of it, and its outputs into frames."""

import math
import select
import tempfile
import zipfile
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import Any

from hil.jobs.channel import SideProcess
from hil.links.fmu.host import Setting
from hil.links.fmu.model import FmuModel, Variable
from hil.links.linkspec import LinkSpec
from hil.links.transport import LinkDown, Transport
from hil.protocol.addressing import AddressedCarrier
from hil.protocol.frame import Frame
from hil.protocol.step import done_frame, step_length_s
from railmodel.units import TIME_TOLERANCE_S


class _Port:
    """The variables of one message of one unit."""

    def __init__(self, addressed: AddressedCarrier, model: FmuModel, numbers: list[int]) -> None:
        self.addressed, self.carrier = addressed, addressed.carrier
        is_for_all = not self.carrier.kind
        self.instances = [i for i, n in enumerate(numbers) if n == addressed.number or is_for_all]
        self.layout = self.carrier.original  # with every variable, the life counter too
        self.variables = [model.variables[signal.name] for signal in self.layout.signals]
        self.places: list[int] = []  # of an output's variables, among all that are read
        self.values: list[float] = []  # as last passed on
        self.data = b""
        self.due_s = math.inf  # of an input's time-out, or of an output's next frame


class FmuTransport(Transport):
    """The transport to a model. An input holds between frames, and goes safe at a time-out."""

    def __init__(
        self, spec: LinkSpec, model: FmuModel, carriers: Sequence[AddressedCarrier]
    ) -> None:
        numbers = sorted({addressed.number for addressed in carriers if addressed.carrier.kind})
        ports = [_Port(addressed, model, numbers) for addressed in carriers]
        self._inputs = {port.addressed.address: port for port in ports if port.carrier.from_bench}
        self._outputs = [port for port in ports if not port.carrier.from_bench]
        read = sorted({v for port in self._outputs for v in port.variables}, key=lambda v: v.type)
        references = defaultdict[str, list[int]](list)
        for variable in read:
            references[variable.type].append(variable.reference)
        for port in self._outputs:
            port.places = [read.index(variable) for variable in port.variables]
        self._pending: dict[int, list[Setting]] = defaultdict(list)  # by instance
        self._steps: deque[Frame] = deque()
        self._pings: list[Frame] = []
        self._now_s, self._next_timeout_s, self._ready = 0.0, math.inf, False
        for port in self._inputs.values():
            self._make_safe(port)
        self._folder = _unpacked(model)
        parameters = [[_setting(*each) for each in model.settings(spec, n)] for n in numbers]
        settings = self._folder.name, parameters, dict(references)
        self._host = SideProcess("hil.links.fmu.host", settings)

    def send(self, frames: Sequence[Frame]) -> None:
        fresh = []
        for frame in frames:
            if port := self._inputs.get((frame.id, frame.extended)):
                if frame.data != port.data:
                    raws: Any = port.layout.decode_simple(frame.data, False, scaling=False)
                    self._set(port, raws)
                port.data = frame.data
                fresh.append(port)
            elif step_s := step_length_s(frame):
                self._step(frame, step_s, fresh)
            elif step_s == 0:
                self._pings = [frame]

    def receive(self) -> list[Frame]:
        frames = []
        self._host.flush()
        for kind, *content in self._host.receive():
            if kind == "failed":
                raise LinkDown(f"its model has failed: {content[0]}")
            self._ready = True
            if kind == "stepped":
                frames += [*self._answers(content[0]), done_frame(self._steps.popleft())]
        if self._host.closed:
            raise LinkDown("its model has crashed")
        if self._pings and self._ready and not self._steps:
            frames.append(done_frame(self._pings.pop()))
        return frames

    def wait(self, seconds: float) -> None:
        if not (self._pings and self._ready and not self._steps):
            select.select([self._host.socket], [], [], seconds)

    def close(self) -> None:
        self._host.close()
        self._folder.cleanup()

    def _step(self, frame: Frame, step_s: float, fresh: list[_Port]) -> None:
        self._now_s += step_s
        for port in fresh:
            if port.carrier.kind:
                port.due_s = self._now_s + port.carrier.timeout_s - TIME_TOLERANCE_S
                self._next_timeout_s = min(self._next_timeout_s, port.due_s)
        if self._now_s >= self._next_timeout_s:
            for port in self._inputs.values():
                if self._now_s >= port.due_s:
                    self._make_safe(port)
            self._next_timeout_s = min(port.due_s for port in self._inputs.values())
        self._host.put("step", dict(self._pending), step_s)
        self._host.flush()
        self._pending.clear()
        self._steps.append(frame)

    def _make_safe(self, port: _Port) -> None:
        self._set(port, port.carrier.safe_raws())
        port.data, port.due_s = b"", math.inf

    def _set(self, port: _Port, raws: Mapping[str, float]) -> None:
        settings = [_setting(v, v.typed(raws[v.name])) for v in port.variables if v.name in raws]
        for instance in port.instances:
            self._pending[instance] += settings

    def _answers(self, outputs: list[list[float]]) -> list[Frame]:
        frames = []
        for port in self._outputs:
            values = [outputs[port.instances[0]][place] for place in port.places]
            if changed := values != port.values:
                raws = {v.name: v.typed(x) + 0 for v, x in zip(port.variables, values, strict=True)}
                port.values, port.data = values, port.layout.encode(raws, False, strict=False)
            if changed or self._now_s >= port.due_s:
                port.due_s = self._now_s + port.carrier.cycle_s - TIME_TOLERANCE_S
                frames.append(port.addressed.frame(port.data))
        return frames


def _setting(variable: Variable, value: float) -> Setting:
    return variable.type, variable.reference, value


def _unpacked(model: FmuModel) -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="railhil-fmu-", ignore_cleanup_errors=True)
    try:
        with zipfile.ZipFile(model.path) as archive:
            archive.extractall(folder.name)
    except (OSError, zipfile.BadZipFile) as error:
        folder.cleanup()
        raise LinkDown(f"cannot unpack {model.path.name}: {error}") from error
    return folder
