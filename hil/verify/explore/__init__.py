"""Every state that a terminal or a loop can reach, with the real interlocking in charge of it.

What is safe is read from the track, `railmodel.junction.PATHS`, and never from the route table.
"""

from hil.verify.explore.search import Exploration as Exploration
from hil.verify.explore.search import explore as explore
