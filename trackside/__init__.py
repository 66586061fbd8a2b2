"""Signalling: code tables, blocks, the plan, track circuits and encoders.

Invariants:

- A block shows rank r only if the next r + `overlap` blocks are clear, and never more than its
  civil code. Silence from anywhere means occupied.
- Codes are in km/h to 0.01, in files, in records and on the wire, so all three agree exactly.
- Nothing here knows how a train is driven.
"""
