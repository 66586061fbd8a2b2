"""Many seeded runs, each with one random fault, and each failure shrunk to a small scenario.

Invariants:

- A trial is a pure function of the plan, the settings and its number. Any `map` that keeps order,
  in one process or on a cluster, gives the same results.
- A run counts as evidence only if its fault changed something.
"""
