"""Every case, in the order in which they run. Requirements are numbered in docs/interface.md."""

from hil.conform.cases import authority, automatic, braking, encoder, frames, interlocks, stopping

ONBOARD_CASES = [
    case
    for module in (interlocks, braking, frames, automatic, stopping, authority)
    for case in module.case.listed
]
ENCODER_CASES = encoder.case.listed
