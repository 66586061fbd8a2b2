"""The two messages that lend the bench's clock to a unit, and that measure a round trip."""

import functools

from hil.protocol.catalogue import link_message
from hil.protocol.e2e import Profile5
from hil.protocol.frame import Frame

MOST_FRAMES_A_STEP = 50_000  # more is a flood
_STEP, _DONE = link_message("Step"), link_message("StepDone")
_PROTECTION = Profile5(data_id=1)
STEP_ID, DONE_ID = _STEP.frame_id, _DONE.frame_id


def step_frame(count: int, step_s: float) -> Frame:
    """The `Step` frame for a step of `step_s`. A step of no time is a ping."""
    return _step_frame(count % _PROTECTION.counts, round(step_s * 1e6))


@functools.lru_cache(maxsize=1024)
def _step_frame(count: int, step_us: int) -> Frame:
    data = bytearray(_STEP.encode({"crc": 0, "counter": 0, "step_us": step_us}))
    _PROTECTION.protect(data, count)
    return Frame(STEP_ID, bytes(data))


def step_length_s(frame: Frame) -> float | None:
    """The step that a frame asks for; None unless it is a sound `Step`."""
    if frame.id != STEP_ID or len(frame.data) != _STEP.length:
        return None
    if _PROTECTION.check(frame.data) is None:
        return None
    return float(_STEP.decode(frame.data)["step_us"]) / 1e6


def done_frame(step: Frame) -> Frame:
    return Frame(DONE_ID, step.data)
