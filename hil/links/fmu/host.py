"""The process in which a link's model runs, with one instance for each unit."""

import os
from collections.abc import Sequence
from typing import Any

from hil.jobs.channel import join_bench

Setting = tuple[str, int, float]  # a variable's type and reference, and its value


class _Instance:
    def __init__(self, folder: str, described: Any, parameters: Sequence[Setting]) -> None:
        import fmpy

        self._fmu = fmpy.instantiate_fmu(folder, described, "CoSimulation")
        self.set(parameters)
        if described.fmiVersion[0] == "2":
            self._fmu.setupExperiment(startTime=0.0)
        self._fmu.enterInitializationMode()
        self._fmu.exitInitializationMode()

    def set(self, settings: Sequence[Setting]) -> None:
        for kind, reference, value in settings:
            getattr(self._fmu, f"set{kind}")([reference], [value])

    def step(self, now_s: float, step_s: float, outputs: dict[str, list[int]]) -> list[float]:
        """Advance the model, and return the values of `outputs`: references by their type."""
        outcome = self._fmu.doStep(now_s, step_s)
        if isinstance(outcome, tuple) and outcome[1]:
            raise RuntimeError("it has asked for the simulation to end")
        getters = ((getattr(self._fmu, f"get{kind}"), each) for kind, each in outputs.items())
        return [value for get, references in getters for value in get(references)]

    def close(self) -> None:
        self._fmu.terminate()


def main() -> None:
    """Answers each `step` with the outputs of every instance, until the bench has gone."""
    os.dup2(2, 1)  # so that what the model logs is seen
    channel, (folder, parameters, outputs), messages, _ = join_bench()
    try:
        import fmpy

        described = fmpy.read_model_description(folder, validate=False)
        instances, now_s = [_Instance(folder, described, each) for each in parameters], 0.0
        channel.put("ready")
        while channel.drain(60.0):
            for _, inputs, step_s in messages or channel.receive(60.0):
                for index, settings in inputs.items():
                    instances[index].set(settings)
                channel.put("stepped", [each.step(now_s, step_s, outputs) for each in instances])
                now_s += step_s
            messages = []
    except Exception as error:  # the model may fail in any way
        channel.put("failed", str(error) or repr(error))
        channel.drain(1.0)
    else:
        for instance in instances:
            instance.close()
