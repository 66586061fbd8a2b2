"""Every case. The requirements are numbered in docs/interface.md."""

from hil.conform.cases import (
    authority,
    automatic,
    curves,
    doors,
    driving,
    encoder,
    frames,
    handover,
    journeys,
    latching,
    memory,
    points,
    rolling,
    stopping,
    trips,
)

# Those in which a defect is likeliest to show come first.
_MODULES = (
    *(encoder, points, trips, curves, doors, rolling, latching),
    *(authority, frames, driving, stopping, automatic, memory, handover, journeys),
)
CASES = [case for module in _MODULES for case in module.case.listed]
