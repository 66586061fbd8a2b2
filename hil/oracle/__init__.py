"""The oracle: for each requirement of docs/interface.md, what a unit must and must not do now.

Invariants:

- It sees a unit's wires and the plant, and shares no logic with the units.
- A checker says that an output is required, forbidden or free. It is free wherever a right unit
  could go either way, so every figure that a unit works out is held here as two bounds.
- Tolerances come from the unit's reaction time, the link and the step, and from nothing else.
- A requirement counts as tested only once its condition has arisen.
"""
