"""The Python and the C onboard unit, commissioned for one train and told the same journey."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np

from controller.config import configure_onboard
from controller.onboard import Onboard, step_onboard
from railmodel.kernel import kernel, prepare
from railmodel.records import Record
from railmodel.wires import OnboardInputs, OnboardOutputs
from tests.firmware.workshop import require

STEP_S = 1 / 16  # exact in single precision too, so that both units' timers run out together


class Estimate(Record):
    speed_ms: float
    acceleration_ms2: float
    last_service_brake: float


class Answer(Record):
    emergency_brake: float
    trip: float
    intervening: float
    door_enable: float
    permitted_kmh: float
    target_kmh: float


@kernel
def _replay(unit, config, inputs, outputs, estimates):
    """Leaves the outputs after each step in the next row of `outputs`."""
    for step in range(len(inputs)):
        estimates[step].last_service_brake = outputs[step].demands.service_brake
        outputs[step + 1] = outputs[step]
        step_onboard(unit, config, inputs[step], outputs[step + 1], STEP_S)
        estimates[step].speed_ms = unit.train.observer.speed_ms
        estimates[step].acceleration_ms2 = unit.train.observer.acceleration_ms2


def replay_python(config, inputs):
    """The outputs after each step, and what ATP was given to judge in it."""
    outputs, estimates = OnboardOutputs.table(len(inputs) + 1), Estimate.table(len(inputs))
    arguments = Onboard.new(), config, inputs, outputs, estimates
    prepare(_replay, *arguments)(*arguments)
    return outputs[1:], estimates


def _input_reader():
    """C that fills an `inputs_t` from the doubles of an `OnboardInputs`."""
    layout = OnboardInputs.layout
    wires = [f"{message}.{name}" for message in layout.names for name in layout[message].names]
    members = "".join(
        f".{wire.replace('.valid', '.alive')} = wires[{place}], "
        for place, wire in enumerate(wires)
        if wire != "code.occupied"
    )
    return (
        f"#define WIRE_COUNT {len(wires)}\n"
        "static inputs_t read_inputs(const double *wires)\n"
        f"{{ return (inputs_t){{{members}.wheels_are_fresh = true}}; }}\n"
    )


class Twins:
    """With `lent_estimates` the C unit has no filter of its own: see replay.c."""

    def __init__(self, workshop, lent_estimates):
        require("cc")
        plan, folder = workshop.layout.plan, workshop.folder
        self.config = configure_onboard(plan.train, plan.load)
        left_out = {"unit.c", "tracker.c"} if lent_estimates else {"unit.c"}
        sources = [path for path in folder.glob("onboard/*.c") if path.name not in left_out]
        sources += [folder / "config/train.c", Path(__file__).with_name("replay.c")]
        (folder / "read_inputs.h").write_text(_input_reader())
        library = folder / ("lent.so" if lent_estimates else "own.so")
        flags = ["-std=c99", "-shared", "-fPIC", *["-DLENT_ESTIMATES"] * lent_estimates]
        subprocess.run(["cc", *flags, "-I", folder, *sources, "-lm", "-o", library], check=True)
        self._replay_c = ctypes.CDLL(str(library)).replay
        self._replay_c.argtypes = [ctypes.c_int, ctypes.c_float, *[ctypes.c_void_p] * 3]

    def replay_c(self, inputs, estimates):
        """The answer after each step."""
        answers = Answer.table(len(inputs))
        tables = [np.ascontiguousarray(table) for table in (inputs, estimates, answers)]
        self._replay_c(len(inputs), STEP_S, *(table.ctypes.data for table in tables))
        return answers
