"""The conformance suite: does a unit meet its requirements?

A case only brings a situation about. `hil.oracle` judges every tick of every case against every
requirement.

Invariants:

- A case passes only if the oracle saw its condition arise, with no other protection able to act.
- A case fails if the unit never reaches the state that it starts from, or falls silent. The safe
  values that the bench puts in place of silence earn a unit nothing.
- What could not be tested is reported with its reason, and never as a pass or a failure.
- A limit comes from a requirement, never from what the emulated units happen to do.
"""
