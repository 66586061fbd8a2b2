"""A track layout of any shape: its file model, and the graph that is worked out from it.

Invariants:
- Each track has its own chainage. *Up* is towards higher chainage, and *down* towards lower.
- Every element stays where its file puts it, under its file's name.
- A `Network` that validates has a `TrackGraph`: each track end is joined to exactly one thing.
"""
