"""The search for a line's blocks, running codes and coasting orders.

Invariants:

- Every layout that a search holds is safe. Headway and time are priced, and so may be missed on
  the way, but never by a plan that is returned.
- A quick model steers the search. Every figure and every verdict comes from the bench's own step
  functions at the bench's step.
- A result depends on the inputs, the constraints and their seed, and not on the number of cores.
"""

from raildesign.optimise.constraints import Constraints as Constraints
from raildesign.optimise.designer import design as design
