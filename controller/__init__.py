"""The onboard unit: odometry, ATP, ATO and the driving modes.

Invariants:

- The unit knows its wires and its own configuration, and never the true position.
- ATP has the last word: it can only take traction away and add brake.
- An input that is not `valid` is the most restrictive value that it could have had.

Each requirement of docs/interface.md is cited by its ID, such as ATP-7, where it is implemented.
"""
