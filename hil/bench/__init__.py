"""Runs the plant against its units: the loop, its clocks, the links, actions and the result.

Invariants:

- Actions are applied between ticks. One that is refused changes nothing.
- One loop serves both clocks, and it never skips a tick.
- If the bench itself fails, the run is inconclusive: it neither passes nor fails a unit.
"""
