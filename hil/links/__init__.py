"""Links: a codec joined to a transport, with real or emulated units at the far end.

Invariants:

- No call on a link waits. What cannot be sent now is counted and dropped, and the far end's
  time-out makes it safe.
- Frames are stamped with the bench's clock, never with an adapter's.
"""
