"""The conformance suite: does an onboard unit or an encoder meet its requirements?

Invariants:

- A case sees a unit only through its wires and the plant, and never reads its reasons or memory.
- A case fails if the state that it starts from was never reached, or if the unit falls silent.
  The safe values that the bench puts in place of silence earn a unit nothing.
- A limit comes from a requirement, never from what the emulated units happen to do.
"""
