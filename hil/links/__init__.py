"""Links: a codec joined to a transport, with real or emulated units at the far end.

Invariants:

- No call on a link waits, unless its unit is in lock-step, and then for a bounded time. What
  cannot be sent soon is dropped, and the far end's time-out makes it safe.
- However much arrives, a tick reads a bounded amount.
- A link that is lost, congested or flooded says so, and the run is then no evidence either way.
- Frames are stamped with the bench's clock, never with an adapter's.
"""
