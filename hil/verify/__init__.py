"""Verifies a signalling installation: static checks of its plan, then commissioning tests.

Invariants:

- Braking distances, civil codes and the control table are worked out afresh from the line and the
  train, with none of the logic that laid the blocks out or that runs in an encoder.
- An unsafe plan is a failed verdict with located findings, never a refusal.
- A check that could not be made is a finding. One that does not apply is skipped, with the reason.
"""
