"""The line, the train and the physics between them.

Invariants:

- Files and models name their units in every key; kernels work in SI only.
- A position is that of the train's head and grows in the direction of travel.
- A gradient is in per mille, positive uphill in the direction of travel.
- Nothing outside `railmodel.files` reads or writes a user's file.
"""
