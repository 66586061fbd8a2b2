"""Reading users' CAN databases, and drafting a mapping from one.

Invariants:

- A flaw never changes a message or a signal in silence. Whatever it may touch cannot be used.
- A draft does not load until its user has settled what names cannot tell.
"""
