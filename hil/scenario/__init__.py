"""Scenarios: trains, what happens to them, and what must follow.

Invariants:

- A scenario is checked against its line before anything runs.
- Triggers and deadlines are judged on every tick, on the bench's own time, whichever clock runs.
- Nothing passes for want of evidence: an event that never happened fails, and so does an
  expectation that was never triggered, was already met, or was cut short by the end of the run.
"""
