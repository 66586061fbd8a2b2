"""Which lines are mutated, which area each belongs to, and how each file is put under test."""

import re
from dataclasses import dataclass

SHARES = {"ATP": 24, "odometry": 13, "door logic": 12, "wire": 16, "encoder": 7}
FILES = {
    "onboard/atp.c": "ATP",
    "onboard/ceiling.c": "ATP",
    "onboard/inputs.h": "ATP",
    "onboard/onboard.c": "ATP",
    "onboard/physics.c": "ATP",
    "onboard/odometry.c": "odometry",
    "onboard/station.c": "door logic",
    "wire/channel.c": "wire",
    "wire/codec.c": "wire",
    "wire/serial.c": "wire",
    "wire/slcan.c": "wire",
    "encoder/encoder.c": "encoder",
}
_NOT_BRAKING = {("onboard/physics.c", name) for name in ("clamp", "approach", "tractive_effort")}
_ABOUT_DOORS = re.compile(r"door|berthed|\bheld\b", re.IGNORECASE)


@dataclass(frozen=True)
class Setup:
    """A kind of unit on a kind of link."""

    unit: str
    framing: str

    @property
    def name(self) -> str:
        return f"{self.unit}-{self.framing}"


def area_of(file: str, function: str, line: str) -> str | None:
    """The area that a line counts under, or None if it is to be left alone."""
    if (file, function) in _NOT_BRAKING:
        return None
    return "door logic" if FILES[file] == "ATP" and _ABOUT_DOORS.search(line) else FILES[file]


def setups_for(file: str) -> list[Setup]:
    """The setups that run a file's code, the one with the shorter suite first."""
    encoder = Setup("encoder", "serial" if file == "wire/serial.c" else "slcan")
    onboard = Setup("onboard", "slcan" if file == "wire/slcan.c" else "serial")
    by_folder = {"encoder": [encoder], "onboard": [onboard], "wire": [encoder, onboard]}
    return by_folder[file.partition("/")[0]]
