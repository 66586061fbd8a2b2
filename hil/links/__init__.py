"""Links: a codec joined to a transport, with real or emulated units at the far end.

To add a kind of link:
1. Subclass `transport.Transport` in a new module, and open it in `opening._open_on`.
2. In `linkspec`, add it to `Medium`, and its keys to `LinkSpec`, `_ONLY_FOR` and `_NEEDED`.
3. If its messages are unlike CAN frames, see to `fit`, `load` and `Link.has_frames`.
4. Add a far end to `RIGS` in tests/links/test_contract.py, and renew the bench file's schema.

Invariants:
- No call on a link waits, unless its unit is in lock-step, and then for a bounded time. What
  cannot be sent soon is dropped, and the far end's time-out makes it safe.
- However much arrives, a tick reads a bounded amount.
- A link that is lost, congested or flooded says so, and the run is then no evidence either way.
- Frames are stamped with the bench's clock, never with an adapter's.
"""
