"""The simulated trains and track, stepped one tick at a time by compiled kernels.

Invariants:

- Everything that changes is in the `World`'s arrays, and a tick is a pure function of them.
- Within a tick, every train senses before any moves, so their order does not matter.
- The first train is due at time 0. Before that the trackside powers up, on an empty line.
"""
