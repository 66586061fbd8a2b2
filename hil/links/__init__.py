"""Links: a codec joined to a transport, with real or emulated units at the far end.

To add a kind of link:
1. Subclass `transport.Transport` in a new module, and open it in `opening._open_on`.
2. In `linkspec.py`, add it to `Medium` and its keys to `LinkSpec`. Then follow "udp" through that
   file: the tables of allowed and needed keys, `address`, `listens_on` and the address checks.
3. If its messages are unlike CAN frames, give their largest size in `fit.py` and their share of
   the line in `load.py`, and check `Link.has_frames`.
4. Give its advice for a silent unit in `_why_silent`, in `hil/bench/external.py`.
5. Write a rig in tests/links/rigs.py, and list it in `RIGS` in tests/links/test_contract.py.
6. Describe it in the manual, and run `railhil schema bench -o docs/schemas/bench.json`.

Invariants:
- No call on a link waits, unless its unit is in lock-step, and then for a bounded time. What
  cannot be sent soon is dropped, and the far end's time-out makes it safe.
- However much arrives, a tick reads a bounded amount.
- A link that is lost, congested or flooded says so, and the run is then no evidence either way.
- Frames are stamped with the bench's clock, never with an adapter's.
"""
